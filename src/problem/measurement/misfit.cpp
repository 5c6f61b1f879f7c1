#include "problem/measurement/misfit.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "sampling/error_model.hpp"

namespace tdtfit::problem {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;

/// Residuals count as misfit beyond this many standard deviations of what the noise would leave.
constexpr double significant = 2;

/// Least squares bends the curves to follow the specimens' strengths. One linear step takes that out again, as far as a
/// move of about this share of each variable's range can.
constexpr double reach = 0.1;

/// Half of a test's misfit is its own, and half that of the whole study, since one curve may fit well by luck.
constexpr double own_share = 0.5;

/// The sum of the squared residuals of some bins, beyond what their noise explains.
struct Excess {
  double squares = 0;
  double chance_variance = 0;
  double bins = 0;

  double variance() const { return std::max(squares - significant * std::sqrt(chance_variance), 0.0) / bins; }
};

/// The part of the residuals that no strength of the specimen could remove.
search::ResidualBlock shape_of(search::ResidualBlock block, const Measurement& measurement) {
  const VectorXd level = measurement.measured().normalized();
  block.residuals -= level.dot(block.residuals) * level;
  for (auto column : block.jacobian.colwise()) column -= level.dot(column) * level;
  return block;
}

/// The residuals after a damped Gauss-Newton step.
std::vector<VectorXd> after_step(const search::Evaluation& shapes, int dimension) {
  const double variance = shapes.cost() / static_cast<double>(shapes.stacked_residuals().size());
  VectorXd step = VectorXd::Zero(dimension);
  if (variance > 0) {
    const MatrixXd damping = variance / (reach * reach) * MatrixXd::Identity(dimension, dimension);
    const sampling::Cholesky factor(shapes.curvature(dimension) + damping);
    step = -shapes.gradient(dimension);
    factor.solve(step);
    factor.solve_transposed(step);
  }
  std::vector<VectorXd> remainders;
  for (const auto& [residuals, variables, jacobian] : shapes.blocks) {
    VectorXd& remainder = remainders.emplace_back(residuals);
    for (Eigen::Index i = 0; i < jacobian.cols(); ++i) remainder += step[variables[i]] * jacobian.col(i);
  }
  return remainders;
}

}  // namespace

std::vector<Measurement> measure(FitProblem& problem, const VectorXd& x) {
  std::optional<search::Evaluation> shapes = problem.evaluate(x, search::Derivatives::yes);
  if (!shapes) throw std::runtime_error("the best fit cannot be assessed: the fast solver has no solution there");
  std::vector<Measurement> measurements;
  for (const std::size_t index : problem.fitted_tests()) {
    const Test& test = problem.study().tests[index];
    const double weight = problem.weights(index)[0];
    search::ResidualBlock& block = shapes->blocks[measurements.size()];
    const VectorXd model =
        Eigen::Map<const VectorXd>(test.measured.data(), block.residuals.size()) + block.residuals / weight;
    const Measurement& measurement = measurements.emplace_back(test, std::span(model.data(), test.measured.size()));
    block = shape_of(measurement.reduce(block, weight), measurement);
  }

  std::vector<Excess> of_tests;
  Excess of_study;
  for (const VectorXd& remainder : after_step(*shapes, problem.dimension())) {
    const MatrixXd noise = measurements[of_tests.size()].noise_covariance();
    const Excess& excess = of_tests.emplace_back(Excess{
        remainder.squaredNorm() - noise.trace(), 2 * noise.squaredNorm(), static_cast<double>(remainder.size())});
    of_study.squares += excess.squares;
    of_study.chance_variance += excess.chance_variance;
    of_study.bins += excess.bins;
  }
  for (std::size_t i = 0; i < measurements.size(); ++i) {
    measurements[i].set_least_misfit(std::sqrt(std::lerp(of_study.variance(), of_tests[i].variance(), own_share)));
  }
  return measurements;
}

}  // namespace tdtfit::problem
