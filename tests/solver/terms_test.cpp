// The optional terms: against curves that were computed independently, and each solver against the others.

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>

#include "input/study/study_file.hpp"
#include "model/named_values.hpp"
#include "model/steady_flow.hpp"
#include "solver/solver.hpp"
#include "support/reference.hpp"
#include "support/specimens.hpp"

namespace tdtfit::solver {
namespace {

using namespace tdtfit::testing;

/// The made-up alloy of tests/reference/terms.
constexpr Parameters alloy{{45000, 0.03, 0.25, 150, 100, 4.31e-7, 1.79e8, 1e-3, 0.2}};
const model::Values all_on = model::values_of(alloy, {{"tau_a", 0.003}, {"mu_slope", 0.55}});

Experiment hot_and_fast(double radius) {
  Experiment wire = adiabatic(paper_wire(radius));
  wire.temperature = 400;
  wire.program[0] = {5 * wire.program[0].end, 1e6 * wire.program[0].rate};
  return wire;
}

class Terms : public ::testing::TestWithParam<SolverKind> {};

TEST_P(Terms, GiveTheReferenceCurves) {
  const auto solver = make_solver({.kind = GetParam()});
  for (const std::string name : {"adiabatic-bar", "adiabatic-uniaxial", "athermal-reversal", "hot-modulus"}) {
    const Study study = input::read_study(source_folder() / "tests/reference/terms" / (name + ".toml"));
    tdtfit::Terms terms;
    for (const auto& [term, setting] : study.terms) terms[term] = setting.min;
    const Columns table = read_reference("terms/" + name);
    const auto prediction =
        solver->solve(study.tests.at(0).experiment, model::values_of(alloy, terms), reference_points(table));
    ASSERT_TRUE(prediction) << name << ": " << prediction.failure().message;
    EXPECT_LT(error_over_peak(prediction->response, table.at(table.contains("strain") ? "stress_Pa" : "torque_Nm")),
              stated_accuracy)
        << name;
  }
}

// The heat in a wire is 0.9 of the plastic work at each radius, and the fields add up to the torque.
TEST_P(Terms, FieldsHoldTheHeatOfThePlasticWork) {
  const Experiment wire = hot_and_fast(25e-6);
  const auto points = points_along(wire, 400, 3);
  const auto prediction = make_solver({.kind = GetParam(), .nodes = 40})->solve(wire, all_on, points, {.fields = true});
  ASSERT_TRUE(prediction);
  const RadialFields& last = prediction->fields.back();
  const auto modulus = [&](double temperature) { return wire.shear_modulus * (1 - 0.55 * (temperature - 298) / 1000); };
  for (const std::size_t node : {5, 39}) {
    double work = 0;
    double stress = 0;
    double plastic = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const RadialFields& now = prediction->fields[i];
      const double strain =
          points[i].load * now.radius[node] / wire.length - now.tau_Y[node] / modulus(now.temperature[node]);
      work += (stress + now.tau_Y[node]) / 2 * (strain - plastic);
      stress = now.tau_Y[node];
      plastic = strain;
    }
    EXPECT_NEAR((last.temperature[node] - 400) * wire.density * wire.specific_heat / work, 0.9, 1e-4);
  }

  double torque = 0;
  for (std::size_t j = 1; j < last.radius.size(); ++j) {
    torque += std::numbers::pi / 3 * (last.tau[j] + last.tau[j - 1]) *
              (std::pow(last.radius[j], 3) - std::pow(last.radius[j - 1], 3));
  }
  EXPECT_NEAR(torque / prediction->response.back(), 1, 0.01);
}

INSTANTIATE_TEST_SUITE_P(Solvers, Terms, ::testing::Values(SolverKind::fast, SolverKind::bdf, SolverKind::arkimex),
                         [](const auto& test) { return std::string(name_of(test.param)); });

TEST(TermsOnFast, DerivativesMatchDifferences) {
  Experiment tube = hot_and_fast(25e-6);
  tube.inner_radius = 10e-6;
  Experiment cycled = hot_and_fast(25e-6);
  cycled.program.push_back({0, cycled.program[0].rate / 10});
  Experiment point = cycled;
  point.kind = TestKind::uniaxial;
  point.program = {{0.5, 1e3}, {0.3, 1e2}};
  Experiment isothermal = hot_and_fast(25e-6);
  isothermal.adiabatic = false;

  const double step = 1e-3;
  const auto exact = make_solver({.accuracy = 1e-7});
  for (const Experiment& test : {hot_and_fast(25e-6), tube, cycled, point, isothermal}) {
    const auto points = points_along(test, 9, 4);
    const auto prediction = make_solver()->solve(test, all_on, points, {.derivatives = true});
    for (std::size_t row = 0; row < all_on.size(); ++row) {
      const auto response_at = [&](double change) {
        model::Values values = all_on;
        values[row] *= std::exp(change);
        return exact->solve(test, values, points)->response;
      };
      std::vector<double> linear = response_at(-step);
      for (std::size_t i = 0; i < linear.size(); ++i) linear[i] += 2 * step * prediction->derivatives_at(i)[row];
      EXPECT_LT(error_over_peak(linear, response_at(step)) / (2 * step), 1e-4) << model::tdt_info()[row].name;
    }
  }
}

TEST(TermsOnFast, TheModulusScalesTheWholeTorqueOfAnIsothermalWire) {
  Experiment wire = paper_wire(10e-6);
  wire.temperature = 498;
  const auto points = points_along(wire, 10, 3);
  std::vector<double> expected = make_solver()->solve(wire, alloy, points)->response;
  for (double& torque : expected) torque *= 0.9;
  EXPECT_LT(error_over_peak(make_solver()->solve(wire, model::values_of(alloy, {{"mu_slope", 0.5}}), points)->response,
                            expected),
            1e-12);
}

TEST(TermsOnFast, ClosedFormsAreThoseOfTheCurve) {
  Experiment point = paper_bar();
  point.kind = TestKind::uniaxial;
  point.temperature = 500;
  point.program = {{100, 1e-2}};
  model::Values values = all_on;
  values[*model::tdt_info().find("K_rho")] = 5;  // Slow hardening keeps the flow steady from yield on.
  const model::SteadyFlow flow{point.temperature, 1e-2 * std::numbers::sqrt3};
  const std::vector<LoadPoint> points = {{0, 0.003}, {0, 0.004}, {0, 100}};
  const std::vector<double> stress = make_solver()->solve(point, values, points)->response;
  const double modulus = std::numbers::sqrt3 * point.shear_modulus;
  EXPECT_NEAR(stress[0] / flow.yield_stress(values, modulus), 1, 2e-3);
  EXPECT_NEAR((stress[1] - stress[0]) / (0.001 * std::numbers::sqrt3) / flow.initial_hardening(values, modulus), 1,
              0.02);
  EXPECT_NEAR(stress[2] / flow.saturation_stress(values, modulus), 1, 1e-4);
}

TEST(TermsOnFast, RefuseWhatIsNotPhysical) {
  Experiment test = hot_and_fast(1e-3);
  const auto points = points_along(test, 3);
  test.temperature = 1300;
  const auto molten = make_solver()->solve(test, model::values_of(alloy, {{"mu_slope", 1}}), points);
  EXPECT_EQ(molten.failure().kind, Failure::Kind::infeasible);
  EXPECT_NE(molten.failure().message.find("mu_slope"), std::string::npos);
  test.density = 0;
  EXPECT_THROW((void)make_solver()->solve(test, all_on, points), InputError);
}

// τ_a is up to tens of thousands of times the thermal stress here, so yield is a sharp corner.
TEST(FastAndPetsc, AgreeWithRandomTerms) {
  std::mt19937_64 random(1);
  int solved = 0;
  for (int index = 0; index < 24; ++index) {
    const Parameters parameters = random_parameters(random);
    const double tau_a = log_uniform(random, 1e-4, 0.03);
    const model::Values values =
        model::values_of(parameters, {{"tau_a", tau_a}, {"mu_slope", log_uniform(random, 0.01, 1)}});
    Experiment test = adiabatic(paper_wire(log_uniform(random, 8e-6, 1e-3)));
    test.adiabatic = index % 2 == 0;
    test.temperature = log_uniform(random, 77, 700);
    if (index % 3 == 0) test.kind = TestKind::uniaxial;
    if (index % 3 == 1) test.inner_radius = test.radius * log_uniform(random, 0.1, 0.9);
    const double end = log_uniform(random, 2 * tau_a, 2) / model::strain_per_load(test);
    const double rate = log_uniform(random, 1e-3, 1e3) / model::strain_per_load(test);
    test.program = {{end, rate}};
    if (index % 5 == 0) test.program.push_back({-end / 2, rate});

    const auto points = points_along(test, 40, 3);
    const auto expected = make_solver()->solve(test, values, points);
    const auto actual =
        make_solver({.kind = index % 7 == 0 ? SolverKind::arkimex : SolverKind::bdf})->solve(test, values, points);
    ASSERT_EQ(static_cast<bool>(actual), static_cast<bool>(expected)) << index;
    if (!actual) {
      EXPECT_NE(actual.failure().kind, Failure::Kind::not_converged) << index;
      continue;
    }
    ++solved;
    EXPECT_LT(error_over_peak(actual->response, expected->response), stated_accuracy) << index;
  }
  EXPECT_GE(solved, 12);
}

}  // namespace
}  // namespace tdtfit::solver
