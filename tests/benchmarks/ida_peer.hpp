#pragma once

#include <optional>
#include <span>
#include <vector>

#include "tdtfit/experiment.hpp"
#include "tdtfit/parameters.hpp"

namespace tdtfit::benchmarks {

struct IdaSettings {
  double tolerance = 0;
  int max_order = 5;
  bool test_beta = false;  ///< Whether the algebraic unknown counts in the error estimate.
};

/// The torque of a solid bar twisted at one rate, from the paper's DAE in (τ_Y, ρ, χ, β) at n = 1000, on SUNDIALS IDA
/// with a banded solver and an analytic Jacobian. Nothing if IDA gives up.
std::optional<std::vector<double>> solve_with_ida(const Experiment& bar, const Parameters& parameters,
                                                  std::span<const LoadPoint> points, const IdaSettings& settings);

}  // namespace tdtfit::benchmarks
