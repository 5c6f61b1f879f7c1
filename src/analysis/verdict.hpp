#pragma once

#include <string>
#include <vector>

#include "analysis/noise/noise_model.hpp"
#include "problem/fit_problem.hpp"
#include "tdtfit/result.hpp"

// An assessment in plain words.

namespace tdtfit::analysis {

/// What the data determine, in a few sentences.
std::string conclusion_of(const Result& result);

/// Adds each reason to doubt the intervals. `unsettled` says that the last profiles still found a better fit.
void add_warnings(Result& result, const problem::FitProblem& problem, const NoiseModel& noise, bool unsettled);

/// "a", "a and b", or "a, b and c". A long list ends with the number that it leaves out.
std::string list_in_words(std::vector<std::string> items);

}  // namespace tdtfit::analysis
