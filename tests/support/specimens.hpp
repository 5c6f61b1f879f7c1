#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <random>
#include <vector>

#include "tdtfit/experiment.hpp"
#include "tdtfit/parameters.hpp"

namespace tdtfit::testing {

inline Experiment paper_bar() {
  return {.shear_modulus = 48e9,
          .burgers_vector = 0.255e-9,
          .temperature = 298,
          .radius = 6.35e-3,
          .length = 17.6e-3,
          .program = {{.end = 73.35 * degree, .rate = 0.25 * degree}}};
}

/// The paper's wires: a surface strain of 0.4 at 1e-3 per second.
inline Experiment paper_wire(double radius) {
  Experiment wire = paper_bar();
  wire.radius = radius;
  wire.program = {{.end = 0.4 * wire.length / radius, .rate = 1e-3 * wire.length / radius}};
  return wire;
}

/// The same test, over too soon for copper to lose its heat.
inline Experiment adiabatic(Experiment experiment) {
  experiment.adiabatic = true;
  experiment.density = 8960;
  experiment.specific_heat = 385;
  return experiment;
}

/// `count` points in each segment, at the fractions (i/count)^power of it. A power above 1 crowds the yield point.
inline std::vector<LoadPoint> points_along(const Experiment& experiment, int count, double power = 1) {
  std::vector<LoadPoint> points;
  double start = 0;
  for (std::size_t segment = 0; segment < experiment.program.size(); ++segment) {
    const double end = experiment.program[segment].end;
    for (int i = 1; i <= count; ++i) {
      points.push_back({segment, start + (end - start) * std::pow(static_cast<double>(i) / count, power)});
    }
    start = end;
  }
  return points;
}

inline double log_uniform(std::mt19937_64& random, double low, double high) {
  return low * std::pow(high / low, std::generate_canonical<double, 53>(random));
}

inline Parameters random_parameters(std::mt19937_64& random) {
  Parameters parameters;
  for (const ParameterInfo& info : parameter_table) parameters[info.id] = log_uniform(random, info.min, info.max);
  return parameters;
}

/// The largest difference, as a fraction of the largest expected value. NaN if any value is.
inline double error_over_peak(const std::vector<double>& actual, const std::vector<double>& expected) {
  double error = 0;
  double peak = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const double difference = std::abs(actual.at(i) - expected[i]);
    if (std::isnan(difference)) return difference;
    error = std::max(error, difference);
    peak = std::max(peak, std::abs(expected[i]));
  }
  return error / peak;
}

}  // namespace tdtfit::testing
