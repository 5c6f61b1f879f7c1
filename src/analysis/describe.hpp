#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <vector>

#include "problem/fit_problem.hpp"
#include "problem/search_stage.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// A grid as far as the data go, or else the program. It crowds the start of each segment, where the metal yields.
std::vector<LoadPoint> fine_grid(const Test& test);

/// The fit at `x` with its curves, claiming no intervals: the result of an unfinished run. It solves each test twice.
Result describe_fit(problem::FitProblem& problem, const problem::SearchOutcome& search, const Eigen::VectorXd& x);

/// The values of the law's table that a result has for each test.
std::vector<model::Values> values_of_tests(const Result& result);

/// Reports another solver's response at the points of a test, and updates the test's RMS and the cost to match.
void set_model(Result& result, const problem::FitProblem& problem, std::size_t test, std::vector<double> response);

/// The index in `Result::all_parameters()` of each of the problem's variables.
std::vector<std::size_t> parameter_rows(const problem::FitProblem& problem, const Result& result);

}  // namespace tdtfit::analysis
