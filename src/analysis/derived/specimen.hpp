#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "analysis/derived/derived.hpp"
#include "analysis/findings.hpp"
#include "parallel/task_runner.hpp"
#include "problem/posterior.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// The posterior of each derived quantity of one fitted specimen: a list for each quantity, with a value for each draw
/// that has a solution. Each is the material's, times what the specimen's own curve says of its departure from that.
std::vector<std::vector<double>> specimen_draws(const problem::Posterior& posterior, std::size_t block,
                                                const DerivedQuantities& quantities,
                                                const std::vector<sampling::Draw>& draws);

/// Adds the derived quantities of each fitted test, with one task for each. `fit` is the least-squares fit.
void add_derived(Result& result, Findings& findings, const problem::Posterior& posterior, const Eigen::VectorXd& fit,
                 const std::vector<sampling::Draw>& draws, parallel::TaskRunner& runner, const std::string& stage);

}  // namespace tdtfit::analysis
