#pragma once

#include <vector>

#include "analysis/findings.hpp"
#include "problem/fit_problem.hpp"
#include "tdtfit/result.hpp"

// Which parameter set predicts the tests that are not fitted. The problem must be on the fast solver.

namespace tdtfit::analysis {

/// Call it before the assessment, so that a test for which the best fit has no curve gets a band and a plausible curve.
void add_missing_grids(Result& result, const Study& study);

/// Gives a test the plausible set's prediction if the best fit has no solution for it or leaves its band, and leaves it
/// without a curve if neither set has one. Returns the tests that the best fit does not serve.
std::vector<PredictionFinding> choose_predictions(Result& result, problem::FitProblem& problem);

/// The values that each test's curve was made with.
std::vector<model::Values> values_of_curves(const Result& result, const problem::FitProblem& problem);

}  // namespace tdtfit::analysis
