#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <string>
#include <vector>

#include "parallel/task_runner.hpp"
#include "sampling/chain.hpp"

namespace tdtfit::sampling {

/// Enough for R-hat to notice a chain that is astray. Each one more would need its own warm-up.
inline constexpr int chain_count = 8;

/// A state of a chain.
struct State {
  Eigen::VectorXd u;
  Eigen::VectorXd log_scales;
};

/// States as the input or the output of a task, end to end, and back.
void append(parallel::Numbers& numbers, const State& state);
std::vector<State> unpack_states(const Target& target, const parallel::Numbers& numbers, std::size_t skipped = 0);

/// Chains that have settled in their target, and what they have learnt of it.
struct WarmUp {
  std::vector<State> chains;
  std::vector<Eigen::VectorXd> anchors;
  double angle = 0;                ///< Of a typical step.
  double jump_share = 0;           ///< Of the moves.
  Eigen::VectorXd typical_scales;  ///< The mean of each scale's logarithm.
  /// The logarithm of each scale's root mean square. Errors of that size allow for the doubt about the scales, as
  /// Student's t does.
  Eigen::VectorXd rms_scales;
};

/// Descends from each start to a mode, and lets chains settle in those modes that hold any weight. The work runs as
/// tasks, in stages whose names begin with `stage`. Throws std::runtime_error if no start has a solution.
WarmUp warm_up(Target& target, const std::vector<Eigen::VectorXd>& starts, std::uint64_t seed,
               parallel::TaskRunner& runner, const std::string& stage);

}  // namespace tdtfit::sampling
