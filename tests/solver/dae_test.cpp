#include "solver/petsc/dae.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>

#include "support/specimens.hpp"

namespace tdtfit::solver::petsc {
namespace {

using namespace tdtfit::testing;
using Vector = std::vector<double>;

constexpr double shift = 3e3;

/// A wire in which the back stress matters and is far from linear, on a node count that leaves spare lanes.
std::vector<Dae> systems() {
  const Experiment wire = paper_wire(8e-6);
  Experiment tube = wire;
  tube.inner_radius = 3e-6;
  Experiment point = wire;
  point.kind = TestKind::uniaxial;
  Parameters parameters = paper_copper;
  parameters[Parameter::k0] = 2e-8;
  std::vector<Dae> all = {Dae(wire, parameters, {.nodes = 11}), Dae(tube, parameters, {.nodes = 10}),
                          Dae(wire, parameters, {.scheme = Scheme::paper, .nodes = 11}), Dae(point, parameters, {})};
  for (Dae& dae : all) dae.begin({.start = 0.01, .direction = -1, .rate = 1e-3});
  return all;
}

/// Near steady flow, in either direction.
Vector random_state(const Dae& dae, std::mt19937_64& random) {
  Vector y(dae.size());
  const Unknowns parts{std::span(y)};
  for (std::size_t j = 0; j < parts.u.size(); ++j) {
    parts.u[j] = (j % 2 == 0 ? 1 : -1) * log_uniform(random, 1.1, 1.2);
    parts.sigma[j] = log_uniform(random, 0.01, 0.05);
    parts.chi[j] = log_uniform(random, 0.18, 0.23);
    parts.beta[j] = log_uniform(random, 1e-4, 1e-3);
  }
  return y;
}

std::vector<Vector> dense_jacobian(Dae& dae, const Vector& y) {
  std::vector<Vector> matrix(y.size(), Vector(y.size()));
  dae.visit_jacobian(shift, y, [&](std::size_t row, std::size_t column, double value) { matrix[row][column] = value; });
  return matrix;
}

/// The residual with one unknown moved, and its rate with it.
Vector moved_residual(Dae& dae, Vector y, std::size_t column, double step) {
  Vector y_dot(y.size());
  Vector f(y.size());
  y[column] += step;
  y_dot[column] = shift * step;
  dae.residual(0.004, y, y_dot, f);
  return f;
}

TEST(Dae, JacobianMatchesDifferences) {
  std::mt19937_64 random(1);
  for (Dae& dae : systems()) {
    const Vector y = random_state(dae, random);
    const std::vector<Vector> matrix = dense_jacobian(dae, y);
    for (std::size_t column = 0; column < y.size(); ++column) {
      const double step = 1e-6 * std::abs(y[column]);
      const Vector above = moved_residual(dae, y, column, step);
      const Vector below = moved_residual(dae, y, column, -step);
      for (std::size_t row = 0; row < y.size(); ++row) {
        const double rounding = 1e-13 * std::abs(above[row]) / step;
        EXPECT_NEAR(matrix[row][column], (above[row] - below[row]) / (2 * step),
                    1e-6 * std::abs(matrix[row][column]) + rounding)
            << row << ", " << column;
      }
    }
  }
}

TEST(Dae, SolveInvertsTheJacobian) {
  std::mt19937_64 random(2);
  for (Dae& dae : systems()) {
    const Vector y = random_state(dae, random);
    const Vector expected = random_state(dae, random);
    Vector b;
    for (const Vector& row : dense_jacobian(dae, y))
      b.push_back(std::inner_product(row.begin(), row.end(), expected.begin(), 0.0));
    Vector solution(y.size());
    dae.factor(shift, y);
    dae.solve(b, solution);
    for (std::size_t i = 0; i < y.size(); ++i) EXPECT_NEAR(solution[i] / expected[i], 1, 1e-9) << i;
  }
}

}  // namespace
}  // namespace tdtfit::solver::petsc
