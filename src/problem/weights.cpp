#include "problem/weights.hpp"

#include <algorithm>
#include <cmath>

namespace tdtfit::problem {
namespace {

/// The norm of residuals that are all as large as the peak.
double extent(const Test& test) { return peak_response(test) * std::sqrt(static_cast<double>(test.measured.size())); }

double reference_extent(const std::vector<Test>& tests) {
  double first = 0;
  double log_sum = 0;
  int stated = 0;
  for (const Test& test : tests) {
    if (test.held_out || extent(test) == 0) continue;
    if (first == 0) first = extent(test);
    if (!test.noise) continue;
    log_sum += std::log(extent(test) / *test.noise);
    ++stated;
  }
  return stated > 0 ? std::exp(log_sum / stated) : first;
}

}  // namespace

double peak_response(const Test& test) {
  double peak = 0;
  for (const double value : test.measured) peak = std::max(peak, std::abs(value));
  return peak;
}

std::vector<double> test_weights(const std::vector<Test>& tests) {
  const double reference = reference_extent(tests);
  std::vector<double> weights;
  weights.reserve(tests.size());
  for (const Test& test : tests) {
    if (test.noise) {
      weights.push_back(1 / *test.noise);
    } else {
      weights.push_back(extent(test) > 0 ? reference / extent(test) : 1);
    }
  }
  return weights;
}

}  // namespace tdtfit::problem
