#pragma once

#include <string>
#include <vector>

#include "parallel/task_runner.hpp"
#include "problem/fit_problem.hpp"
#include "search/least_squares.hpp"

namespace tdtfit::problem {

struct SearchOutcome {
  std::vector<search::Minimum> starts;      ///< Where each start ended, in the order of their ids.
  std::vector<search::Minimum> candidates;  ///< The best distinct minima, best first. Empty if nothing was feasible.
  std::vector<double> costs_reached;        ///< By each start, after its polish if it had one. A hop is no start.

  /// How many starts came within 0.1 % of the RMS residual of a fit with this cost.
  int starts_reaching(double cost, double cost_floor) const;
};

/// Runs the study's starts as tasks. The first stage is named `stage`, and the names of the others begin with it.
SearchOutcome run_search(FitProblem& problem, parallel::TaskRunner& runner, const std::string& stage = "search");

/// What the finished tasks of the first stage of an interrupted search amount to.
SearchOutcome summarise_starts(const std::vector<parallel::Numbers>& outputs);

/// For a descent to the very end of a flat valley.
search::DescentOptions polishing();

/// Descends from each start, as one task each. The minima come best first.
std::vector<search::Minimum> descend_from(search::LeastSquaresProblem& problem,
                                          const std::vector<Eigen::VectorXd>& starts,
                                          const search::DescentOptions& options, parallel::TaskRunner& runner,
                                          const std::string& stage);

/// A minimum as the output of a task, and back.
parallel::Numbers pack(const search::Minimum& minimum);
search::Minimum unpack_minimum(const parallel::Numbers& numbers);

}  // namespace tdtfit::problem
