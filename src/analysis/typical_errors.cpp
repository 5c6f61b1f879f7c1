#include "analysis/typical_errors.hpp"

#include <algorithm>
#include <cmath>

#include "sampling/statistics.hpp"

namespace tdtfit::analysis {

double typical_size(std::span<const double> log_sizes) {
  const double variance = sampling::variance(log_sizes);
  return std::exp(sampling::mean(log_sizes) + std::min(variance, std::sqrt(variance)));
}

double typical_factor(const sampling::VarianceComponent& component, const std::vector<Eigen::VectorXd>& log_scales) {
  std::vector<double> log_sizes;
  log_sizes.reserve(log_scales.size());
  for (const Eigen::VectorXd& draw : log_scales) log_sizes.push_back(0.5 * std::log(component.variance_factor(draw)));
  return std::pow(typical_size(log_sizes), 2);
}

Eigen::MatrixXd covariance_with(const std::vector<sampling::VarianceComponent>& block,
                                std::span<const double> factors) {
  Eigen::MatrixXd sum = factors[0] * block[0].covariance;
  for (std::size_t i = 1; i < block.size(); ++i) sum += factors[i] * block[i].covariance;
  return sum;
}

}  // namespace tdtfit::analysis
