#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "sampling/error_model.hpp"

// Comparisons and forecasts need many refits, which are quick only if the sizes of the errors are held fixed.

namespace tdtfit::analysis {

/// The size at which to hold an error, from draws of its logarithm: its root mean square, with which a normal 95 %
/// interval is within 7 % of Student's from three degrees of freedom on. Where the data say next to nothing about an
/// error, the far tail of its prior would set that, so it is kept within one standard deviation of the median.
double typical_size(std::span<const double> log_sizes);

/// The same for the product of a component's scales, squared: the factor on its covariance.
double typical_factor(const sampling::VarianceComponent& component, const std::vector<Eigen::VectorXd>& log_scales);

/// The covariance of a block, with one of those factors for each of its components.
Eigen::MatrixXd covariance_with(const std::vector<sampling::VarianceComponent>& block, std::span<const double> factors);

}  // namespace tdtfit::analysis
