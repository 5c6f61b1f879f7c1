#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "analysis/findings.hpp"
#include "analysis/profiles/profiler.hpp"
#include "parallel/task_runner.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// What the data alone say about one variable.
struct Verdict {
  Estimate estimate;
  IntervalFinding finding;
  std::vector<ProfilePoint> profile;  ///< Within the variable's bounds, by ascending value.
};

struct Profiles {
  Optimum optimum;
  std::vector<Verdict> verdicts;  ///< One for each variable.
};

/// Finds the most likely fit from `best_fit` and the other `starts`, and profiles every variable, with one task for
/// each side. `best_fit` is the least-squares fit, which gives the values. It ignores the scatter of specimens, and
/// so may lie outside the limits.
Profiles run_profiles(Deviance& deviance, const Eigen::VectorXd& best_fit, std::vector<Eigen::VectorXd> starts,
                      parallel::TaskRunner& runner, const std::string& stage);

}  // namespace tdtfit::analysis
