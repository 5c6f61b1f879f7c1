#include "analysis/profiles/estimand.hpp"

#include <algorithm>

namespace tdtfit::analysis {

Estimand variable_estimand(const problem::FitProblem& problem, int variable) {
  const problem::Variable& axis = problem.variables()[variable];
  const std::size_t row = axis.row;
  const auto uses_it = [&](std::size_t test) { return problem.variable_of(test, row) == variable; };
  const auto read = [row](const model::Values& values) {
    EstimandValue reading{.coordinate = std::log(values[row]), .slopes = model::Values(values.size())};
    reading.slopes[row] = 1;
    return std::optional(reading);
  };
  const model::ParameterSpec& info = problem.law().info[row];
  return {.test = *std::ranges::find_if(problem.fitted_tests(), uses_it),
          .read = read,
          .variable = variable,
          .span = std::max(axis.log_range(), std::log(info.max / info.min)),
          .min = std::log(axis.min),
          .max = std::log(axis.max)};
}

Eigen::VectorXd gradient_in_box(const problem::FitProblem& problem, std::size_t test, std::span<const double> slopes) {
  Eigen::VectorXd gradient = Eigen::VectorXd::Zero(problem.dimension());
  for (const int i : problem.variables_of(test)) {
    gradient[i] = slopes[problem.variables()[i].row] * problem.variables()[i].log_range();
  }
  return gradient;
}

}  // namespace tdtfit::analysis
