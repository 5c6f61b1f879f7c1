#pragma once

#include <string>
#include <vector>

#include "analysis/derived/derived.hpp"
#include "analysis/findings.hpp"
#include "parallel/task_runner.hpp"
#include "problem/posterior.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// Adds the derived quantities of each fitted test, with one task for each. `fit` is the least-squares fit.
void add_derived(Result& result, Findings& findings, const problem::Posterior& posterior, const Eigen::VectorXd& fit,
                 const std::vector<sampling::Draw>& draws, parallel::TaskRunner& runner, const std::string& stage);

}  // namespace tdtfit::analysis
