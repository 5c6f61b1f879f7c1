#pragma once

#include "analysis/findings.hpp"
#include "analysis/profiles/profiler.hpp"
#include "problem/fit_problem.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// Counts the combinations that the data determine, and finds which parameters trade against each other. The parameters
/// of `result` must have their intervals.
void add_trade_offs(Result& result, Findings& findings, const problem::FitProblem& problem, const Optimum& optimum);

}  // namespace tdtfit::analysis
