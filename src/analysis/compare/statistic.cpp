#include "analysis/compare/statistic.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

#include "analysis/distributions.hpp"
#include "sampling/normal.hpp"

namespace tdtfit::analysis {
namespace {

/// Student's t with this many is normal for all purposes.
constexpr double most_freedom = 1000;

/// A normal variable whose standard deviation is log-normal with the variance v has the excess kurtosis 3 (e^{4v} − 1).
/// In a sum, each part's counts by the square of its share of the variance.
double excess_kurtosis(const Subject& subject, double total_variance) {
  if (subject.scatter.basis == SampleScatter::Basis::stated) return 0;
  double precision = 0;
  for (const Specimen& specimen : subject.specimens) precision += std::pow(specimen.deviation, -2);
  const double share = std::min(1 / (precision * total_variance), 1.0);
  const double log_deviation = std::log(subject.scatter.upper / subject.scatter.value) / sampling::normal_95;
  return share * share * 3 * std::expm1(4 * log_deviation * log_deviation);
}

}  // namespace

JointTest likelihood_ratio(const Refit& joint, const Refit& apart) {
  JointTest test{.excess = std::max(joint.cost - apart.cost, 0.0),
                 .constraints = std::max(apart.parameters - joint.parameters, 1.0)};
  test.unadjusted_p = chi_squared_tail(test.excess, test.constraints);
  return test;
}

// Student's t has the excess kurtosis 6/(ν − 4).
double strength_freedom(const Subject& a, const Subject& b, double deviation) {
  const double kurtosis = excess_kurtosis(a, deviation * deviation) + excess_kurtosis(b, deviation * deviation);
  return kurtosis > 0 ? std::min(4 + 6 / kurtosis, most_freedom) : most_freedom;
}

// Student's t has the variance ν/(ν − 2).
double student_p(double deviations, double freedom) {
  return fisher_tail(deviations * deviations * freedom / (freedom - 2), 1, freedom);
}

Ratio ratio_of(std::string_view name, const LogRatio& logarithm) {
  const double reach = sampling::normal_95 * logarithm.deviation;
  return {std::string(name), std::exp(logarithm.value), std::exp(logarithm.value - reach),
          std::exp(logarithm.value + reach)};
}

std::vector<double> holm(const std::vector<double>& p_values) {
  std::vector<std::size_t> order(p_values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return p_values[i]; });
  std::vector<double> corrected(p_values.size());
  double highest = 0;
  for (std::size_t rank = 0; rank < order.size(); ++rank) {
    highest = std::max(highest, static_cast<double>(order.size() - rank) * p_values[order[rank]]);
    corrected[order[rank]] = std::min(highest, 1.0);
  }
  return corrected;
}

}  // namespace tdtfit::analysis
