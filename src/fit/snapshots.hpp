#pragma once

#include "parallel/task_runner.hpp"
#include "tdtfit/result.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::fit {

/// Gives each torsion test of the result its radial fields at a few twists, with one task for each test.
void add_snapshots(Result& result, const Study& study, SolverOptions options, parallel::TaskRunner& runner);

}  // namespace tdtfit::fit
