#pragma once

#include <functional>

#include "parallel/task_runner.hpp"
#include "problem/search_stage.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit::fit {

/// The same options on the fast solver, which all but the search and the confirmation use.
SolverOptions fast_options(SolverOptions options);

/// The result of an unfinished run: the fit at `x`, without intervals. `fast` is the problem on the fast solver.
Result partial_result(problem::FitProblem& fast, const problem::SearchOutcome& search, const Eigen::VectorXd& x,
                      SolverKind searched_with);

/// Searches, confirms and assesses the fit that `run` describes. `keep` is given each partial result on the way.
Result run_pipeline(const Run& run, parallel::TaskRunner& runner, const std::function<void(Result)>& keep);

}  // namespace tdtfit::fit
