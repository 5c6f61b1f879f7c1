#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>
#include <vector>

#include "analysis/derived/derived.hpp"
#include "analysis/profiles/profile.hpp"
#include "analysis/profiles/profiler.hpp"
#include "parallel/task_runner.hpp"
#include "problem/search_stage.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// Both sides of a quantity's profile.
struct Profile {
  Estimand estimand;
  double best = 0;  ///< Its coordinate at the optimum.
  Side below;
  Side above;

  Estimate estimate() const;
  IntervalFinding finding() const;
  /// Within the quantity's bounds, by ascending value.
  std::vector<ProfilePoint> points() const;
};

struct Profiles {
  std::vector<Profile> variables;
  std::vector<Profile> derived;
  std::vector<AcceptableFit> acceptable;
  /// A fit that is better than the optimum by enough to matter.
  std::optional<Eigen::VectorXd> better;
};

/// Whether to give up on profiles that a better fit has made stale.
enum class OnBetterFit { stop, go_on };

/// Profiles every variable and derived quantity, with one task for each side.
Profiles run_profiles(problem::FitProblem& problem, const problem::SearchOutcome& search, const Optimum& optimum,
                      const std::vector<DerivedQuantity>& derived, OnBetterFit on_better_fit,
                      parallel::TaskRunner& runner, const std::string& stage);

}  // namespace tdtfit::analysis
