#include "sampling/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tdtfit::sampling {
namespace {

double centred_products(std::span<const double> first, std::span<const double> second) {
  const double first_mean = mean(first);
  const double second_mean = mean(second);
  double sum = 0;
  for (std::size_t i = 0; i < first.size(); ++i) sum += (first[i] - first_mean) * (second[i] - second_mean);
  return sum;
}

}  // namespace

double mean(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double variance(std::span<const double> values) {
  return values.size() > 1 ? centred_products(values, values) / static_cast<double>(values.size() - 1) : 0;
}

double correlation(std::span<const double> first, std::span<const double> second) {
  const double scale = std::sqrt(centred_products(first, first) * centred_products(second, second));
  return scale > 0 ? centred_products(first, second) / scale : 0;
}

double quantile(std::vector<double> values, double probability) {
  const double place = probability * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(place);
  std::ranges::nth_element(values, below);
  if (below + 1 == values.end()) return *below;
  return std::lerp(*below, *std::min_element(below + 1, values.end()), place - std::floor(place));
}

CentralInterval central_interval(const std::vector<double>& values) {
  return {quantile(values, 0.5), quantile(values, 0.025), quantile(values, 0.975)};
}

}  // namespace tdtfit::sampling
