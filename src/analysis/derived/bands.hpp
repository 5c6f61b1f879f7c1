#pragma once

#include <vector>

#include "analysis/profiles/profile.hpp"
#include "analysis/profiles/profiler.hpp"
#include "problem/fit_problem.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// Adds the pointwise confidence band to each test's curve.
void add_bands(Result& result, problem::FitProblem& problem, const Optimum& optimum,
               const std::vector<AcceptableFit>& acceptable);

}  // namespace tdtfit::analysis
