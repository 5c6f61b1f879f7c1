#pragma once

#include <Eigen/Core>

#include "analysis/findings.hpp"
#include "problem/posterior.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// As the study states it, or else as its replicates and the prior have it.
SpecimenScatter scatter_of(std::optional<double> stated, const problem::Spread& spread);

/// Adds the draws, each parameter's prior and posterior, the scatter of the specimens and the noise of each test.
void add_posterior(Result& result, const problem::Posterior& posterior, const sampling::Sample& sample);

/// Adds the plausible values at `x`, with their curves.
void add_plausible_set(Result& result, problem::FitProblem& problem, const Eigen::VectorXd& x);

/// The signs that the priors and the data disagree. The result must have its posterior and its plausible set.
Conflict find_conflict(const Result& result, const problem::Posterior& posterior, const Eigen::VectorXd& plausible);

}  // namespace tdtfit::analysis
