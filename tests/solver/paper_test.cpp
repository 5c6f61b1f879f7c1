// What the paper says of its figures, and what follows from the equations for tubes.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "solver/solver.hpp"
#include "support/specimens.hpp"

namespace tdtfit::solver {
namespace {

using namespace tdtfit::testing;

RadialFields bar_fields(double twist_deg, Scheme scheme) {
  const std::vector<LoadPoint> point = {{0, twist_deg * degree}};
  return make_solver({.scheme = scheme})->solve(paper_bar(), paper_copper, point, {.fields = true})->fields.at(0);
}

/// T/R³ at two surface strains.
std::vector<double> scaled_torque(const Experiment& bar, double first, double second) {
  const std::vector<LoadPoint> points = {{0, first * bar.length / bar.radius}, {0, second * bar.length / bar.radius}};
  std::vector<double> torque = make_solver()->solve(bar, paper_copper, points)->response;
  for (double& value : torque) value /= std::pow(bar.radius, 3);
  return torque;
}

double hardening(const Experiment& bar) {
  const std::vector<double> torque = scaled_torque(bar, 0.01, 0.2);
  return torque[1] - torque[0];
}

TEST(Paper, StressRisesWithRadius) {
  for (const Scheme scheme : {Scheme::graded, Scheme::paper}) {
    for (const double twist : {10, 30, 50}) EXPECT_TRUE(std::ranges::is_sorted(bar_fields(twist, scheme).tau)) << twist;
  }
}

TEST(Paper, ExcessDislocationsFirstSitInAnOuterRing) {
  const RadialFields fields = bar_fields(0.1, Scheme::graded);
  const double peak = std::ranges::max(fields.rho_g);
  EXPECT_GT(peak, 1e8);
  for (std::size_t j = 0; j < fields.radius.size(); ++j) {
    const double x = fields.radius[j] / paper_bar().radius;
    EXPECT_TRUE(x > 0.15 || fields.rho_g[j] < 1e-3 * peak) << x;
    EXPECT_TRUE(x < 0.3 || x > 0.99 || fields.rho_g[j] > 0.5 * peak) << x;
  }
}

TEST(Paper, SmallerWiresHardenFasterButYieldAlike) {
  EXPECT_GT(hardening(paper_wire(25e-6)), 1.2 * hardening(paper_wire(50e-6)));
  EXPECT_GT(hardening(paper_wire(50e-6)), 1.2 * hardening(paper_wire(100e-6)));
  const auto yield = [](double radius) { return scaled_torque(paper_wire(radius), 3e-4, 1e-3)[0]; };
  EXPECT_NEAR(yield(25e-6) / yield(100e-6), 1, 0.02);
}

TEST(Paper, FasterTwistingHardensMore) {
  double slower = 0;
  for (const double rate : {0.25, 2.5, 25.0}) {
    Experiment bar = paper_bar();
    bar.program.front().rate = rate * degree;
    EXPECT_GT(hardening(bar), 1.01 * slower) << rate;
    slower = hardening(bar);
  }
}

TEST(Tube, WithoutBackStressIsTheDifferenceOfTwoBars) {
  Parameters parameters = paper_copper;
  parameters[Parameter::k0] = 1e-2;
  parameters[Parameter::k1] = 1e3;
  const Experiment bar = paper_bar();
  Experiment core = bar;
  Experiment tube = bar;
  core.radius = tube.inner_radius = 0.6 * bar.radius;
  const std::vector<LoadPoint> points = points_along(bar, 40, 3);

  for (const SolverKind kind : {SolverKind::fast, SolverKind::bdf, SolverKind::arkimex}) {
    const auto solver = make_solver({.kind = kind});
    std::vector<double> difference = solver->solve(bar, parameters, points)->response;
    const std::vector<double> inner = solver->solve(core, parameters, points)->response;
    for (std::size_t i = 0; i < points.size(); ++i) difference[i] -= inner[i];
    EXPECT_LT(error_over_peak(solver->solve(tube, parameters, points)->response, difference), stated_accuracy)
        << name_of(kind);
  }
}

}  // namespace
}  // namespace tdtfit::solver
