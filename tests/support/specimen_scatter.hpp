#pragma once

#include <cmath>
#include <random>
#include <string>

#include "model/named_values.hpp"
#include "support/synthetic.hpp"

// Synthetic studies whose specimens differ, and truths that are drawn from the default priors.

namespace tdtfit::testing {

inline Experiment tension_test(double temperature, double rate, double strain = 0.8) {
  return {.kind = TestKind::uniaxial,
          .shear_modulus = 48e9,
          .burgers_vector = 0.255e-9,
          .temperature = temperature,
          .program = {{.end = strain, .rate = rate}}};
}

/// Uniaxial tests at 200, 298 and 450 K, and at 0.001 and 1/s.
inline std::vector<Experiment> six_tests() {
  std::vector<Experiment> experiments;
  for (const double temperature : {200, 298, 450}) {
    for (const double rate : {1e-3, 1.0}) experiments.push_back(tension_test(temperature, rate));
  }
  return experiments;
}

/// The standard deviations by which specimens differ.
struct Variation {
  double strength = 0.02;
  double initial_density = 0;  ///< Of the logarithm.
  double temperature = 0;      ///< In K, unknown to the study.
};

/// One noisy specimen for each experiment, at evenly spaced points. Empty if the model has no solution for one.
inline std::optional<Study> specimens_of(const Parameters& truth, const std::vector<Experiment>& experiments,
                                         int points, Variation variation, std::mt19937_64& random) {
  std::normal_distribution<double> normal;
  Study study{.name = "synthetic"};
  for (const Experiment& experiment : experiments) {
    const std::string name = "specimen-" + std::to_string(study.tests.size() + 1);
    Test& test = study.tests.emplace_back(Test{name, name, experiment, points_along(experiment, points)});
    Experiment actual = experiment;
    actual.temperature += variation.temperature * normal(random);
    Parameters own = truth;
    own[Parameter::rho_i] *= std::exp(variation.initial_density * normal(random));
    auto solution = solver::make_solver()->solve(actual, model::values_of(own), test.points);
    if (!solution) return std::nullopt;
    const double strength = 1 + variation.strength * normal(random);
    for (const double response : solution->response) test.measured.push_back(strength * response);
    add_noise(test, random);
  }
  return study;
}

inline Parameters from_default_priors(std::mt19937_64& random) {
  Parameters truth;
  for (const ParameterInfo& info : parameter_table) {
    const Prior prior = model::tdt_info()[static_cast<std::size_t>(info.id)].prior;
    std::lognormal_distribution<double> draw(std::log(prior.median), std::log(prior.factor) / 1.96);
    while (truth[info.id] < info.min || truth[info.id] > info.max) truth[info.id] = draw(random);
  }
  return truth;
}

}  // namespace tdtfit::testing
