#include <gtest/gtest.h>

#include <cmath>
#include <csignal>
#include <numbers>
#include <random>

#include "solver/mixed_cases.hpp"
#include "solver/solver.hpp"
#include "support/specimens.hpp"

namespace tdtfit::solver {
namespace {

using namespace tdtfit::testing;

Parameters collapsing() {
  Parameters parameters = paper_copper;
  parameters[Parameter::rho_i] = 0.1;
  parameters[Parameter::chi_i] = 0.1;
  parameters[Parameter::s] = 0.3;
  return parameters;
}

class Petsc : public ::testing::TestWithParam<SolverKind> {
 protected:
  const Experiment bar = paper_bar();
  const std::vector<LoadPoint> points = points_along(bar, 30, 3);
  const SolverOptions coarse{.kind = GetParam(), .nodes = 50};
};

TEST_P(Petsc, ElasticTorqueHasItsClosedForm) {
  Experiment tube = bar;
  tube.inner_radius = 4e-3;
  const std::vector<LoadPoint> small = {{0, 0}, {0, 1e-4 * degree}, {0, 5e-3 * degree}};
  for (const Experiment& specimen : {bar, tube}) {
    const double polar_moment =
        std::numbers::pi / 2 * (std::pow(specimen.radius, 4) - std::pow(specimen.inner_radius, 4));
    std::vector<double> expected;
    for (const LoadPoint& point : small) expected.push_back(bar.shear_modulus * polar_moment * point.load / bar.length);
    EXPECT_LT(error_over_peak(make_solver(coarse)->solve(specimen, paper_copper, small)->response, expected), 1e-8);
  }
}

TEST_P(Petsc, ErrorFollowsTheAccuracyAskedFor) {
  const auto curve = [&](double accuracy) {
    SolverOptions options = coarse;
    options.accuracy = accuracy;
    return make_solver(options)->solve(bar, paper_copper, points)->response;
  };
  const std::vector<double> exact = curve(1e-8);
  for (const double accuracy : {1e-3, 1e-6}) {
    EXPECT_LT(error_over_peak(curve(accuracy), exact), accuracy);
    EXPECT_GT(error_over_peak(curve(accuracy), exact), accuracy / 1000);
  }
}

TEST_P(Petsc, FailuresAreTypedSilentAndLeaveNoTrace) {
  const auto solver = make_solver(coarse);
  const std::vector<double> first = solver->solve(bar, paper_copper, points)->response;

  ::testing::internal::CaptureStderr();
  const auto collapse = solver->solve(bar, collapsing(), points);
  EXPECT_EQ(::testing::internal::GetCapturedStderr(), "");
  ASSERT_FALSE(collapse);
  EXPECT_EQ(collapse.failure().kind, Failure::Kind::unstable);
  EXPECT_EQ(solver->solve(bar, paper_copper, points)->response, first);
}

// ν starts positive at r = R/1000, and reaches zero there, but at no node, as the density grows.
TEST_P(Petsc, NuIsWatchedAtTheEdgeOfTheCore) {
  Experiment hot = bar;
  Parameters parameters = paper_copper;
  parameters[Parameter::K_rho] = 1e4;
  const double core_rate = 1e-3 * bar.program.front().rate * bar.radius / bar.length;
  const double hottest =
      paper_copper[Parameter::T_P] / std::log(std::sqrt(paper_copper[Parameter::rho_i]) / (1e-12 * core_rate));
  hot.temperature = 0.99 * hottest;

  const auto solver = make_solver(coarse);
  EXPECT_TRUE(solver->solve(hot, parameters, std::span(points).first(1)));
  const auto solution = solver->solve(hot, parameters, points);
  ASSERT_FALSE(solution);
  EXPECT_EQ(solution.failure().kind, Failure::Kind::infeasible);
}

TEST_P(Petsc, AThrowingHeartbeatAbandonsTheSolveAtAnyMoment) {
  struct Stop {};
  int beats_left = -1;
  const auto solver = make_solver(coarse, [&] {
    if (beats_left-- == 0) throw Stop();
  });
  const std::vector<double> first = solver->solve(bar, paper_copper, points)->response;
  const int beats = -1 - beats_left;
  ASSERT_GT(beats, 200);

  ::testing::internal::CaptureStderr();
  for (const int moment : {0, 1, 2, 3, 4, 5, 6, 8, 12, beats / 2, beats - 1}) {
    beats_left = moment;
    EXPECT_THROW((void)solver->solve(bar, paper_copper, points), Stop) << moment;
  }
  EXPECT_EQ(::testing::internal::GetCapturedStderr(), "");
  EXPECT_EQ(solver->solve(bar, paper_copper, points)->response, first);
}

TEST_P(Petsc, LeavesSignalHandlersAlone) {
  const auto ours = +[](int) {};
  for (const int signal : {SIGTERM, SIGHUP, SIGPIPE, SIGUSR1}) std::signal(signal, ours);
  ASSERT_TRUE(make_solver(coarse)->solve(bar, paper_copper, points));
  for (const int signal : {SIGTERM, SIGHUP, SIGPIPE, SIGUSR1}) EXPECT_EQ(std::signal(signal, SIG_DFL), ours);
}

TEST_P(Petsc, TakesPointsInAnyOrderAndAtTheJoints) {
  Experiment cycle = bar;
  const double rate = bar.program.front().rate;
  cycle.program = {{0.1, rate}, {0.1, rate}, {-0.1, 10 * rate}};
  const std::vector<LoadPoint> mixed = {{2, -0.05}, {0, 0.1}, {2, 0.1}, {1, 0.1}, {0, 0}, {0, 0.02}, {0, 0.02}};
  const auto solution = make_solver({.kind = GetParam()})->solve(cycle, paper_copper, mixed, {.derivatives = true});
  const auto fast = make_solver()->solve(cycle, paper_copper, mixed, {.derivatives = true});
  ASSERT_TRUE(solution);
  EXPECT_LT(error_over_peak(solution->response, fast->response), stated_accuracy);
  EXPECT_EQ(solution->response[1], solution->response[2]);
  for (std::size_t i = 0; i < mixed.size(); ++i) {
    const auto s = static_cast<std::size_t>(Parameter::s);
    EXPECT_NEAR(solution->derivatives_at(i)[s], fast->derivatives_at(i)[s], 1e-6);
  }
}

// petsc_study goes on from these seeds to any number.
TEST_P(Petsc, SolvesMixedCases) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    const MixedCase drawn = mixed_case(seed);
    const auto solution = make_solver({.kind = GetParam()})->solve(drawn.experiment, drawn.values, drawn.points);
    ASSERT_TRUE(solution) << seed << ": " << solution.failure().message;
    EXPECT_LT(error_over_peak(solution->response, drawn.expected), stated_accuracy) << seed;
  }
}

INSTANTIATE_TEST_SUITE_P(Methods, Petsc, ::testing::Values(SolverKind::bdf, SolverKind::arkimex),
                         [](const auto& test) { return std::string(name_of(test.param)); });

// A wire's back stress is far from linear, so Newton's method leaves an error in β that must not stall the steps.
TEST(Bdf, TakesFewStepsThroughTheReversalsOfWires) {
  std::mt19937_64 random(1);
  for (int index = 0; index < 10;) {
    const Parameters parameters = parameters_near_copper(random);
    Experiment wire = paper_wire(log_uniform(random, 10e-6, 60e-6));
    wire.temperature = log_uniform(random, 250, 500);
    const double end = log_uniform(random, 0.02, 0.2) / model::strain_per_load(wire);
    const double rate = log_uniform(random, 1e-3, 0.1) / model::strain_per_load(wire);
    wire.program = {{end, rate}, {-0.7 * end, rate}, {1.3 * end, rate}};
    const std::vector<LoadPoint> points = points_along(wire, 40);
    const auto expected = make_solver()->solve(wire, parameters, points);
    if (!expected && expected.failure().kind == Failure::Kind::infeasible) continue;
    ASSERT_TRUE(expected) << index;

    int beats = 0;  // One for each residual. A segment that stalls takes 40,000.
    const auto actual = make_solver({.kind = SolverKind::bdf}, [&] { ++beats; })->solve(wire, parameters, points);
    ASSERT_TRUE(actual) << index << ": " << actual.failure().message;
    EXPECT_LT(error_over_peak(actual->response, expected->response), stated_accuracy) << index;
    EXPECT_LT(beats, 6000) << index;
    ++index;
  }
}

double order_of_convergence(Scheme scheme, int nodes) {
  const Experiment wire = paper_wire(25e-6);
  const auto torque = [&](int count) {
    const auto solver = make_solver({.kind = SolverKind::bdf, .scheme = scheme, .nodes = count, .accuracy = 1e-6});
    return solver->solve(wire, paper_copper, points_along(wire, 1))->response.at(0);
  };
  const double middle = torque(2 * nodes);
  return std::log2((torque(nodes) - middle) / (middle - torque(4 * nodes)));
}

TEST(Scheme, GradedIsOfSecondOrder) { EXPECT_NEAR(order_of_convergence(Scheme::graded, 50), 2, 0.15); }

TEST(Scheme, PaperIsOfFirstOrder) { EXPECT_NEAR(order_of_convergence(Scheme::paper, 200), 1, 0.15); }

/// Bars, tubes and material points, from just past yield to a strain of 3.5, some with a reversal or a rate jump.
Experiment random_experiment(std::mt19937_64& random, const Parameters& parameters, int index) {
  Experiment experiment = paper_bar();
  experiment.radius = log_uniform(random, 8e-6, 1e-2);
  experiment.temperature = log_uniform(random, 77, 900);
  if (index % 5 == 0) experiment.kind = TestKind::uniaxial;
  if (index % 5 == 1) experiment.inner_radius = experiment.radius * log_uniform(random, 0.1, 0.95);

  const double yield = 2 * parameters[Parameter::s] * std::sqrt(parameters[Parameter::rho_i]);
  const double end = log_uniform(random, yield, 3.5) / model::strain_per_load(experiment);
  const double rate = log_uniform(random, 1e-4, 1e3) / model::strain_per_load(experiment);
  experiment.program = {{end, rate}};
  if (index % 7 == 0) experiment.program = {{end / 2, rate}, {-end / 2, rate}};
  if (index % 7 == 1) experiment.program = {{end / 2, rate}, {end, rate * log_uniform(random, 0.01, 100)}};
  return experiment;
}

TEST(FastAndPetsc, AgreeOnRandomParametersAndSpecimens) {
  std::mt19937_64 random(1);
  const auto fast = make_solver();
  int solved = 0;
  for (int index = 0; index < 60; ++index) {
    const Parameters parameters = random_parameters(random);
    const Experiment experiment = random_experiment(random, parameters, index);
    const std::vector<LoadPoint> points = points_along(experiment, 40, 3);
    const auto expected = fast->solve(experiment, parameters, points);
    const auto actual = make_solver({.kind = index % 3 == 0 ? SolverKind::arkimex : SolverKind::bdf})
                            ->solve(experiment, parameters, points);
    ASSERT_EQ(static_cast<bool>(actual), static_cast<bool>(expected)) << index;
    if (actual) {
      ++solved;
      EXPECT_LT(error_over_peak(actual->response, expected->response), stated_accuracy) << index;
    } else {
      EXPECT_EQ(actual.failure().kind, expected.failure().kind) << index;
    }
  }
  EXPECT_GE(solved, 30);
}

}  // namespace
}  // namespace tdtfit::solver
