#include "solver/petsc/dae.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <numeric>
#include <random>

#include "model/named_values.hpp"
#include "solver/solver.hpp"
#include "support/specimens.hpp"

namespace tdtfit::solver::petsc {
namespace {

using namespace tdtfit::testing;
using Vector = std::vector<double>;

constexpr double shift = 3e3;

/// Calls `check` for wires in which the back stress matters and is far from linear, on node counts that leave spare
/// lanes.
void for_each_system(const std::function<void(Dae&)>& check) {
  const auto run = [&](const Experiment& experiment, const SolverOptions& options) {
    Parameters parameters = paper_copper;
    parameters[Parameter::k0] = 2e-8;
    const model::Values values = model::values_of(parameters);
    const auto equations = tdt_law().bind(experiment, values, false);
    Dae dae(*equations, experiment.kind, options);
    Vector y(dae.size());
    dae.set_initial_state(y);
    dae.begin({.start = 0.01, .direction = -1, .rate = 1e-3}, y);
    check(dae);
  };
  Experiment wire = paper_wire(8e-6);
  run(wire, {.nodes = 11});
  run(wire, {.scheme = Scheme::paper, .nodes = 11});
  wire.inner_radius = 3e-6;
  run(wire, {.nodes = 10});
  wire.kind = TestKind::uniaxial;
  run(wire, {});
}

/// Near steady flow, in either direction.
Vector random_state(const Dae& dae, std::mt19937_64& random) {
  Vector y(dae.size());
  const std::size_t n = dae.section().size();
  for (std::size_t j = 0; j < n; ++j) {
    y[j] = (j % 2 == 0 ? 1 : -1) * log_uniform(random, 1.1, 1.2);
    y[n + j] = log_uniform(random, 0.01, 0.05);
    y[2 * n + j] = log_uniform(random, 0.18, 0.23);
    y[y.size() - n + j] = log_uniform(random, 1e-4, 1e-3);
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
  for_each_system([&](Dae& dae) {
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
  });
}

TEST(Dae, SolvesAndMultipliesByTheJacobian) {
  std::mt19937_64 random(2);
  for_each_system([&](Dae& dae) {
    const Vector y = random_state(dae, random);
    const Vector expected = random_state(dae, random);
    Vector b;
    for (const Vector& row : dense_jacobian(dae, y))
      b.push_back(std::inner_product(row.begin(), row.end(), expected.begin(), 0.0));
    Vector solution(y.size());
    dae.factor(shift, y);
    dae.solve(b, solution);
    for (std::size_t i = 0; i < y.size(); ++i) EXPECT_NEAR(solution[i] / expected[i], 1, 1e-9) << i;

    Vector product(y.size());
    dae.multiply(expected, product);
    for (std::size_t i = 0; i < y.size(); ++i) EXPECT_NEAR(product[i] / b[i], 1, 1e-12) << i;
  });
}

}  // namespace
}  // namespace tdtfit::solver::petsc
