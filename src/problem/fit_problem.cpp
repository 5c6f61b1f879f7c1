#include "problem/fit_problem.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "problem/weights.hpp"

namespace tdtfit::problem {

FitProblem::FitProblem(const Study& study, const SolverOptions& options, solver::Heartbeat heartbeat,
                       const solver::Law& law)
    : FitProblem(study, settings_of(study, law.info), options, std::move(heartbeat), law) {}

FitProblem::FitProblem(Study study, Settings settings, const SolverOptions& options, solver::Heartbeat heartbeat,
                       const solver::Law& law)
    : study_(std::move(study)),
      law_(law),
      settings_(std::move(settings)),
      options_(options),
      heartbeat_(heartbeat),
      solver_(law.make_solver(options, heartbeat)) {
  if (options.kind != SolverKind::fast) {
    SolverOptions fast = options;
    fast.kind = SolverKind::fast;
    derivative_solver_ = law.make_solver(fast, std::move(heartbeat));
    latest_.resize(study_.tests.size());
  }
  const std::vector<double> weights = test_weights(study_.tests);
  for (std::size_t index = 0; index < study_.tests.size(); ++index) {
    const Test& test = study_.tests[index];
    weights_.emplace_back(Eigen::VectorXd::Constant(std::ssize(test.measured), weights[index]));
    if (!test.fitted()) continue;
    fitted_tests_.push_back(index);
    cost_floor_ += std::pow(options.accuracy * peak_response(test), 2) * weights_.back().squaredNorm();
  }
  if (fitted_tests_.empty()) {
    throw InputError("the study has nothing to fit to: give `data` to at least one [[test]] that is not held out");
  }

  variables_ = problem::variables_of(study_, fitted_tests_, law_.info, settings_);
  variables_of_test_.assign(study_.tests.size(), std::vector<std::optional<int>>(law_.info.size()));
  for (int i = 0; i < std::ssize(variables_); ++i) {
    for (std::size_t test = 0; test < study_.tests.size(); ++test) {
      if (variables_[i].applies_to(study_, test)) variables_of_test_[test][variables_[i].row] = i;
    }
  }
}

FitProblem FitProblem::with_accuracy(double accuracy) const {
  SolverOptions options = options_;
  options.accuracy = accuracy;
  return {study_, settings_, options, heartbeat_, law_};
}

std::vector<int> FitProblem::variables_of(std::size_t test) const {
  std::vector<int> variables;
  for (const std::optional<int>& variable : variables_of_test_[test]) {
    if (variable) variables.push_back(*variable);
  }
  return variables;
}

double FitProblem::mean_of_row(std::size_t row, const Eigen::VectorXd& x) const {
  double log_sum = 0;
  int count = 0;
  for (int i = 0; i < dimension(); ++i) {
    if (variables_[i].row != row) continue;
    log_sum += std::log(variables_[i].value_at(x[i]));
    ++count;
  }
  return std::exp(log_sum / count);
}

model::Values FitProblem::values_of(std::size_t test, const Eigen::VectorXd& x) const {
  model::Values values(settings_.size());
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (const auto variable = variable_of(test, row)) {
      values[row] = variables_[*variable].value_at(x[*variable]);
    } else {
      values[row] = settings_[row].fixed() ? settings_[row].min : mean_of_row(row, x);
    }
  }
  return values;
}

Eigen::VectorXd FitProblem::place_of(const std::vector<model::Values>& values) const {
  Eigen::VectorXd x(dimension());
  for (const std::size_t test : fitted_tests_) {
    for (const int i : variables_of(test)) {
      x[i] = std::clamp(variables_[i].place_of(values[test][variables_[i].row]), 0.0, 1.0);
    }
  }
  return x;
}

void FitProblem::make_admissible(Eigen::VectorXd& x, const std::vector<int>& held) const {
  constexpr double rounding = 1e-9;  // of a product that was raised to its bound before
  for (const model::ProductBound& bound : law_.info.product_bounds) {
    for (std::size_t test = 0; test < study_.tests.size(); ++test) {
      if (!law_.info[bound.first].acts_in(study_.tests[test].experiment.kind)) continue;
      for (const std::size_t row : {bound.first, bound.second}) {
        const auto variable = variable_of(test, row);
        if (!variable || std::ranges::find(held, *variable) != held.end()) continue;
        const model::Values values = values_of(test, x);
        const double shortfall = std::log(bound.least / (values[bound.first] * values[bound.second]));
        if (shortfall < rounding) break;
        x[*variable] = std::min(x[*variable] + shortfall / variables_[*variable].log_range(), 1.0);
      }
    }
  }
}

std::optional<search::Evaluation> FitProblem::evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) {
  search::Evaluation evaluation;
  evaluation.blocks.reserve(fitted_tests_.size());
  if (derivative_solver_) {
    for (const std::size_t test : fitted_tests_) {
      std::optional<search::ResidualBlock> block = evaluate_test(test, x, derivatives);
      if (!block) return std::nullopt;
      evaluation.blocks.push_back(std::move(*block));
    }
    return evaluation;
  }

  std::vector<model::Values> values;
  std::vector<solver::Case> cases;
  values.reserve(fitted_tests_.size());
  for (const std::size_t test : fitted_tests_) {
    cases.push_back(
        {study_.tests[test].experiment, values.emplace_back(values_of(test, x)), study_.tests[test].points});
  }
  const auto predictions = solver_->solve_all(cases, {.derivatives = derivatives == search::Derivatives::yes});
  if (!predictions) return std::nullopt;
  for (std::size_t i = 0; i < cases.size(); ++i)
    evaluation.blocks.push_back(block_of(fitted_tests_[i], (*predictions)[i]));
  return evaluation;
}

std::optional<search::ResidualBlock> FitProblem::evaluate_test(std::size_t index, const Eigen::VectorXd& x,
                                                               search::Derivatives derivatives) {
  const Extras extras{.derivatives = derivatives == search::Derivatives::yes};
  const Outcome<solver::Prediction> solution = solve(index, values_of(index, x), extras);
  if (!solution) return std::nullopt;
  return block_of(index, *solution);
}

search::ResidualBlock FitProblem::block_of(std::size_t index, const solver::Prediction& prediction) const {
  const Test& test = study_.tests[index];
  const Eigen::VectorXd& weights = weights_[index];
  search::ResidualBlock block{.residuals = weights};
  for (int row = 0; row < weights.size(); ++row) block.residuals[row] *= prediction.response[row] - test.measured[row];
  block.variables = variables_of(index);
  std::erase_if(block.variables, [&](int i) { return !law_.info[variables_[i].row].acts_in(test.experiment.kind); });
  if (prediction.derivatives.empty()) return block;

  block.jacobian.resize(weights.size(), std::ssize(block.variables));
  for (int column = 0; column < block.jacobian.cols(); ++column) {
    const Variable& variable = variables_[block.variables[column]];
    const double range = variable.log_range();
    for (int row = 0; row < weights.size(); ++row) {
      block.jacobian(row, column) =
          weights[row] * range * prediction.derivatives[row * settings_.size() + variable.row];
    }
  }
  return block;
}

/// A search often asks for derivatives at the point that it has just tried. That must not cost a second slow solve.
Outcome<solver::Prediction> FitProblem::solve(std::size_t index, const model::Values& values, Extras extras) {
  const Test& test = study_.tests[index];
  if (!derivative_solver_) return solver_->solve(test.experiment, values, test.points, extras);

  Outcome<solver::Prediction> solution = solver::Prediction{};
  if (extras.derivatives) solution = derivative_solver_->solve(test.experiment, values, test.points, extras);
  if (!solution) return solution;
  Remembered& latest = latest_[index];
  if (latest.values != values) {
    Outcome<solver::Prediction> slow = solver_->solve(test.experiment, values, test.points);
    if (!slow) return slow;
    latest = {values, std::move(slow->response)};
  }
  solution->response = latest.response;
  return solution;
}

std::optional<Failure> FitProblem::failure_at(const Eigen::VectorXd& x) {
  for (const std::size_t index : fitted_tests_) {
    const Test& test = study_.tests[index];
    const Outcome<solver::Prediction> solution = solver_->solve(test.experiment, values_of(index, x), test.points);
    if (!solution) return Failure{solution.failure().kind, "test " + test.name + ": " + solution.failure().message};
  }
  return std::nullopt;
}

}  // namespace tdtfit::problem
