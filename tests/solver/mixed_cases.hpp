#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "model/named_values.hpp"
#include "solver/solver.hpp"
#include "support/specimens.hpp"

namespace tdtfit::testing {

/// A random test with a solution. Its specimen, load program and terms are each drawn without regard to the others.
struct MixedCase {
  Experiment experiment;
  model::Values values;
  std::vector<LoadPoint> points;
  std::vector<double> expected;  ///< By the fast solver, at 100 times the stated accuracy.
};

inline bool chance(std::mt19937_64& random, double probability) {
  return std::generate_canonical<double, 53>(random) < probability;
}

inline Parameters parameters_near_copper(std::mt19937_64& random) {
  Parameters parameters;
  for (const ParameterInfo& info : parameter_table) {
    const double factor = info.id == Parameter::chi0 || info.id == Parameter::chi_i ? 1.2 : 3;
    parameters[info.id] = paper_copper[info.id] * log_uniform(random, 1 / factor, factor);
  }
  return parameters;
}

/// Half are near the paper's copper, and half from the whole of the default bounds.
inline model::Values mixed_values(std::mt19937_64& random) {
  model::Values values =
      model::values_of(chance(random, 0.5) ? parameters_near_copper(random) : random_parameters(random));
  for (std::size_t row = parameter_count; row < values.size(); ++row) {
    if (chance(random, 0.4)) values[row] = log_uniform(random, model::tdt_info()[row].min, model::tdt_info()[row].max);
  }
  return values;
}

/// Half are as thin as wires. Each of up to three further segments is a reversal, a rate jump or both.
inline Experiment mixed_experiment(std::mt19937_64& random) {
  Experiment test = paper_wire(chance(random, 0.5) ? log_uniform(random, 5e-6, 6e-5) : log_uniform(random, 6e-5, 1e-2));
  test.temperature = log_uniform(random, 77, 900);
  if (chance(random, 0.3)) test = adiabatic(test);
  if (chance(random, 0.1)) {
    test.kind = TestKind::uniaxial;
  } else if (chance(random, 0.3)) {
    test.inner_radius = test.radius * log_uniform(random, 0.1, 0.95);
  }

  const double amplitude = log_uniform(random, 3e-3, 1) / model::strain_per_load(test);
  double rate = log_uniform(random, 1e-4, 1e3) / model::strain_per_load(test);
  double direction = 1;
  test.program = {{amplitude, rate}};
  for (std::uint64_t further = random() % 4; further > 0; --further) {
    const bool reverses = chance(random, 0.7);
    if (reverses) direction = -direction;
    if (!reverses || chance(random, 0.3)) rate *= log_uniform(random, 0.01, 100);
    test.program.push_back({test.program.back().end + direction * amplitude * log_uniform(random, 0.3, 2.5), rate});
  }
  return test;
}

/// Draws again until the model has a solution.
inline MixedCase mixed_case(std::uint64_t seed) {
  std::mt19937_64 random(seed);
  const auto reference = solver::make_solver({.accuracy = stated_accuracy / 100});
  while (true) {
    MixedCase drawn{.experiment = mixed_experiment(random), .values = mixed_values(random)};
    drawn.points = points_along(drawn.experiment, 40, chance(random, 0.5) ? 1 : 3);
    const auto solution = reference->solve(drawn.experiment, drawn.values, drawn.points);
    if (!solution) continue;
    drawn.expected = solution->response;
    return drawn;
  }
}

}  // namespace tdtfit::testing
