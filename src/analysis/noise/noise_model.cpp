#include "analysis/noise/noise_model.hpp"

#include <cmath>

#include "analysis/distributions.hpp"

namespace tdtfit::analysis {
namespace {

/// Replaces `column` by Lᵀ column, where Σ = L Lᵀ.
void colour(const BlockNoise& noise, Eigen::Ref<Eigen::VectorXd> column) {
  const double innovation = std::sqrt(1 - noise.correlation * noise.correlation);
  double sum = 0;
  for (Eigen::Index i = column.size() - 1; i >= 0; --i) {
    sum = noise.deviation[i] * column[i] + noise.correlation * sum;
    column[i] = i > 0 ? innovation * sum : sum;
  }
}

}  // namespace

Eigen::MatrixXd BlockNoise::whiten(const Eigen::MatrixXd& columns) const {
  const double scale = 1 / std::sqrt(1 - correlation * correlation);
  Eigen::MatrixXd white = columns.array().colwise() / deviation.array();
  for (Eigen::Index j = 0; j < white.cols(); ++j) {
    for (Eigen::Index i = white.rows() - 1; i > 0; --i) {
      white(i, j) = scale * (white(i, j) - correlation * white(i - 1, j));
    }
  }
  return white;
}

Eigen::MatrixXd BlockNoise::sandwich(const Eigen::MatrixXd& jacobian) const {
  Eigen::MatrixXd coloured = jacobian;
  for (Eigen::Index j = 0; j < coloured.cols(); ++j) colour(*this, coloured.col(j));
  return coloured.transpose().lazyProduct(coloured);
}

double deviation_at(const NoiseEstimate& noise, double response) {
  return std::hypot(noise.constant, noise.proportional * response);
}

PatternNoise noise_in(const NoiseModel& noise, const std::vector<Eigen::VectorXd>& pattern) {
  double length = 0;
  for (const Eigen::VectorXd& part : pattern) length += part.squaredNorm();
  if (!(length > 1e-200)) return noise_in_offset(noise);

  // Satterthwaite's degrees of freedom for a sum of independent estimates of variance.
  double variance = 0;
  double doubt = 0;
  for (std::size_t block = 0; block < noise.size(); ++block) {
    Eigen::VectorXd coloured = pattern[block];
    colour(noise[block], coloured);
    const double share = coloured.squaredNorm() / length;
    variance += share;
    doubt += share * share / noise[block].degrees_of_freedom;
  }
  return {.variance = variance, .quantile = student_quantile(variance * variance / doubt, 0.975)};
}

PatternNoise noise_in_offset(const NoiseModel& noise) {
  std::vector<Eigen::VectorXd> ones;
  for (const BlockNoise& block : noise) ones.emplace_back(Eigen::VectorXd::Ones(block.deviation.size()));
  return noise_in(noise, ones);
}

}  // namespace tdtfit::analysis
