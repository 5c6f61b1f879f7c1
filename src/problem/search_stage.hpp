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
  int starts_at_best = 0;                   ///< Those within 0.1 % of the best RMS residual.
};

/// Runs the study's starts as tasks. The first stage is named `stage`, and the names of the others begin with it.
SearchOutcome run_search(FitProblem& problem, parallel::TaskRunner& runner, const std::string& stage = "search");

/// What the finished tasks of the first stage of an interrupted search amount to.
SearchOutcome summarise_starts(const std::vector<parallel::Numbers>& outputs, double cost_floor = 0);

/// A minimum as the output of a task, and back.
parallel::Numbers pack(const search::Minimum& minimum);
search::Minimum unpack_minimum(const parallel::Numbers& numbers);

}  // namespace tdtfit::problem
