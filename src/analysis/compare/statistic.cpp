#include "analysis/compare/statistic.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <string>

#include "analysis/distributions.hpp"
#include "sampling/normal.hpp"

namespace tdtfit::analysis {
namespace {

/// The tail of the range is tabulated at this step, as far as it is above the rounding of its integral.
constexpr double tail_step = 0.05;
constexpr int tail_nodes = 150;

/// The trapezoidal rule converges very fast on a smooth integrand that vanishes at both ends.
constexpr double range_step = 0.125;
constexpr int range_nodes = 100;

/// Enough to place the end of an interval to rounding.
constexpr int bisections = 50;

/// The chance that the range of some standard normal variables exceeds `range`, over the place of the largest.
double range_tail(double range, double count) {
  double sum = 0;
  for (int i = -range_nodes; i <= range_nodes; ++i) {
    const double largest = i * range_step;
    const double below = sampling::normal_probability(largest);
    const double too_far = sampling::normal_probability(largest - range) / below;
    sum -=
        sampling::normal_density(largest) * std::pow(below, count - 1) * std::expm1((count - 1) * std::log1p(-too_far));
  }
  return count * range_step * sum;
}

}  // namespace

JointTest likelihood_ratio(const Refit& joint, const Refit& apart) {
  JointTest test{.excess = std::max(joint.cost - apart.cost, 0.0),
                 .constraints = std::max(apart.parameters - joint.parameters, 1.0)};
  test.unadjusted_p = chi_squared_tail(test.excess, test.constraints);
  return test;
}

Ratio ratio_of(std::string_view name, const LogRatio& logarithm) {
  const double reach = sampling::normal_95 * logarithm.deviation;
  return {std::string(name), std::exp(logarithm.value), std::exp(logarithm.value - reach),
          std::exp(logarithm.value + reach)};
}

void Contrast::add_scatter(const Subject& subject, double factor) {
  if (subject.study.scatter) {
    known += factor * std::pow(*subject.study.scatter, 2);
  } else {
    weight += factor;
  }
}

PairwiseTest::PairwiseTest(std::size_t samples) {
  for (int i = 0; i < tail_nodes; ++i) {
    log_tails_.push_back(std::log(range_tail(std::numbers::sqrt2 * tail_step * i, static_cast<double>(samples))));
  }
}

double PairwiseTest::tail(double deviations) const {
  const double place = deviations / tail_step;
  if (!(place < tail_nodes - 1)) return 0;
  const auto node = static_cast<std::size_t>(place);
  return std::exp(std::lerp(log_tails_[node], log_tails_[node + 1], place - static_cast<double>(node)));
}

double PairwiseTest::p_value(const Contrast& contrast, const problem::ScatterPosterior& scatter) const {
  if (contrast.value == 0) return 1;
  const auto given = [&](double s) {
    return tail(std::abs(contrast.value) / std::sqrt(contrast.known + contrast.weight * s * s));
  };
  return std::min(scatter.mean_of(given), 1.0);
}

double PairwiseTest::reach(Contrast contrast, const problem::ScatterPosterior& scatter, double level) const {
  double near = 0;
  double far = tail_step * tail_nodes * std::sqrt(contrast.known + contrast.weight * std::pow(scatter.largest(), 2));
  for (int i = 0; i < bisections; ++i) {
    contrast.value = std::midpoint(near, far);
    (p_value(contrast, scatter) < level ? far : near) = contrast.value;
  }
  return near;
}

problem::Spread spread_for(const std::vector<Subject>& subjects, std::size_t a, std::size_t b) {
  problem::Spread own;
  problem::Spread others;
  for (std::size_t run = 0; run < subjects.size(); ++run) {
    problem::Spread& sum = run == a || run == b ? own : others;
    if (!subjects[run].study.scatter) sum = sum + subjects[run].spread;
  }
  if (own.freedom == 0 || others.freedom == 0) return own + others;
  const double ratio = (own.squares / own.freedom) / (others.squares / others.freedom);
  return fisher_tail(ratio, own.freedom, others.freedom) < significance ? own : own + others;
}

}  // namespace tdtfit::analysis
