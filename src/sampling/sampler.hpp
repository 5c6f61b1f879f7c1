#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "parallel/task_runner.hpp"
#include "sampling/warm_up.hpp"

namespace tdtfit::sampling {

/// Draws have converged when each variable meets both of these. Vehtari and others (2021) ask for that many effective
/// draws, which place a 95 % limit to about a tenth of a standard deviation.
inline constexpr double converged_r_hat = 1.05;
inline constexpr double converged_draws = 400;

struct Sample {
  std::vector<Draw> draws;  ///< Those of the first chain in order, then those of the second, and so on.
  double r_hat = 1;         ///< The worst of any variable.
  double effective = 0;     ///< The least of any variable, in its bulk or its tails.

  bool converged() const { return r_hat < converged_r_hat && effective >= converged_draws; }
};

enum class Patience {
  none,            ///< One move for each draw.
  until_converged  ///< Or until they have made many times as many.
};

/// Runs the chains, and keeps `draws` of their states, evenly spaced. The work runs as tasks, in stages whose names
/// begin with `stage`. More draws repeat the same stages and add others, and ask for more effective draws in
/// proportion.
///
/// It guarantees the same draws for the same seed on any number of ranks, and nothing about modes that no start of the
/// warm-up found: R-hat sees only those that some chain visits. The chains stop when their own diagnostics pass, and
/// renew their anchors from their own draws, so those diagnostics are a little optimistic.
Sample sample(Target& target, const WarmUp& warm_up, int draws, Patience patience, std::uint64_t seed,
              parallel::TaskRunner& runner, const std::string& stage);

}  // namespace tdtfit::sampling
