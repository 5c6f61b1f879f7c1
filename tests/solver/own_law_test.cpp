// A law that the product does not have, on every solver and through the search. It gives only what a law must.

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "problem/fit_problem.hpp"
#include "problem/start.hpp"
#include "solver/bind-inl.hpp"
#include "support/law_derivatives.hpp"
#include "support/specimens.hpp"

namespace tdtfit::solver::HWY_NAMESPACE {
namespace {

/// The standard linear solid:  p = (τ − h)/η,  dτ = γ̇ − p,  dh = H p.
struct LinearSolid {
  static constexpr std::array parameters = {
      model::ParameterSpec{"eta", "s", "viscosity over the modulus", 0.1, 100, 3, {3, 10}},
      model::ParameterSpec{"H", "", "hardening over the modulus", 1e-3, 1, 0.05, {0.05, 10}},
      model::ParameterSpec{"h_i", "", "initial rest stress", 1e-6, 1e-3, 1e-4, {1e-4, 10}, model::Role::initial_state}};
  static constexpr std::array<model::Unknown, 2> unknowns = {{{"tau"}, {"h"}}};
  static constexpr double unit = 1e-3;  // of both unknowns

  template <class Real>
  using State = std::array<Real, unknowns.size()>;
  template <class Real>
  struct Material {
    Real eta, H, h_i;
  };
  template <class Real>
  struct Loading {
    Real rate;
  };
  template <class Real>
  struct Point {
    State<Real> rates;
    Real flow;
  };

  template <class Real>
  static Material<Real> material(std::span<const Real> values, const Experiment&) {
    return {values[0], values[1], values[2]};
  }
  template <class Real>
  static Loading<Real> loading(const Real& rate, const Real&) {
    return {rate};
  }
  template <class Real>
  static State<Real> initial(const Material<Real>& m) {
    return {0.0, m.h_i / unit};
  }
  template <class Real>
  static State<Real> turn(const Material<Real>&, const State<Real>& y) {
    return {-y[0], -y[1]};
  }
  template <class Real>
  static Point<Real> evaluate(const Material<Real>& m, const auto& load, const State<Real>& y) {
    const Real flow = unit * (y[0] - y[1]) / (m.eta * load.rate);
    return {{(1.0 - flow) / unit, m.H * flow / unit}, flow};
  }
  template <class Real>
  static Real stress(const Material<Real>&, const State<Real>& y) {
    return unit * y[0];
  }
  template <class Real>
  static State<Real> sizes(const Material<Real>&, const State<Real>&, const Point<Real>&, double) {
    return {1.0, 1.0};
  }
  template <class Real>
  static model::Onset<Real> onset(const Material<Real>&, const State<Real>&, const Point<Real>&) {
    return {unit, 0.0};
  }
};

const Law law{model::info_of<LinearSolid>(), bind_law<LinearSolid>};
const model::Values truth = {2, 0.1, 2e-4};

/// τ/μ at one point. The overstress τ − h relaxes exponentially toward ηγ̇/(1 + H).
double exact_stress(const model::Values& values, double rate, double time) {
  const double relaxation = values[0] / (1 + values[1]);
  const double rise = (rate * relaxation + values[2]) * -std::expm1(-time / relaxation);
  return (values[1] * rate * time + rise) / (1 + values[1]);
}

std::vector<double> exact_response(const Experiment& test, const model::Values& values,
                                   std::span<const LoadPoint> points) {
  const double rate = test.program[0].rate * model::strain_per_load(test);
  std::vector<double> response;
  for (const LoadPoint& point : points) {
    const double time = point.load / test.program[0].rate;
    const double surface = exact_stress(values, rate, time);
    const double axis = exact_stress(values, 0, time);  // The stress is linear in the radius.
    response.push_back(model::response_scale(test) *
                       (test.kind == TestKind::uniaxial ? surface : axis / 3 + (surface - axis) / 4));
  }
  return response;
}

Experiment specimen(TestKind kind) {
  Experiment test = testing::paper_bar();
  test.kind = kind;
  test.program = {{0.01 / model::strain_per_load(test), 1e-3 / model::strain_per_load(test)}};
  return test;
}

TEST(OwnLaw, GetsItsDerivativesFromDualNumbers) {
  DerivativeCheck<LinearSolid>::at(truth, specimen(TestKind::uniaxial), 1e-3, {0.7, 0.2});
}

TEST(OwnLaw, HasItsClosedFormOnEverySolver) {
  for (const SolverKind solver : {SolverKind::fast, SolverKind::bdf, SolverKind::arkimex}) {
    for (const TestKind kind : {TestKind::uniaxial, TestKind::torsion}) {
      const Experiment test = specimen(kind);
      const auto points = testing::points_along(test, 20, 2);
      const auto prediction = law.make_solver({.kind = solver, .nodes = 30})->solve(test, truth, points);
      ASSERT_TRUE(prediction) << prediction.failure().message;
      EXPECT_LT(testing::error_over_peak(prediction->response, exact_response(test, truth, points)), stated_accuracy)
          << name_of(solver);
    }
  }
}

TEST(OwnLaw, HasTheDerivativesOfItsClosedForm) {
  const Experiment test = specimen(TestKind::torsion);
  const auto points = testing::points_along(test, 10, 2);
  const auto prediction = law.make_solver()->solve(test, truth, points, {.derivatives = true});
  for (std::size_t row = 0; row < truth.size(); ++row) {
    const double step = 1e-7;
    model::Values varied = truth;
    varied[row] *= std::exp(step);
    std::vector<double> expected = exact_response(test, varied, points);
    const std::vector<double> before = exact_response(test, truth, points);
    std::vector<double> actual;
    for (std::size_t i = 0; i < points.size(); ++i) {
      expected[i] = (expected[i] - before[i]) / step;
      actual.push_back(prediction->derivatives_at(i)[row]);
    }
    EXPECT_LT(testing::error_over_peak(actual, expected), 1e-4) << law.info[row].name;
  }
}

TEST(OwnLaw, IsFittedByTheSearch) {
  Study study;
  for (const double slowing : {1, 10}) {
    tdtfit::Test& test = study.tests.emplace_back(tdtfit::Test{.experiment = specimen(TestKind::uniaxial)});
    test.experiment.program[0].rate /= slowing;
    test.points = testing::points_along(test.experiment, 20, 2);
    test.measured = exact_response(test.experiment, truth, test.points);
  }
  problem::FitProblem problem(study, {}, {}, law);
  ASSERT_EQ(problem.dimension(), 3);
  const model::Values fitted = problem.values_of(0, problem::run_start(problem, 0).x);
  for (std::size_t row = 0; row < truth.size(); ++row)
    EXPECT_NEAR(fitted[row] / truth[row], 1, 1e-3) << law.info[row].name;
}

}  // namespace
}  // namespace tdtfit::solver::HWY_NAMESPACE
