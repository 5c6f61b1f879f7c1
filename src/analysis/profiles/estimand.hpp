#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <span>

#include "problem/fit_problem.hpp"

namespace tdtfit::analysis {

/// An estimand's coordinate, and its derivatives with respect to the logarithms of the parameters.
struct EstimandValue {
  double coordinate = 0;
  model::Values slopes;
};

/// A function of one test's parameters that is to get an interval. Profiles work in its coordinate: its logarithm, or
/// asinh(value / linear_below) for one that may change sign.
struct Estimand {
  std::size_t test = 0;
  std::function<std::optional<EstimandValue>(const model::Values&)> read;  ///< Empty where the model has no solution.
  std::optional<int> variable;  ///< Set if it is one of the problem's variables.
  double linear_below = 0;
  double span = 0;   ///< A change of coordinate that would count as knowing nothing.
  double tight = 0;  ///< If the data alone would confine the coordinate this closely, bounds need not be relaxed.
  /// A limit this close counts even where an obstacle sets it. Only for a quantity that the data all but measure.
  double measured_within = 0;
  double min = -std::numeric_limits<double>::infinity();  ///< The bounds of the coordinate.
  double max = std::numeric_limits<double>::infinity();

  double value_at(double coordinate) const {
    return linear_below > 0 ? linear_below * std::sinh(coordinate) : std::exp(coordinate);
  }
};

/// One of the problem's variables.
Estimand variable_estimand(const problem::FitProblem& problem, int variable);

/// The gradient in the unit box of a function of one test's parameters, from its slopes in their logarithms.
Eigen::VectorXd gradient_in_box(const problem::FitProblem& problem, std::size_t test, std::span<const double> slopes);

}  // namespace tdtfit::analysis
