#pragma once

#include <span>
#include <vector>

// Summaries of draws. None may be given an empty list.

namespace tdtfit::sampling {

double mean(std::span<const double> values);
/// The sample variance, or 0 for one value.
double variance(std::span<const double> values);
/// Pearson's. It is 0 if either list is constant.
double correlation(std::span<const double> first, std::span<const double> second);
/// Interpolated between the sorted values, as R and NumPy do by default.
double quantile(std::vector<double> values, double probability);

/// The median, and the limits that hold the central 95 %.
struct CentralInterval {
  double median = 0;
  double lower = 0;
  double upper = 0;
};

CentralInterval central_interval(const std::vector<double>& values);

}  // namespace tdtfit::sampling
