#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <cmath>
#include <numbers>
#include <random>
#include <vector>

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
      if (target != HWY_AVX2) continue;
      EXPECT_EQ(solution.response, best.response);
      EXPECT_EQ(solution.derivatives, best.derivatives);
    }
  }
}

}  // namespace
}  // namespace tdtfit::solver
