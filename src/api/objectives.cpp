#include "tdtfit/objectives.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/posterior/stored.hpp"
#include "api/checks.hpp"
#include "api/runs.hpp"
#include "problem/posterior.hpp"

namespace tdtfit {
namespace {

/// The place in the unit box of a logarithm, or nothing outside the bounds. The logarithm of a bound may round past it.
std::optional<double> place_of(const problem::Variable& variable, double logarithm) {
  constexpr double rounding = 1e-12;
  const double place = (logarithm - std::log(variable.min)) / variable.log_range();
  return place >= -rounding && place <= 1 + rounding ? std::optional(std::clamp(place, 0.0, 1.0)) : std::nullopt;
}

}  // namespace

struct LeastSquares::State {
  problem::FitProblem problem;
  std::vector<Variable> variables{};
  std::vector<int> axes{};  ///< Of the problem's unit box, for each of the variables.
  Eigen::VectorXd start{};  ///< In the box. The inert axes stay there.
  std::size_t size = 0;
};

LeastSquares::LeastSquares(const Study& study) {
  api::check(study);
  state_ = std::make_unique<State>(State{problem::FitProblem(study, {})});
  auto& [problem, variables, axes, start, size] = *state_;
  start.resize(problem.dimension());
  for (int axis = 0; axis < problem.dimension(); ++axis) {
    const problem::Variable& variable = problem.variables()[axis];
    const double value = problem.settings()[variable.row].start.value_or(variable.prior.median);
    start[axis] = std::clamp(variable.place_of(value), 0.0, 1.0);
  }
  problem.make_admissible(start, {});
  for (int axis = 0; axis < problem.dimension(); ++axis) {
    const problem::Variable& variable = problem.variables()[axis];
    if (variable.inert) continue;
    axes.push_back(axis);
    variables.push_back({Draws::name_of(variable.name, variable.sample), std::log(variable.min), std::log(variable.max),
                         std::log(variable.value_at(start[axis]))});
  }
  for (const std::size_t test : problem.fitted_tests()) size += study.tests[test].points.size();
}

LeastSquares::LeastSquares(LeastSquares&& other) noexcept = default;
LeastSquares::~LeastSquares() = default;

const std::vector<LeastSquares::Variable>& LeastSquares::variables() const { return state_->variables; }

std::size_t LeastSquares::size() const { return state_->size; }

Outcome<LeastSquares::Residuals> LeastSquares::evaluate(std::span<const double> x, bool with_jacobian) {
  auto& [problem, variables, axes, start, size] = *state_;
  api::check_size(x.size(), "x", axes.size(), "variable");
  Eigen::VectorXd point = start;
  for (std::size_t i = 0; i < axes.size(); ++i) {
    const std::optional<double> place = place_of(problem.variables()[axes[i]], x[i]);
    if (!place) return Failure{Failure::Kind::infeasible, variables[i].name + " is outside its bounds"};
    point[axes[i]] = *place;
  }
  const auto found = problem.evaluate(point, with_jacobian ? search::Derivatives::yes : search::Derivatives::no);
  if (!found) {
    return problem.failure_at(point).value_or(Failure{Failure::Kind::not_converged, "the derivatives overflowed"});
  }
  const Eigen::VectorXd values = found->stacked_residuals();
  Residuals residuals{.values = {values.begin(), values.end()}};
  if (!with_jacobian) return residuals;
  const Eigen::MatrixXd in_box = found->stacked_jacobian(problem.dimension());
  for (Eigen::Index row = 0; row < in_box.rows(); ++row) {
    for (const int axis : axes) residuals.jacobian.push_back(in_box(row, axis) / problem.variables()[axis].log_range());
  }
  return residuals;
}

struct PosteriorDensity::State {
  State(const Result& result, problem::FitProblem problem)
      : posterior(problem, analysis::likelihood_of(result, problem)),
        draws(analysis::draws_of(result, problem, posterior.errors().scales)) {}

  problem::Posterior posterior;
  std::vector<sampling::Draw> draws;
  std::vector<std::string> names;
};

PosteriorDensity::PosteriorDensity(const RunSource& run) {
  const Run fit = api::fitted_run(run);
  SolverOptions fast = fit.solver;
  fast.kind = SolverKind::fast;
  state_ = std::make_unique<State>(*fit.result, problem::FitProblem(fit.study, fast));
  for (const problem::Variable& variable : state_->posterior.problem().variables()) {
    state_->names.push_back(Draws::name_of(variable.name, variable.sample));
  }
  for (const sampling::Scale& scale : state_->posterior.errors().scales) state_->names.push_back(scale.name);
}

PosteriorDensity::PosteriorDensity(PosteriorDensity&& other) noexcept = default;
PosteriorDensity::~PosteriorDensity() = default;

const std::vector<std::string>& PosteriorDensity::names() const { return state_->names; }

std::vector<double> PosteriorDensity::draws() const {
  const std::vector<problem::Variable>& variables = state_->posterior.problem().variables();
  std::vector<double> rows;
  for (const auto& [x, log_scales] : state_->draws) {
    for (int i = 0; i < x.size(); ++i) rows.push_back(std::log(variables[i].value_at(x[i])));
    rows.insert(rows.end(), log_scales.begin(), log_scales.end());
  }
  return rows;
}

double PosteriorDensity::log_density(std::span<const double> x) {
  constexpr double impossible = -std::numeric_limits<double>::infinity();
  problem::Posterior& posterior = state_->posterior;
  api::check_size(x.size(), "x", names().size(), "of the names");
  const std::span log_scales = x.subspan(posterior.dimension());
  sampling::Draw draw{Eigen::VectorXd(posterior.dimension()),
                      Eigen::VectorXd::Map(log_scales.data(), std::ssize(log_scales))};
  for (int axis = 0; axis < posterior.dimension(); ++axis) {
    const std::optional<double> place = place_of(posterior.problem().variables()[axis], x[axis]);
    if (!place) return impossible;
    draw.x[axis] = *place;
  }
  const double density = posterior.log_density(draw);
  return std::isnan(density) ? impossible : density;  // A scale that overflows must not stop a sampler.
}

}  // namespace tdtfit
