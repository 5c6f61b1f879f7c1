#pragma once

#include <functional>

#include "parallel/task_runner.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit::fit {

/// The same options on the fast solver, which all but the search and the confirmation use.
SolverOptions fast_options(SolverOptions options);

/// Searches, confirms and assesses the fit that `run` describes. `keep` is given each partial result on the way.
Result run_pipeline(const Run& run, parallel::TaskRunner& runner, const std::function<void(Result)>& keep);

}  // namespace tdtfit::fit
