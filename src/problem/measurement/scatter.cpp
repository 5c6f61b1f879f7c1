#include "problem/measurement/scatter.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "sampling/normal.hpp"

namespace tdtfit::problem {
namespace {

/// The grid has this many cells, and reaches this many of the posterior's standard deviations from its mode. The upper
/// tail is the longer, and decides the small p-values.
constexpr int cells = 120;
constexpr double reach_below = 5;
constexpr double reach_above = 10;

/// From the prior's median, Newton's method gains at least half a unit of ln s a step, and then converges at once.
constexpr int newton_steps = 40;

/// The chance of calling any of a study's normal specimens an outlier.
constexpr double false_outliers = 0.01;

/// With fewer degrees of freedom among the others, the prior would decide what is an outlier, and find many in hot
/// tests.
constexpr double least_freedom_for_outliers = 4;

double group_mean(const std::vector<double>& values, const Replicates& group) {
  double sum = 0;
  for (const std::size_t member : group) sum += values[member];
  return sum / static_cast<double>(group.size());
}

Spread within_groups(const std::vector<double>& values, const std::vector<Replicates>& groups) {
  Spread spread;
  for (const Replicates& group : groups) {
    const double mean = group_mean(values, group);
    for (const std::size_t member : group) spread.squares += std::pow(values[member] - mean, 2);
    spread.freedom += static_cast<double>(group.size() - 1);
  }
  return spread;
}

/// Of ln s. Where replicates scatter more than the prior allows, it is widened to the variance that makes them the most
/// probable, so that it cannot pull a hot test's scatter down to that of cold ones.
double prior_variance(const Spread& spread) {
  const double usual = std::pow(std::log(default_scatter.factor) / sampling::normal_95, 2);
  if (!(spread.squares > 0)) return usual;
  const double excess = 0.5 * std::log(spread.squares / spread.freedom) - std::log(default_scatter.median);
  return excess > 0 ? std::max(usual, excess * excess - 0.5 / spread.freedom) : usual;
}

}  // namespace

ScatterPosterior::ScatterPosterior(Spread spread) {
  const double centre = std::log(default_scatter.median);
  const double precision = 1 / prior_variance(spread);
  const auto log_density = [&](double h) {
    return -0.5 * precision * std::pow(h - centre, 2) - spread.freedom * h - 0.5 * spread.squares * std::exp(-2 * h);
  };
  double mode = centre;
  double curvature = precision;
  for (int step = 0; step < newton_steps; ++step) {
    const double chi_squared = spread.squares * std::exp(-2 * mode);
    curvature = precision + 2 * chi_squared;
    mode += std::max((chi_squared - spread.freedom - precision * (mode - centre)) / curvature, -1.0);
  }
  const double deviation = 1 / std::sqrt(curvature);
  for (int i = 0; i < cells; ++i) {
    logs_.push_back(mode + deviation * std::lerp(-reach_below, reach_above, (i + 0.5) / cells));
    weights_.push_back(std::exp(log_density(logs_.back()) - log_density(mode)));
  }
  const double total = std::accumulate(weights_.begin(), weights_.end(), 0.0);
  for (double& weight : weights_) weight /= total;
}

double ScatterPosterior::mean_of(const std::function<double(double)>& function) const {
  double sum = 0;
  for (std::size_t i = 0; i < logs_.size(); ++i) sum += weights_[i] * function(std::exp(logs_[i]));
  return sum;
}

double ScatterPosterior::root_mean_square() const {
  return std::sqrt(mean_of([](double s) { return s * s; }));
}

double ScatterPosterior::log_mean() const {
  return mean_of([](double s) { return std::log(s); });
}

double ScatterPosterior::log_deviation() const {
  return std::sqrt(mean_of([mean = log_mean()](double s) { return std::pow(std::log(s) - mean, 2); }));
}

double ScatterPosterior::quantile(double probability) const {
  std::size_t cell = 0;
  for (; cell + 1 < logs_.size() && probability > weights_[cell]; ++cell) probability -= weights_[cell];
  return std::exp(logs_[cell] + (logs_[1] - logs_[0]) * (probability / weights_[cell] - 0.5));
}

ReplicateSpread spread_of(const std::vector<double>& log_strengths, std::vector<Replicates> groups, bool stated) {
  ReplicateSpread found{.of_all = within_groups(log_strengths, groups),
                        .outlying = std::vector<double>(log_strengths.size())};
  for (;;) {
    found.spread = within_groups(log_strengths, groups);
    if (stated || found.spread.freedom - 1 < least_freedom_for_outliers) return found;

    // The specimen that adds the most to the sum of squares.
    Replicates* its_group = nullptr;
    std::size_t farthest = 0;
    double added = 0;
    double candidates = 0;
    for (Replicates& group : groups) {
      const auto size = static_cast<double>(group.size());
      if (size < 3) continue;
      candidates += size;
      const double mean = group_mean(log_strengths, group);
      for (const std::size_t member : group) {
        const double square = std::pow(log_strengths[member] - mean, 2) * size / (size - 1);
        if (square > added) std::tie(its_group, farthest, added) = std::tuple(&group, member, square);
      }
    }
    if (its_group == nullptr) return found;

    const ScatterPosterior others({std::max(found.spread.squares - added, 0.0), found.spread.freedom - 1});
    const double chance =
        others.mean_of([&](double s) { return 2 * sampling::normal_probability(-std::sqrt(added) / s); });
    if (candidates * chance >= false_outliers) return found;
    std::erase(*its_group, farthest);
    found.outlying[farthest] = log_strengths[farthest] - group_mean(log_strengths, *its_group);
  }
}

}  // namespace tdtfit::problem
