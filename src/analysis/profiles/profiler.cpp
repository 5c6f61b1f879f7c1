#include "analysis/profiles/profiler.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

namespace tdtfit::analysis {
namespace {

using search::Derivatives, search::Evaluation;

/// Relaxed bounds reach this fraction of a parameter's default range, in logarithms, past its own and default bounds.
constexpr double relaxation = 0.5;

/// A pin pulls with this many thresholds of cost at the distance of one step.
constexpr double pin_stiffness = 100;

/// A pinned fit is good enough when it could gain no more than this fraction of the threshold.
constexpr double pin_tolerance = 4e-3;

/// An interval rests on a trusted bound if it would be this much wider without it.
constexpr double much_wider = 1.5;

Evaluation evaluate_optimum(problem::FitProblem& problem, const Eigen::VectorXd& x) {
  std::optional<Evaluation> evaluation = problem.evaluate(x, Derivatives::yes);
  if (!evaluation) throw std::runtime_error("the best fit cannot be assessed: the fast solver has no solution there");
  return std::move(*evaluation);
}

problem::Settings relaxed_settings(const problem::FitProblem& problem, const std::vector<std::size_t>& trusted) {
  problem::Settings settings = problem.settings();
  for (std::size_t row = 0; row < settings.size(); ++row) {
    problem::Setting& setting = settings[row];
    if (setting.fixed() || std::ranges::count(trusted, row) > 0) continue;
    const model::ParameterSpec& spec = problem.law().info[row];
    const double factor = std::pow(spec.max / spec.min, relaxation);
    setting.min = std::min(setting.min, spec.min) / factor;
    setting.max = std::max(setting.max, spec.max) * factor;
  }
  return settings;
}

/// A problem with one more residual, which pulls a quantity toward a target. It keeps the best fit that it has seen.
class Pinned final : public search::LeastSquaresProblem {
 public:
  Pinned(problem::FitProblem& problem, const Estimand& estimand, Fit start, double target, double step,
         double threshold)
      : problem_(problem),
        estimand_(estimand),
        best_(std::move(start)),
        target_(target),
        stiffness_(std::sqrt(pin_stiffness * threshold) / step),
        threshold_(threshold) {}

  Fit take_best() { return std::move(best_); }

  int dimension() const override { return problem_.dimension(); }
  void make_admissible(Eigen::VectorXd& x, const std::vector<int>& /*held*/) const override {
    problem_.make_admissible(x, estimand_.variable ? std::vector{*estimand_.variable} : std::vector<int>{});
  }

  std::optional<Evaluation> evaluate(const Eigen::VectorXd& x, Derivatives derivatives) override {
    if (x == best_.x) return with_pull(best_);
    const std::optional<EstimandValue> reading = estimand_.read(problem_.values_of(estimand_.test, x));
    std::optional<Evaluation> evaluation = reading ? problem_.evaluate(x, derivatives) : std::nullopt;
    if (!evaluation) return std::nullopt;
    const double cost = evaluation->cost();
    Fit fit{.bounds = best_.bounds, .x = x, .evaluation = std::move(*evaluation), .reading = *reading, .cost = cost};
    Evaluation pulled = with_pull(fit);
    if (derivatives == Derivatives::yes && total(fit) < total(best_)) best_ = std::move(fit);
    return pulled;
  }

 private:
  double pull(const Fit& fit) const { return stiffness_ * (fit.reading.coordinate - target_); }
  double total(const Fit& fit) const { return fit.cost + pull(fit) * pull(fit); }

  Evaluation with_pull(const Fit& fit) const {
    const Eigen::VectorXd gradient = gradient_in_box(problem_, estimand_.test, fit.reading.slopes);
    search::ResidualBlock block{.residuals = Eigen::VectorXd::Constant(1, pull(fit))};
    block.variables = problem_.variables_of(estimand_.test);
    block.jacobian = stiffness_ * gather(gradient, block.variables).transpose();
    Evaluation evaluation = fit.evaluation;
    evaluation.blocks.push_back(std::move(block));
    // The descent's tolerance is relative, and data without noise have no cost. A constant keeps it meaningful.
    evaluation.blocks.push_back({.residuals = Eigen::VectorXd::Constant(1, std::sqrt(threshold_))});
    return evaluation;
  }

  problem::FitProblem& problem_;
  const Estimand& estimand_;
  Fit best_;
  double target_;
  double stiffness_;
  double threshold_;
};

}  // namespace

Optimum::Optimum(problem::FitProblem& problem, const Eigen::VectorXd& place)
    : x(place),
      evaluation(evaluate_optimum(problem, place)),
      cost(evaluation.cost()),
      noise(estimate_noise(problem, evaluation)),
      typical_threshold(noise_in_offset(noise).threshold()),
      linearisation(evaluation, problem.dimension(), noise, box_deviation) {}

double Optimum::rise_to(const Evaluation& other) const {
  std::vector<Eigen::VectorXd> change;
  for (std::size_t block = 0; block < noise.size(); ++block) {
    change.emplace_back(other.blocks[block].residuals - evaluation.blocks[block].residuals);
  }
  return (other.cost() - cost) / noise_in(noise, change).threshold();
}

Profiler::Profiler(problem::FitProblem& problem, const Optimum& optimum, std::vector<std::size_t> trusted,
                   solver::Heartbeat heartbeat)
    : own_(problem),
      optimum_(optimum),
      trusted_(std::move(trusted)),
      relaxed_(problem.study(), relaxed_settings(problem, trusted_), problem.options(), std::move(heartbeat),
               problem.law()) {}

Fit Profiler::at_optimum(const Estimand& estimand) const {
  return {.x = optimum_.x,
          .evaluation = optimum_.evaluation,
          .reading = estimand.read(own_.values_of(estimand.test, optimum_.x)).value(),
          .cost = optimum_.cost};
}

std::optional<Fit> Profiler::at(const Estimand& estimand, const Eigen::VectorXd& x) {
  const std::optional<EstimandValue> reading = estimand.read(own_.values_of(estimand.test, x));
  const std::optional<Evaluation> evaluation = own_.evaluate(x, Derivatives::yes);
  if (!reading || !evaluation) return std::nullopt;
  return Fit{Bounds::own, x, *evaluation, *reading, evaluation->cost(), optimum_.rise_to(*evaluation)};
}

Fit Profiler::pin(const Estimand& estimand, const Fit& from, double target, double step) {
  const Eigen::VectorXd gradient = gradient_in_box(own_, estimand.test, from.reading.slopes);
  const double threshold = optimum_.linearisation.spread(gradient).threshold;
  Pinned pinned(from.bounds == Bounds::own ? own_ : relaxed_, estimand, from, target, step, threshold);
  const search::DescentOptions options{.max_evaluations = 120,
                                       .cost_tolerance = pin_tolerance * threshold / (optimum_.cost + threshold)};
  const bool converged = search::descend(pinned, from.x, options).converged;
  Fit fit = pinned.take_best();
  fit.rise = optimum_.rise_to(fit.evaluation);
  fit.converged = converged;
  return fit;
}

Fit Profiler::relax(Fit fit) const {
  if (fit.bounds == Bounds::relaxed) return fit;
  const auto growth = [&](int i) { return relaxed_.variables()[i].log_range() / own_.variables()[i].log_range(); };
  for (int i = 0; i < own_.dimension(); ++i) {
    if (!is_trusted(i)) fit.x[i] = relaxed_.variables()[i].place_of(own_.variables()[i].value_at(fit.x[i]));
  }
  for (search::ResidualBlock& block : fit.evaluation.blocks) {
    for (int column = 0; column < block.jacobian.cols(); ++column) {
      block.jacobian.col(column) *= growth(block.variables[column]);
    }
  }
  fit.bounds = Bounds::relaxed;
  return fit;
}

double Profiler::unbounded_half_width(const Estimand& estimand, const Fit& fit) const {
  Evaluation evaluation = relax(fit).evaluation;
  for (search::ResidualBlock& block : evaluation.blocks) {
    for (int column = 0; column < block.jacobian.cols(); ++column) {
      if (is_trusted(block.variables[column])) block.jacobian.col(column).setZero();
    }
  }
  return linear_half_width(estimand, fit.reading, std::move(evaluation));
}

bool Profiler::leans_on_trust(const Estimand& estimand, const Fit& fit) const {
  bool on_bound = false;
  for (int i = 0; i < own_.dimension(); ++i) on_bound = on_bound || (is_trusted(i) && fit.x[i] >= 1);
  return on_bound && linear_half_width(estimand, fit.reading, relax(fit).evaluation) >
                         much_wider * unbounded_half_width(estimand, fit);
}

double Profiler::linear_half_width(const Estimand& estimand, const EstimandValue& reading, Evaluation relaxed) const {
  constexpr double reach = 5;  // widths of the relaxed box: far more than a profile can travel
  const Linearisation linearisation(std::move(relaxed), own_.dimension(), optimum_.noise, reach);
  return linearisation.spread(gradient_in_box(relaxed_, estimand.test, reading.slopes)).half_width();
}

bool Profiler::is_trusted(int variable) const {
  return std::ranges::count(trusted_, own_.variables()[variable].row) > 0;
}

}  // namespace tdtfit::analysis
