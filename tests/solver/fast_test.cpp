#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <cmath>
#include <numbers>
#include <random>
#include <vector>

#include "model/named_values.hpp"
#include "solver/solver.hpp"
#include "support/specimens.hpp"

namespace tdtfit::solver {
namespace {

using testing::error_over_peak;
using testing::paper_bar;
using testing::paper_wire;
using testing::points_along;

Experiment with_jump_and_reversal(Experiment experiment) {
  const auto [end, rate] = experiment.program.front();
  experiment.program = {{0.2 * end, rate}, {0.3 * end, 50 * rate}, {-0.1 * end, rate}};
  return experiment;
}

/// One of each way through the solver.
std::vector<Experiment> specimens() {
  Experiment tube = paper_wire(40e-6);
  tube.inner_radius = 15e-6;
  Experiment point = paper_bar();
  point.kind = TestKind::uniaxial;
  point.program = {{0.3, 2000}};
  return {paper_bar(), paper_wire(25e-6), tube, with_jump_and_reversal(paper_wire(25e-6)),
          with_jump_and_reversal(point)};
}

Prediction solve(const Experiment& experiment, const Parameters& parameters, const SolverOptions& options = {},
                 Extras extras = {}) {
  return *make_solver(options)->solve(experiment, parameters, points_along(experiment, 9, 4), extras);
}

TEST(Fast, ElasticTorqueHasItsClosedForm) {
  for (const double bore : {0.0, 4e-3}) {
    Experiment bar = paper_bar();
    bar.inner_radius = bore;
    const double twist = 0.005 * degree;
    const double polar_moment = std::numbers::pi / 2 * (std::pow(bar.radius, 4) - std::pow(bore, 4));
    const auto solution = make_solver()->solve(bar, paper_copper, std::vector<LoadPoint>{{0, twist}, {0, 0}, {0, 1}});
    EXPECT_NEAR(solution->response[0] / (bar.shear_modulus * polar_moment * twist / bar.length), 1, 1e-6);
    EXPECT_EQ(solution->response[1], 0);
  }
}

TEST(Fast, DerivativesMatchDifferences) {
  // A small k0 k1 makes the back stress far from linear, and a low chi0 brings saturation within reach.
  Parameters parameters = paper_copper;
  parameters[Parameter::k1] = 1e7;
  parameters[Parameter::chi0] = 0.16;
  const double step = 1e-3;
  for (const Experiment& experiment : specimens()) {
    const Prediction solution = solve(experiment, parameters, {}, {.derivatives = true});
    for (const ParameterInfo& info : parameter_table) {
      const auto response_at = [&](double change) {
        Parameters varied = parameters;
        varied[info.id] *= std::exp(change);
        return solve(experiment, varied, {.accuracy = 1e-7}).response;
      };
      const std::vector<double> above = response_at(step);
      const std::vector<double> below = response_at(-step);
      std::vector<double> linear = below;
      for (std::size_t i = 0; i < linear.size(); ++i)
        linear[i] += 2 * step * solution.derivatives_at(i)[static_cast<std::size_t>(info.id)];
      EXPECT_LT(error_over_peak(linear, above) / (2 * step), 1e-4) << info.name << ", R = " << experiment.radius;
    }
  }
}

// At the first twist, the drop lies at a tenth of the radius.
TEST(Fast, AYieldDropDoesNotHideBetweenRadii) {
  Experiment wire = paper_wire(22.12e-6);
  wire.temperature = 399.6;
  wire.program[0].rate = 4.067e-4 / model::strain_per_load(wire);
  const model::Values values = {29160,   0.1999,   0.1782, 872.2,    2309,  4.46e-6,
                                1.854e7, 9.186e-7, 0.2619, 6.069e-6, 0.0487};
  for (int i = 0; i < 40; ++i) {
    const double twist = (0.208 + 1e-4 * i) / model::strain_per_load(wire);
    std::vector<LoadPoint> points = {{0, twist}};
    for (int j = 0; j < (i % 2 == 0 ? 1 : 16); ++j) points.push_back({0, (16 - 0.25 * j) * twist});
    const auto exact = make_solver({.accuracy = stated_accuracy / 100})->solve(wire, values, points);
    EXPECT_LT(error_over_peak(make_solver()->solve(wire, values, points)->response, exact->response), stated_accuracy);
  }
}

TEST(Fast, AskingForMoreLeavesTheResponseAsItIs) {
  for (const Experiment& experiment : specimens()) {
    EXPECT_EQ(solve(experiment, paper_copper).response,
              solve(experiment, paper_copper, {.nodes = 50}, {.derivatives = true, .fields = true}).response);
  }
}

TEST(Fast, NoResultDependsOnAnEarlierSolve) {
  const auto reused = make_solver();
  for (const int points : {30, 9}) {
    for (const Experiment& experiment : specimens()) {
      const auto at = points_along(experiment, points);
      EXPECT_EQ(reused->solve(experiment, paper_copper, at, {.derivatives = true})->derivatives,
                make_solver()->solve(experiment, paper_copper, at, {.derivatives = true})->derivatives);
    }
  }
}

// Every count of uniaxial tests shares out the lanes in another way.
TEST(Fast, TestsSolvedTogetherKeepTheirBits) {
  std::mt19937_64 random(1);
  std::vector<Experiment> tests;
  std::vector<model::Values> values;
  std::vector<std::vector<LoadPoint>> points;
  for (int i = 0; i < 14; ++i) {
    Experiment test = i % 7 == 4 ? testing::adiabatic(paper_bar()) : paper_bar();
    test.kind = i == 5 ? TestKind::torsion : TestKind::uniaxial;
    test.temperature = testing::log_uniform(random, 77, 600);
    tests.push_back(i % 3 == 1 ? with_jump_and_reversal(test) : test);
    values.push_back(
        model::values_of(paper_copper, {{"tau_a", i == 6 ? 0 : testing::log_uniform(random, 1e-5, 1e-3)}}));
    points.push_back(points_along(tests.back(), i == 8 ? 0 : 5 + i, 3));
  }
  const auto solver = make_solver();
  std::vector<Case> cases;
  std::vector<Prediction> alone;
  for (std::size_t last = 0; last < tests.size(); ++last) {
    cases.push_back({tests[last], values[last], points[last]});
    alone.push_back(*solver->solve(tests[last], values[last], points[last], {.derivatives = true}));
    const auto together = solver->solve_all(cases, {.derivatives = true});
    ASSERT_TRUE(together);
    for (std::size_t i = 0; i <= last; ++i) {
      EXPECT_EQ((*together)[i].response, alone[i].response) << i << " of " << last;
      EXPECT_EQ((*together)[i].derivatives, alone[i].derivatives) << i << " of " << last;
    }
  }
  values[2][static_cast<std::size_t>(Parameter::rho_i)] = values[2][static_cast<std::size_t>(Parameter::s)] = 0.1;
  EXPECT_EQ(solver->solve_all(cases).failure().kind, Failure::Kind::unstable);
}

// Fields come from integrating at every node, so their torque owes nothing to the interpolation between radii. Small
// cycles leave fronts behind in the middle of the section.
TEST(Fast, CyclesAgreeWithIntegratingAtEveryNode) {
  for (const double tau_a : {0.0, 2e-3}) {
    Experiment bar = paper_bar();
    const double end = 4 * (tau_a + 2e-4) / model::strain_per_load(bar);
    bar.program = {{end, end}, {-end, end}, {end / 2, 10 * end}, {0.4 * end, end}, {2 * end, end}};
    const auto points = points_along(bar, 6);
    const auto prediction =
        make_solver()->solve(bar, model::values_of(paper_copper, {{"tau_a", tau_a}}), points, {.fields = true});
    ASSERT_TRUE(prediction);
    std::vector<double> torque;
    for (const RadialFields& fields : prediction->fields) {
      double sum = 0;
      for (std::size_t j = 1; j < fields.radius.size(); ++j) {
        const double inside = fields.radius[j - 1];
        const double outside = fields.radius[j];
        // Exact for a stress that is linear between nodes.
        const double slope = (fields.tau[j] - fields.tau[j - 1]) / (outside - inside);
        sum += (fields.tau[j] - slope * outside) * (std::pow(outside, 3) - std::pow(inside, 3)) / 3 +
               slope * (std::pow(outside, 4) - std::pow(inside, 4)) / 4;
      }
      torque.push_back(2 * std::numbers::pi * sum);
    }
    EXPECT_LT(error_over_peak(prediction->response, torque), stated_accuracy) << tau_a;
  }
}

TEST(Fast, ErrorFollowsTheAccuracyAskedFor) {
  for (const Experiment& experiment : specimens()) {
    const std::vector<double> exact = solve(experiment, paper_copper, {.accuracy = 1e-8}).response;
    for (const double accuracy : {1e-3, 1e-5, 1e-6}) {
      EXPECT_LT(error_over_peak(solve(experiment, paper_copper, {.accuracy = accuracy}).response, exact), accuracy);
    }
  }
}

// Cut in two, the same loading cannot use the expansion in rate, and goes through the quadrature over radii instead.
TEST(Fast, BothMethodsAgreeOverTheDefaultBounds) {
  std::mt19937_64 random(1);
  const auto solver = make_solver();
  int solved = 0;
  for (int trial = 0; trial < 150; ++trial) {
    const Parameters parameters = testing::random_parameters(random);
    Experiment whole = paper_wire(testing::log_uniform(random, 8e-6, 1e-2));
    whole.temperature = testing::log_uniform(random, 77, 900);
    whole.inner_radius = trial % 4 == 0 ? whole.radius * testing::log_uniform(random, 0.05, 0.95) : 0;
    whole.program[0].end *= testing::log_uniform(random, 0.003, 10);
    Experiment cut = whole;
    cut.program.insert(cut.program.begin(), {1e-9 * whole.program[0].end, whole.program[0].rate});
    std::vector<LoadPoint> points = points_along(whole, 20, 4);

    const auto first = solver->solve(whole, parameters, points);
    for (LoadPoint& point : points) point.segment = 1;
    const auto second = solver->solve(cut, parameters, points);
    if (!first) {
      EXPECT_NE(first.failure().kind, Failure::Kind::not_converged) << "trial " << trial;
      continue;
    }
    ASSERT_TRUE(second) << "trial " << trial << ": " << second.failure().message;
    EXPECT_LT(error_over_peak(first->response, second->response), stated_accuracy) << "trial " << trial;
    ++solved;
  }
  EXPECT_GT(solved, 50);
}

TEST(Fast, FailuresAreTyped) {
  const auto failure_of = [](const Experiment& experiment, const Parameters& parameters) {
    return make_solver()->solve(experiment, parameters, points_along(experiment, 3)).failure().kind;
  };
  Parameters overfull = paper_copper;
  overfull[Parameter::rho_i] = 0.1;
  overfull[Parameter::s] = 0.1;
  EXPECT_EQ(failure_of(paper_bar(), overfull), Failure::Kind::unstable);

  // ν starts at 0.001 at the edge of the core and at 0.24 at the surface, so only the core rules this out.
  Experiment hot = paper_bar();
  const double core_rate = hot.program[0].rate * hot.radius / hot.length / 1000;
  hot.temperature = paper_copper[Parameter::T_P] / std::log(std::sqrt(6e-5) / (1e-12 * core_rate)) / 1.001;
  EXPECT_EQ(failure_of(hot, paper_copper), Failure::Kind::infeasible);
  hot.inner_radius = hot.radius / 2;
  EXPECT_TRUE(make_solver()->solve(hot, paper_copper, points_along(hot, 3)));
}

TEST(Fast, InstructionSetsAgree) {
  const auto solve_on = [](std::int64_t target, const Experiment& experiment) {
    hwy::SetSupportedTargetsForTest(target);
    Prediction solution = solve(experiment, paper_copper, {}, {.derivatives = true});
    hwy::SetSupportedTargetsForTest(0);
    return solution;
  };
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  for (const Experiment& experiment : specimens()) {
    const Prediction best = solve_on(targets.front(), experiment);
    for (const std::int64_t target : targets) {
      const Prediction solution = solve_on(target, experiment);
      EXPECT_LT(error_over_peak(solution.response, best.response), stated_accuracy / 10) << hwy::TargetName(target);
      EXPECT_LT(error_over_peak(solution.derivatives, best.derivatives), 1e-4) << hwy::TargetName(target);
      if (target != HWY_AVX2) continue;
      EXPECT_EQ(solution.response, best.response);
      EXPECT_EQ(solution.derivatives, best.derivatives);
    }
  }
}

}  // namespace
}  // namespace tdtfit::solver
