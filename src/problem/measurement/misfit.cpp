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

/// Least squares bends the curves to follow the specimens' strengths. A short descent on their shapes takes that out
/// again, and a last linear step, of about this share of each variable's range, what the bounds kept it from.
constexpr int unbending_evaluations = 16;
constexpr double reach = 0.1;

/// A rig may well give by this share of the specimen's elastic compliance.
constexpr double likely_give = 0.15;

/// Half of a test's misfit is its own, and half that of the whole study, since one curve may fit well by luck.
constexpr double own_share = 0.5;

/// The sum of the squared residuals of some bins, beyond what their noise explains.
struct Excess {
  double squares = 0;
  double chance_variance = 0;
  double bins = 0;

  double variance() const { return std::max(squares - significant * std::sqrt(chance_variance), 0.0) / bins; }
};

/// The effect of temperature is a difference over this many kelvin, which is far more than the solver's error and too
/// few to bend the curve.
constexpr double warming = 5;

/// The part of the residuals that neither the specimen's strength nor a likely give of the rig could remove.
search::ResidualBlock shape_of(search::ResidualBlock block, const Measurement& measurement) {
  const auto remove = [&](const VectorXd& direction, double damping) {
    const double length = direction.squaredNorm() + damping;
    if (!(length > 0)) return;
    block.residuals -= direction.dot(block.residuals) / length * direction;
    for (auto column : block.jacobian.colwise()) column -= direction.dot(column) / length * direction;
  };
  const VectorXd level = measurement.measured().normalized();
  remove(level, 0);
  const VectorXd give = likely_give * measurement.binned(measurement.influences().give);
  remove(give - level.dot(give) * level, block.residuals.squaredNorm() / static_cast<double>(level.size()));
  return block;
}

/// The shapes of all fitted tests, as a least-squares problem.
class Shapes final : public search::LeastSquaresProblem {
 public:
  Shapes(FitProblem& problem, const std::vector<Measurement>& measurements)
      : problem_(problem), measurements_(measurements) {}

  int dimension() const override { return problem_.dimension(); }
  void make_admissible(VectorXd& x, const std::vector<int>& held) const override { problem_.make_admissible(x, held); }
  std::optional<search::Evaluation> evaluate(const VectorXd& x, search::Derivatives derivatives) override {
    std::optional<search::Evaluation> shapes = problem_.evaluate(x, derivatives);
    for (std::size_t i = 0; shapes && i < measurements_.size(); ++i) {
      const double weight = problem_.weights(problem_.fitted_tests()[i])[0];
      shapes->blocks[i] = shape_of(measurements_[i].reduce(shapes->blocks[i], weight), measurements_[i]);
    }
    return shapes;
  }

 private:
  FitProblem& problem_;
  const std::vector<Measurement>& measurements_;
};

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

void add_temperature_effect(Measurement& measurement, solver::Solver& solver, const Test& test,
                            const model::Values& values, const VectorXd& model) {
  // A warmer specimen may have no solution where the best fit lies on the edge of what is feasible.
  for (const double change : {warming, -warming}) {
    Experiment changed = test.experiment;
    changed.temperature += change;
    if (!(changed.temperature > 0)) return;
    if (const auto other = solver.solve(changed, values, test.points)) {
      const Eigen::Map<const VectorXd> response(other->response.data(), model.size());
      return measurement.set_per_kelvin((response - model) / change);
    }
  }
}

std::vector<Measurement> measure(FitProblem& problem, const VectorXd& x) {
  const std::optional<search::Evaluation> fit = problem.evaluate(x, search::Derivatives::yes);
  if (!fit) throw std::runtime_error("the best fit cannot be assessed: the fast solver has no solution there");
  std::vector<Measurement> measurements;
  for (const std::size_t index : problem.fitted_tests()) {
    const Test& test = problem.study().tests[index];
    VectorXd model = fit->blocks[measurements.size()].residuals / problem.weights(index)[0];
    model += Eigen::Map<const VectorXd>(test.measured.data(), model.size());
    measurements.emplace_back(test, std::span(model.data(), test.measured.size()));
    add_temperature_effect(measurements.back(), problem.solver(), test, problem.values_of(index, x), model);
  }

  Shapes unbending(problem, measurements);
  const VectorXd unbent =
      measurements.size() > 1 ? search::descend(unbending, x, {.max_evaluations = unbending_evaluations}).x : x;
  std::optional<search::Evaluation> shapes = unbending.evaluate(unbent, search::Derivatives::yes);
  if (!shapes) shapes = unbending.evaluate(x, search::Derivatives::yes);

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
