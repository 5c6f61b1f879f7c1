#include "analysis/derived/measured.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "analysis/derived/derived.hpp"
#include "support/specimen_scatter.hpp"

namespace tdtfit::testing {
namespace {

/// Ludwik's law, which the theory cannot follow.
double ludwik(double plastic_strain) { return 300e6 + 600e6 * std::pow(plastic_strain, 0.4); }

/// At plastic strains that grow by `step`, after some elastic points. The slope is a share of the model's.
tdtfit::Test ludwik_test(double first, double step, int elastic_points, double slope_share = 1) {
  tdtfit::Test test{.experiment = tension_test(298, 1e-3)};
  const auto add = [&](double plastic, double stress) {
    test.points.push_back({0, plastic + stress / (slope_share * 144e9)});
    test.measured.push_back(stress);
  };
  for (int i = 0; i < elastic_points; ++i) add(0, ludwik(0) * i / elastic_points);
  for (int i = 0; first + i * step < 0.25; ++i) add(first + i * step, ludwik(first + i * step));
  return test;
}

std::optional<sampling::CentralInterval> read(const tdtfit::Test& test, std::string_view name, double strain = 0) {
  for (const analysis::MeasuredStress& stress : analysis::measured_stresses(test)) {
    if (stress.name == name && (strain == 0 || stress.strain == strain)) return stress.interval;
  }
  return std::nullopt;
}

TEST(Measured, AProofStressIsCountedFromTheCurvesOwnSlope) {
  for (const double slope_share : {1.0, 0.5, 0.03}) {
    const auto proof = read(ludwik_test(0, 1e-4, 40, slope_share), analysis::proof_stress).value();
    EXPECT_NEAR(proof.median / ludwik(0.002), 1, 1e-3) << slope_share;
    EXPECT_NEAR(proof.upper / proof.median, 1.01, 2e-3) << "the load cell's error";
  }
}

TEST(Measured, PointsThatAreFarApartWidenAProofStressOrGiveNone) {
  const auto proof = read(ludwik_test(1e-4, 0.01, 0), analysis::proof_stress).value();
  EXPECT_LT(proof.median, 0.97 * ludwik(0.002));
  EXPECT_GT(proof.upper, ludwik(0.002));
  EXPECT_FALSE(read(ludwik_test(0.004, 0.01, 0), analysis::proof_stress));
  EXPECT_FALSE(read(ludwik_test(0.01, 0.01, 1), analysis::proof_stress)) << "the origin says nothing of the knee";
}

TEST(Measured, IntervalsHoldTheTruthOfANoisyCurveInCompression) {
  const tdtfit::Test clean = ludwik_test(0, 5e-4, 40);
  const double at_tenth = read(clean, analysis::flow_stress, 0.1)->median;
  EXPECT_NEAR(at_tenth / ludwik(0.1 - at_tenth / 144e9), 1, 1e-3);
  int held = 0;
  for (int seed = 0; seed < 100; ++seed) {
    tdtfit::Test test = clean;
    std::mt19937_64 random(seed);
    add_noise(test, random, {.level = 0.02});
    test.experiment.program[0].end *= -1;
    for (LoadPoint& point : test.points) point.load *= -1;
    for (double& stress : test.measured) stress *= -1;
    const auto flow = read(test, analysis::flow_stress, 0.1).value();
    const auto proof = read(test, analysis::proof_stress).value();
    EXPECT_LT(flow.upper / flow.lower, 1.03);
    held +=
        flow.lower < at_tenth && at_tenth < flow.upper && proof.lower < ludwik(0.002) && ludwik(0.002) < proof.upper;
  }
  EXPECT_GE(held, 88);
}

}  // namespace
}  // namespace tdtfit::testing
