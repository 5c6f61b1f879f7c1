#include "problem/measurement/misfit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <stdexcept>

#include "problem/conditions.hpp"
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

/// A model that errs in the shapes of the curves errs in their levels too. The least-squares fits of five real
/// campaigns miss the levels by up to three times as much. This is a judgement above that, since the least misfit in
/// shape is smaller than theirs.
constexpr double level_over_shape = 5;

/// The parameters can follow the levels of this many conditions: their mean, and a trend in temperature and in rate.
constexpr double followed_levels = 3;

/// The mean square of the residuals of some tests, beyond what their noise explains.
class Excess {
 public:
  /// Returns the test's own mean square beyond its noise. Each bin counts by its points, as in least squares.
  double add(const Measurement& measurement, const VectorXd& residuals) {
    const VectorXd weights = measurement.bins().shares().cwiseSqrt();
    const MatrixXd noise = weights.asDiagonal() * measurement.noise_covariance() * weights.asDiagonal();
    const double own = weights.cwiseProduct(residuals).squaredNorm() - noise.trace();
    squares_ += own;
    chance_variance_ += 2 * noise.squaredNorm();
    ++tests_;
    return std::max(own, 0.0);
  }
  double mean_square() const { return std::max(squares_ - significant * std::sqrt(chance_variance_), 0.0) / tests_; }

 private:
  double squares_ = 0;
  double chance_variance_ = 0;
  double tests_ = 0;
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

/// The mean square of the misfit in shape that no choice of parameters removes.
double least_shape_misfit(FitProblem& problem, const std::vector<Measurement>& measurements, const VectorXd& x) {
  Shapes unbending(problem, measurements);
  const VectorXd unbent =
      measurements.size() > 1 ? search::descend(unbending, x, {.max_evaluations = unbending_evaluations}).x : x;
  std::optional<search::Evaluation> shapes = unbending.evaluate(unbent, search::Derivatives::yes);
  if (!shapes) shapes = unbending.evaluate(x, search::Derivatives::yes);
  const std::vector<VectorXd> remainders = after_step(*shapes, problem.dimension());
  Excess excess;
  for (std::size_t i = 0; i < measurements.size(); ++i) excess.add(measurements[i], remainders[i]);
  return excess.mean_square();
}

/// The fitted tests of each condition, but apart where they have parameters of their own.
std::vector<Replicates> replicates_in(const FitProblem& problem) {
  const std::vector<std::size_t>& fitted = problem.fitted_tests();
  std::vector<Replicates> groups;
  for (const Condition& condition : conditions_of(problem.study())) {
    const std::ptrdiff_t first = std::ssize(groups);
    for (const std::size_t test : condition.tests) {
      if (!problem.study().tests[test].fitted()) continue;
      const auto group = std::find_if(groups.begin() + first, groups.end(), [&](const Replicates& others) {
        return problem.variables_of(fitted[others.front()]) == problem.variables_of(test);
      });
      (group == groups.end() ? groups.emplace_back() : *group)
          .push_back(std::ranges::find(fitted, test) - fitted.begin());
    }
  }
  return groups;
}

/// A file that is listed twice is one specimen.
std::vector<Replicates> without_copies(const std::vector<Replicates>& groups, const FitProblem& problem) {
  const auto data_of = [&](std::size_t block) -> const std::vector<double>& {
    return problem.study().tests[problem.fitted_tests()[block]].measured;
  };
  std::vector<Replicates> distinct;
  for (const Replicates& group : groups) {
    Replicates& kept = distinct.emplace_back();
    for (const std::size_t block : group) {
      if (std::ranges::find(kept, data_of(block), data_of) == kept.end()) kept.push_back(block);
    }
  }
  return distinct;
}

/// How many of the groups' levels the parameters cannot follow. Each sample with parameters of its own follows one
/// more.
double free_levels(const FitProblem& problem, std::size_t groups) {
  std::set<std::vector<int>> materials;
  for (const std::size_t test : problem.fitted_tests()) materials.insert(problem.variables_of(test));
  return std::max(static_cast<double>(groups) - followed_levels - static_cast<double>(materials.size() - 1), 0.0);
}

/// Splits the residuals of the least-squares fit, less the differences between replicates, into misfit and scatter.
///
/// The misfit in shape is the model's. The rest is mostly in the levels, where one specimen cannot tell misfit from
/// scatter. It is misfit as far as the shapes show the model to be wrong, and as far as scatter cannot explain it.
void add_misfit(Evidence& evidence, const FitProblem& problem, const std::vector<VectorXd>& residuals,
                const std::vector<double>& log_strengths, double in_shape) {
  const std::optional<double>& stated = problem.study().scatter;
  const double scatter = stated.value_or(ScatterPosterior(evidence.replicates.spread).root_mean_square());
  const auto tests = static_cast<double>(residuals.size());
  std::vector<double> own(residuals.size());
  Excess total;
  double of_scatter = 0;
  for (const Replicates& group : evidence.groups) {
    const auto size = static_cast<double>(group.size());
    double mean = 0;
    for (const std::size_t i : group) mean += log_strengths[i] / size;
    for (const std::size_t i : group) {
      const Measurement& measurement = evidence.measurements[i];
      own[i] = total.add(measurement, residuals[i] + (log_strengths[i] - mean) * measurement.measured());
      of_scatter += scatter * scatter * measurement.mean_square() / (size * tests);
    }
  }
  const double rest = std::max(total.mean_square() - in_shape, 0.0);
  const double in_level = std::min(rest, std::max(std::pow(level_over_shape, 2) * in_shape, rest - of_scatter));
  const double sum = std::accumulate(own.begin(), own.end(), 0.0);
  for (const double square : own) {
    evidence.misfits.push_back(std::sqrt((in_shape + in_level) * (sum > 0 ? tests * square / sum : 1)));
  }

  // Levels that were counted as misfit leave nothing over for scatter: a conjugate update of its variance with zeros.
  if (stated || !(in_shape + in_level > 0)) return;
  const double known = prior_freedom + evidence.replicates.spread.freedom;
  const double counted = (in_shape + in_level) / (in_shape + rest) * free_levels(problem, evidence.groups.size());
  evidence.separate_share = known / (known + counted);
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

Evidence measure(FitProblem& problem, const VectorXd& x) {
  const std::optional<search::Evaluation> fit = problem.evaluate(x, search::Derivatives::yes);
  if (!fit) throw std::runtime_error("the best fit cannot be assessed: the fast solver has no solution there");
  Evidence evidence{.groups = replicates_in(problem)};
  std::vector<VectorXd> residuals;
  std::vector<double> log_strengths;
  for (const std::size_t index : problem.fitted_tests()) {
    const Test& test = problem.study().tests[index];
    const search::ResidualBlock& at_points = fit->blocks[residuals.size()];
    const double weight = problem.weights(index)[0];
    const VectorXd model =
        at_points.residuals / weight + Eigen::Map<const VectorXd>(test.measured.data(), std::ssize(test.measured));
    Measurement& measurement = evidence.measurements.emplace_back(test, std::span(model.data(), test.measured.size()));
    add_temperature_effect(measurement, problem.solver(), test, problem.values_of(index, x), model);
    residuals.push_back(measurement.reduce(at_points, weight).residuals);
    log_strengths.push_back(measurement.log_strength(residuals.back()));
  }
  evidence.replicates =
      spread_of(log_strengths, without_copies(evidence.groups, problem), problem.study().scatter.has_value());
  add_misfit(evidence, problem, residuals, log_strengths, least_shape_misfit(problem, evidence.measurements, x));
  return evidence;
}

}  // namespace tdtfit::problem
