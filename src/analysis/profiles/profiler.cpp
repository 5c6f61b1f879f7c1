#include "analysis/profiles/profiler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tdtfit::analysis {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;
using search::Derivatives, search::Evaluation;

/// About the standard deviation of a variable that is only known to lie in the unit box.
constexpr double box_deviation = 0.3;

/// In widths of the relaxed box: far more than a profile can travel.
constexpr double unbounded_reach = 5;

/// Relaxed bounds reach this fraction of a parameter's default range, in logarithms, past its own and default bounds.
constexpr double relaxation = 0.5;

/// A pin pulls with this many thresholds of cost at the distance of one step.
constexpr double pin_stiffness = 100;

/// A pinned fit is good enough when it could gain no more than this fraction of the threshold, which moves a limit by
/// half as much of the half-width. Few fits take more evaluations.
constexpr double pin_tolerance = 0.01;
constexpr int pin_evaluations = 80;

problem::Settings relaxed_settings(const problem::FitProblem& problem) {
  problem::Settings settings = problem.settings();
  for (std::size_t row = 0; row < settings.size(); ++row) {
    problem::Setting& setting = settings[row];
    if (setting.fixed()) continue;
    const model::ParameterSpec& spec = problem.law().info[row];
    const double factor = std::pow(spec.max / spec.min, relaxation);
    setting.min = std::min(setting.min, spec.min) / factor;
    setting.max = std::max(setting.max, spec.max) * factor;
  }
  return settings;
}

/// A problem with one more residual, which pulls a variable toward a target. It keeps the best fit that it has seen.
class Pinned final : public search::LeastSquaresProblem {
 public:
  /// The target and the step are in the unit box.
  Pinned(Deviance& deviance, int variable, Fit start, double target, double step)
      : deviance_(deviance),
        variable_(variable),
        best_(std::move(start)),
        target_(target),
        stiffness_(std::sqrt(pin_stiffness * threshold) / step) {}

  Fit take_best() { return std::move(best_); }

  int dimension() const override { return deviance_.dimension(); }
  void make_admissible(VectorXd& x, const std::vector<int>& /*held*/) const override {
    deviance_.make_admissible(x, {variable_});
  }

  std::optional<Evaluation> evaluate(const VectorXd& x, Derivatives derivatives) override {
    if (x == best_.x) return with_pull(best_.evaluation, x);
    std::optional<Evaluation> evaluation = deviance_.evaluate(x, derivatives);
    if (!evaluation) return std::nullopt;
    const double cost = evaluation->cost();
    if (derivatives == Derivatives::yes && cost + std::pow(pull(x), 2) < best_.cost + std::pow(pull(best_.x), 2)) {
      best_ = {.bounds = best_.bounds, .x = x, .evaluation = *evaluation, .cost = cost};
    }
    return with_pull(std::move(*evaluation), x);
  }

 private:
  double pull(const VectorXd& x) const { return stiffness_ * (x[variable_] - target_); }

  Evaluation with_pull(Evaluation evaluation, const VectorXd& x) const {
    // The descent's tolerance is relative, and data without noise have no cost. A constant keeps it meaningful.
    evaluation.blocks.push_back(
        {Eigen::Vector2d(pull(x), std::sqrt(threshold)), {variable_}, Eigen::Vector2d(stiffness_, 0)});
    return evaluation;
  }

  Deviance& deviance_;
  int variable_;
  Fit best_;
  double target_;
  double stiffness_;
};

}  // namespace

std::optional<Evaluation> Deviance::evaluate(const VectorXd& x, Derivatives derivatives) {
  std::optional<Evaluation> evaluation = likelihood_.evaluate(problem_, x, derivatives);
  if (!evaluation) return std::nullopt;
  return whitening_(std::move(*evaluation));
}

MatrixXd linearised_covariance(const Evaluation& evaluation, int dimension, double reach) {
  MatrixXd covariance = MatrixXd::Identity(dimension, dimension);
  const sampling::Cholesky factor(evaluation.curvature(dimension) + covariance / (reach * reach));
  factor.solve(covariance);
  factor.solve_transposed(covariance);
  return covariance;
}

Optimum::Optimum(Deviance& deviance, const VectorXd& place)
    : x(place),
      evaluation(deviance.evaluate(place, Derivatives::yes).value()),
      cost(evaluation.cost()),
      covariance(linearised_covariance(evaluation, deviance.dimension(), box_deviation)) {}

Profiler::Profiler(Deviance& deviance, const Optimum& optimum, int variable, solver::Heartbeat heartbeat)
    : own_(deviance),
      optimum_(optimum),
      variable_(variable),
      relaxed_problem_(deviance.problem().study(), relaxed_settings(deviance.problem()), deviance.problem().options(),
                       std::move(heartbeat), deviance.problem().law()),
      relaxed_(relaxed_problem_, deviance) {}

double Profiler::min() const { return std::log(own_.problem().variables()[variable_].min); }

double Profiler::max() const { return std::log(own_.problem().variables()[variable_].max); }

double Profiler::span() const {
  const model::ParameterSpec& spec = own_.problem().law().info[own_.problem().variables()[variable_].row];
  return std::max(max() - min(), std::log(spec.max / spec.min));
}

Fit Profiler::at_optimum() const {
  return {Bounds::own, optimum_.x, optimum_.evaluation, coordinate_at(optimum_.x), optimum_.cost};
}

std::optional<Fit> Profiler::at(const VectorXd& x, Bounds bounds) {
  const std::optional<Evaluation> evaluation = within(bounds).evaluate(x, Derivatives::yes);
  if (!evaluation) return std::nullopt;
  const double cost = evaluation->cost();
  return Fit{bounds, x, *evaluation, coordinate_at(x, bounds), cost, (cost - optimum_.cost) / threshold};
}

Fit Profiler::pin(const Fit& from, double target, double step) {
  const problem::Variable& axis = within(from.bounds).problem().variables()[variable_];
  Pinned pinned(within(from.bounds), variable_, from, axis.place_of(std::exp(target)), step / axis.log_range());
  const search::DescentOptions options{.max_evaluations = pin_evaluations,
                                       .cost_tolerance = pin_tolerance * threshold / (optimum_.cost + threshold)};
  const bool converged = search::descend(pinned, from.x, options).converged;
  Fit fit = pinned.take_best();
  fit.coordinate = coordinate_at(fit.x, fit.bounds);
  fit.rise = (fit.cost - optimum_.cost) / threshold;
  fit.converged = converged;
  return fit;
}

Fit Profiler::relax(Fit fit) const {
  if (fit.bounds == Bounds::relaxed) return fit;
  const std::vector<problem::Variable>& own = own_.problem().variables();
  const std::vector<problem::Variable>& relaxed = relaxed_problem_.variables();
  for (int i = 0; i < own_.dimension(); ++i) fit.x[i] = relaxed[i].place_of(own[i].value_at(fit.x[i]));
  for (search::ResidualBlock& block : fit.evaluation.blocks) {
    for (int column = 0; column < block.jacobian.cols(); ++column) {
      const int i = block.variables[column];
      block.jacobian.col(column) *= relaxed[i].log_range() / own[i].log_range();
    }
  }
  fit.bounds = Bounds::relaxed;
  return fit;
}

double Profiler::linear_half_width() const {
  return std::sqrt(threshold * optimum_.covariance(variable_, variable_)) * (max() - min());
}

double Profiler::unbounded_half_width(const Fit& fit) const {
  const MatrixXd covariance = linearised_covariance(relax(fit).evaluation, own_.dimension(), unbounded_reach);
  return std::sqrt(threshold * covariance(variable_, variable_)) * relaxed_problem_.variables()[variable_].log_range();
}

double Profiler::coordinate_at(const VectorXd& x, Bounds bounds) const {
  return std::log((bounds == Bounds::own ? own_ : relaxed_).problem().variables()[variable_].value_at(x[variable_]));
}

}  // namespace tdtfit::analysis
