#pragma once

#include <vector>

#include "model/law_info.hpp"
#include "parallel/task_runner.hpp"
#include "tdtfit/result.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::fit {

/// Gives each torsion test of the result its radial fields at a few twists, with one task for each test, which
/// takes that test's `values`.
void add_snapshots(Result& result, const Study& study, const std::vector<model::Values>& values, SolverOptions options,
                   parallel::TaskRunner& runner);

}  // namespace tdtfit::fit
