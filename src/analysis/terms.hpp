#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "parallel/task_runner.hpp"
#include "problem/fit_problem.hpp"
#include "tdtfit/result.hpp"

// Signs that a study needs more than the model that it asks for.

namespace tdtfit::analysis {

/// A test that is taken as isothermal, but is too quick to lose its heat.
struct HeatedTest {
  std::size_t test = 0;
  double seconds = 0;
  double rise = 0;  ///< In K, by the end.
};

std::vector<HeatedTest> heated_tests(const Study& study);

/// Whether an assessed fit leaves enough of a pattern in its residuals for another term to be worth a try.
bool has_systematic_misfit(const Study& study, const Result& result);

/// Optional terms with which the fit is much closer.
struct HelpfulTerms {
  std::vector<std::string_view> names;
  double rms_ratio = 1;  ///< With them, over without.
};

/// Fits again from the best fit at `x` with each set of the optional terms that are off, as tasks. Gives the smallest
/// set that does about as well as any, if that helps much.
std::optional<HelpfulTerms> helpful_terms(problem::FitProblem& problem, const Eigen::VectorXd& x,
                                          parallel::TaskRunner& runner, const std::string& stage);

}  // namespace tdtfit::analysis
