#include "analysis/profiles/estimand.hpp"

#include <algorithm>

namespace tdtfit::analysis {

Estimand variable_estimand(const problem::FitProblem& problem, int variable) {
  const problem::Variable& axis = problem.variables()[variable];
  const Parameter parameter = axis.parameter;
  const auto uses_it = [&](std::size_t test) { return problem.variable_of(test, parameter) == variable; };
  const auto read = [parameter](const Parameters& parameters) {
    EstimandValue reading{.coordinate = std::log(parameters[parameter])};
    reading.slopes[parameter] = 1;
    return std::optional(reading);
  };
  const ParameterInfo& info = parameter_table[parameter];
  return {.test = *std::ranges::find_if(problem.fitted_tests(), uses_it),
          .read = read,
          .variable = variable,
          .span = std::max(axis.log_range(), std::log(info.max / info.min)),
          .min = std::log(axis.min),
          .max = std::log(axis.max)};
}

Eigen::VectorXd gradient_in_box(const problem::FitProblem& problem, std::size_t test, const Parameters& slopes) {
  Eigen::VectorXd gradient = Eigen::VectorXd::Zero(problem.dimension());
  for (const ParameterInfo& info : parameter_table) {
    if (const auto variable = problem.variable_of(test, info.id)) {
      gradient[*variable] = slopes[info.id] * problem.variables()[*variable].log_range();
    }
  }
  return gradient;
}

}  // namespace tdtfit::analysis
