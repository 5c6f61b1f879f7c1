#include "sampling/scales.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace tdtfit::sampling {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;

/// The bracket halves on average with each try, so by then it has closed on the present value.
constexpr int max_tries = 40;

/// The likelihood of one scale, with the others held.
class ScaleLikelihood {
 public:
  ScaleLikelihood(const ErrorModel& errors, const search::Evaluation& residuals, VectorXd log_scales, int scale) {
    log_scales[scale] = 0;
    const auto is_scaled = [&](const VarianceComponent& part) { return std::ranges::count(part.scales, scale) > 0; };
    for (std::size_t block = 0; block < errors.blocks.size(); ++block) {
      if (std::ranges::none_of(errors.blocks[block], is_scaled)) continue;
      const VectorXd& values = residuals.blocks[block].residuals;
      const MatrixXd zero = MatrixXd::Zero(values.size(), values.size());
      Term& term = terms_.emplace_back(Term{block, values, zero, zero});
      for (const VarianceComponent& part : errors.blocks[block]) {
        (is_scaled(part) ? term.scaled : term.rest) += part.variance_factor(log_scales) * part.covariance;
      }
    }
  }

  /// The sum over the blocks that the scale acts on, of a log-likelihood that is given for all blocks.
  double sum_of(const std::vector<double>& by_block) const {
    double sum = 0;
    for (const Term& term : terms_) sum += by_block[term.block];
    return sum;
  }

  /// Updates the log-likelihood of those blocks.
  void evaluate(double log_scale, std::vector<double>& by_block) const {
    const double factor = std::exp(2 * log_scale);
    for (const Term& term : terms_) {
      by_block[term.block] = Cholesky(term.rest + factor * term.scaled).log_normal(term.residuals);
    }
  }

 private:
  struct Term {
    std::size_t block;
    const VectorXd& residuals;
    MatrixXd scaled;
    MatrixXd rest;
  };
  std::vector<Term> terms_;
};

}  // namespace

void update_scales(const ErrorModel& errors, const search::Evaluation& residuals, VectorXd& log_scales,
                   Random& random) {
  std::vector<double> by_block;
  for (std::size_t block = 0; block < errors.blocks.size(); ++block) {
    by_block.push_back(Cholesky(errors.covariance(block, log_scales)).log_normal(residuals.blocks[block].residuals));
  }
  for (int i = 0; i < log_scales.size(); ++i) {
    const ScaleLikelihood likelihood(errors, residuals, log_scales, i);
    const double level = likelihood.sum_of(by_block) + std::log(random.uniform());
    const double centre = errors.scales[i].log_median;
    const double present = log_scales[i] - centre;
    const double fresh = errors.scales[i].log_deviation * random.normal();
    double angle = 2 * std::numbers::pi * random.uniform();
    double low = angle - 2 * std::numbers::pi;
    double high = angle;
    for (int tries = 0; tries <= max_tries; ++tries) {
      log_scales[i] = centre + present * std::cos(angle) + fresh * std::sin(angle);
      if (log_scales[i] <= errors.scales[i].log_max) {
        likelihood.evaluate(log_scales[i], by_block);
        if (likelihood.sum_of(by_block) > level) break;
      }
      (angle < 0 ? low : high) = angle;
      angle = tries + 1 < max_tries ? low + (high - low) * random.uniform() : 0;
    }
  }
}

}  // namespace tdtfit::sampling
