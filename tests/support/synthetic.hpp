#pragma once

#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "solver/solver.hpp"
#include "support/specimens.hpp"
#include "tdtfit/study.hpp"

// The synthetic studies of experiments/synthetic.py, for tests that need no files. The random numbers differ.

namespace tdtfit::testing {

struct Noise {
  double level = 0.005;    ///< The standard deviation, as a fraction of the peak response.
  double correlation = 0;  ///< Between neighbouring points: a stationary AR(1) process.
};

/// Adds noise to a clean curve. Replicates are cheapest as copies of one clean study.
inline void add_noise(Test& test, std::mt19937_64& random, Noise noise = {}) {
  double peak = 0;
  for (const double value : test.measured) peak = std::max(peak, std::abs(value));
  std::normal_distribution<double> normal;
  double error = normal(random);
  for (double& value : test.measured) {
    value += noise.level * peak * error;
    error = noise.correlation * error + std::sqrt(1 - noise.correlation * noise.correlation) * normal(random);
  }
}

inline Study with_noise(Study study, std::uint64_t seed, Noise noise = {}) {
  std::mt19937_64 random(seed);
  for (Test& test : study.tests) add_noise(test, random, noise);
  return study;
}

/// The model's own curve, with points that crowd the yield region.
inline Test clean_test(const std::string& name, const Experiment& experiment, const Parameters& truth = paper_copper,
                       int points = 200) {
  Test test{.name = name, .sample = name, .experiment = experiment, .points = points_along(experiment, points, 2)};
  test.measured = solver::make_solver()->solve(experiment, truth, test.points)->response;
  return test;
}

/// The paper's bar, with all nine parameters free.
inline Study clean_bar(const Parameters& truth = paper_copper) {
  return {.name = "bar", .tests = {clean_test("bar", paper_bar(), truth)}};
}

/// The paper's bar at three temperatures and two rates, twisted to 300°, and wires of three radii.
inline Study clean_campaign(const Parameters& truth = paper_copper) {
  Study study{.name = "campaign"};
  for (const int temperature : {200, 298, 450}) {
    for (const double rate : {0.25, 25.0}) {
      Experiment bar = paper_bar();
      bar.temperature = temperature;
      bar.program = {{.end = 300 * degree, .rate = rate * degree}};
      study.tests.push_back(
          clean_test("bar-" + std::to_string(temperature) + (rate < 1 ? "K-slow" : "K-fast"), bar, truth));
    }
  }
  for (const int radius : {25, 50, 100}) {
    study.tests.push_back(clean_test("wire-" + std::to_string(radius) + "um", paper_wire(radius * 1e-6), truth));
  }
  return study;
}

/// Bars of the paper's copper, each with an initial state of its own.
inline Study clean_samples(int count) {
  Study study{.name = "samples"};
  study.parameters[Parameter::rho_i].per_sample = study.parameters[Parameter::chi_i].per_sample = true;
  std::mt19937_64 random(1);
  Parameters truth = paper_copper;
  while (std::ssize(study.tests) < count) {
    truth[Parameter::rho_i] = log_uniform(random, 1e-5, 1e-3);
    truth[Parameter::chi_i] = log_uniform(random, 0.16, 0.22);
    study.tests.push_back(clean_test("bar-" + std::to_string(study.tests.size() + 1), paper_bar(), truth, 60));
  }
  return study;
}

/// The cost of the parameters that made `clean`, which a fit to the noisy data has to reach.
inline double cost_of_truth(const Study& clean, const Study& noisy, const std::vector<double>& weights) {
  double cost = 0;
  for (std::size_t test = 0; test < clean.tests.size(); ++test) {
    for (std::size_t i = 0; i < clean.tests[test].measured.size(); ++i) {
      cost += std::pow(weights[test] * (clean.tests[test].measured[i] - noisy.tests[test].measured[i]), 2);
    }
  }
  return cost;
}

}  // namespace tdtfit::testing
