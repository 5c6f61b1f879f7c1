#include "analysis/derived/bands.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/profiles/estimand.hpp"

namespace tdtfit::analysis {
namespace {

void add_linear_band(Curve& curve, const problem::FitProblem& problem, std::size_t test,
                     const solver::Prediction& solution, const Optimum& optimum, const Eigen::MatrixXd& covariance) {
  const std::vector<int> variables = problem.variables_of(test);
  const Eigen::MatrixXd own_covariance = gather(covariance, variables);
  const auto gradient = [&](std::size_t i) { return gradient_in_box(problem, test, solution.derivatives_at(i)); };
  const double quantile = optimum.linearisation.spread(gradient(curve.points.size() - 1)).quantile;
  for (std::size_t i = 0; i < curve.points.size(); ++i) {
    const Eigen::VectorXd slopes = gather(gradient(i), variables);
    const double half_width = quantile * std::sqrt(std::max(slopes.dot(own_covariance * slopes), 0.0));
    curve.lower.push_back(curve.response[i] - half_width);
    curve.upper.push_back(curve.response[i] + half_width);
  }
}

/// Fits that agree on the fitted tests can differ on another by far more than their slopes at the optimum suggest.
void widen_to_acceptable_fits(Curve& curve, problem::FitProblem& problem, std::size_t test,
                              const std::vector<AcceptableFit>& acceptable) {
  const Experiment& experiment = problem.study().tests[test].experiment;
  for (const AcceptableFit& other_fit : acceptable) {
    const auto other = problem.solver().solve(experiment, problem.values_of(test, other_fit.x), curve.points);
    for (std::size_t i = 0; other && i < curve.points.size(); ++i) {
      curve.lower[i] = std::min(curve.lower[i], other->response[i]);
      curve.upper[i] = std::max(curve.upper[i], other->response[i]);
    }
  }
}

/// A sample that was not fitted has no estimate of its own parameters, so no band can be given.
bool has_estimates(const problem::FitProblem& problem, std::size_t test) {
  const auto free = std::ranges::count(problem.settings(), false, &problem::Setting::fixed);
  return std::ssize(problem.variables_of(test)) == free;
}

}  // namespace

void add_bands(Result& result, problem::FitProblem& problem, const Optimum& optimum,
               const std::vector<AcceptableFit>& acceptable) {
  const Eigen::MatrixXd covariance = optimum.linearisation.covariance();
  for (std::size_t test = 0; test < result.tests.size(); ++test) {
    Curve& curve = result.tests[test].curve;
    if (curve.points.empty() || !has_estimates(problem, test)) continue;
    const auto solution =
        problem.solver().solve(problem.study().tests[test].experiment, problem.values_of(test, optimum.x), curve.points,
                               {.derivatives = true});
    if (!solution) continue;
    add_linear_band(curve, problem, test, *solution, optimum, covariance);
    if (!std::ranges::binary_search(problem.fitted_tests(), test))
      widen_to_acceptable_fits(curve, problem, test, acceptable);
  }
}

}  // namespace tdtfit::analysis
