#include "analysis/noise/linearisation.hpp"

#include <cmath>
#include <stdexcept>
#include <utility>

#include "search/dense.hpp"

namespace tdtfit::analysis {

Linearisation::Linearisation(search::Evaluation at_optimum, int dimension, NoiseModel noise, double reach)
    : evaluation_(std::move(at_optimum)), noise_(std::move(noise)) {
  const double variance = noise_in_offset(noise_).variance;
  const double damping = variance / (reach * reach);
  prior_variance_ = damping * variance;
  inverse_ = damped_inverse(evaluation_.curvature(dimension), damping);
}

Eigen::MatrixXd Linearisation::covariance() const {
  Eigen::MatrixXd filling = prior_variance_ * Eigen::MatrixXd::Identity(inverse_.rows(), inverse_.cols());
  for (std::size_t index = 0; index < noise_.size(); ++index) {
    const search::ResidualBlock& block = evaluation_.blocks[index];
    const Eigen::MatrixXd part = noise_[index].sandwich(block.jacobian);
    for (Eigen::Index i = 0; i < part.rows(); ++i) {
      for (Eigen::Index j = 0; j < part.cols(); ++j) filling(block.variables[i], block.variables[j]) += part(i, j);
    }
  }
  const Eigen::MatrixXd half = filling * inverse_;
  return inverse_ * half;
}

Spread Linearisation::spread(const Eigen::VectorXd& gradient) const {
  const Eigen::VectorXd step = inverse_ * gradient;
  const std::vector<Eigen::VectorXd> pattern = pattern_of(evaluation_, step);
  const PatternNoise noise = noise_in(noise_, pattern);
  double variance = prior_variance_ * step.squaredNorm();
  for (const Eigen::VectorXd& part : pattern) variance += noise.variance * part.squaredNorm();
  return {.deviation = std::sqrt(variance), .quantile = noise.quantile, .threshold = noise.threshold()};
}

std::vector<Eigen::VectorXd> pattern_of(const search::Evaluation& evaluation, const Eigen::VectorXd& step) {
  std::vector<Eigen::VectorXd> pattern;
  for (const search::ResidualBlock& block : evaluation.blocks) {
    pattern.emplace_back(block.jacobian * gather(step, block.variables));
  }
  return pattern;
}

Eigen::MatrixXd damped_inverse(Eigen::MatrixXd curvature, double damping) {
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(curvature.rows(), curvature.cols());
  curvature.diagonal().array() += damping;
  for (int digits = 15; digits > 0; --digits) {
    if (auto inverse = search::solve_positive(curvature, identity)) return std::move(*inverse);
    curvature.diagonal() *= 1 + std::pow(10.0, -digits);
  }
  throw std::logic_error("the curvature of the cost is not positive");
}

Eigen::VectorXd gather(const Eigen::VectorXd& vector, const std::vector<int>& variables) {
  Eigen::VectorXd part(variables.size());
  for (Eigen::Index i = 0; i < part.size(); ++i) part[i] = vector[variables[i]];
  return part;
}

Eigen::MatrixXd gather(const Eigen::MatrixXd& matrix, const std::vector<int>& variables) {
  Eigen::MatrixXd part(variables.size(), variables.size());
  for (Eigen::Index i = 0; i < part.rows(); ++i) {
    for (Eigen::Index j = 0; j < part.cols(); ++j) part(i, j) = matrix(variables[i], variables[j]);
  }
  return part;
}

}  // namespace tdtfit::analysis
