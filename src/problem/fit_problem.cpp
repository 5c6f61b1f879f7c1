#include "problem/fit_problem.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "problem/weights.hpp"

namespace tdtfit::problem {
namespace {

bool depends_on(const Test& test, Parameter parameter) {
  return test.experiment.kind == TestKind::torsion || (parameter != Parameter::k0 && parameter != Parameter::k1);
}

}  // namespace

double Variable::value_at(double x) const { return x >= 1 ? max : std::min(min * std::exp(x * log_range()), max); }

double Variable::place_of(double value) const { return std::log(value / min) / log_range(); }

double Variable::log_range() const { return std::log(max / min); }

FitProblem::FitProblem(Study study, const SolverOptions& options, solver::Heartbeat heartbeat)
    : study_(std::move(study)), solver_(solver::make_solver(options, heartbeat)) {
  if (options.kind != SolverKind::fast) {
    SolverOptions fast = options;
    fast.kind = SolverKind::fast;
    derivative_solver_ = solver::make_solver(fast, std::move(heartbeat));
    latest_.resize(study_.tests.size());
  }
  const std::vector<double> weights = test_weights(study_.tests);
  for (std::size_t index = 0; index < study_.tests.size(); ++index) {
    const Test& test = study_.tests[index];
    weights_.emplace_back(Eigen::VectorXd::Constant(std::ssize(test.measured), weights[index]));
    if (test.held_out || test.measured.empty()) continue;
    fitted_tests_.push_back(index);
    cost_floor_ += std::pow(options.accuracy * peak_response(test), 2) * weights_.back().squaredNorm();
  }
  if (fitted_tests_.empty()) {
    throw InputError("the study has nothing to fit to: give `data` to at least one [[test]] that is not held out");
  }
  add_variables();
}

void FitProblem::add_variables() {
  variables_of_test_.resize(study_.tests.size());
  const auto add = [&](Parameter parameter, const std::optional<std::string>& sample) {
    const ParameterSetting& setting = study_.parameters[parameter];
    if (setting.fixed() || setting.per_sample != sample.has_value()) return;
    bool inert = true;
    for (std::size_t index = 0; index < study_.tests.size(); ++index) {
      const Test& test = study_.tests[index];
      if (sample && test.sample != *sample) continue;
      variables_of_test_[index][parameter] = dimension();
      if (std::ranges::binary_search(fitted_tests_, index) && depends_on(test, parameter)) inert = false;
    }
    variables_.push_back({parameter, sample, setting.min, setting.max, inert});
  };

  for (const ParameterInfo& info : parameter_table) add(info.id, std::nullopt);
  std::vector<std::string> samples;
  for (const std::size_t test : fitted_tests_) {
    const std::string& sample = study_.tests[test].sample;
    if (std::ranges::find(samples, sample) != samples.end()) continue;
    samples.push_back(sample);
    for (const ParameterInfo& info : parameter_table) add(info.id, sample);
  }
}

std::optional<int> FitProblem::variable_of(std::size_t test, Parameter parameter) const {
  return variables_of_test_[test][parameter];
}

Parameters FitProblem::parameters_of(std::size_t test, const Eigen::VectorXd& x) const {
  const auto mean_of_samples = [&](Parameter parameter) {
    double log_sum = 0;
    int count = 0;
    for (int i = 0; i < dimension(); ++i) {
      if (variables_[i].parameter != parameter) continue;
      log_sum += std::log(variables_[i].value_at(x[i]));
      ++count;
    }
    return std::exp(log_sum / count);
  };
  Parameters parameters;
  for (const ParameterInfo& info : parameter_table) {
    const ParameterSetting& setting = study_.parameters[info.id];
    if (const auto variable = variable_of(test, info.id)) {
      parameters[info.id] = variables_[*variable].value_at(x[*variable]);
    } else {
      parameters[info.id] = setting.fixed() ? setting.min : mean_of_samples(info.id);
    }
  }
  return parameters;
}

void FitProblem::make_admissible(Eigen::VectorXd& x, const std::vector<int>& held) const {
  // Just clear of 2, where the back stress has no stiffness left. k0 goes first because the torque hardly feels it.
  constexpr double least_product = 2.02;
  for (std::size_t test = 0; test < study_.tests.size(); ++test) {
    if (!depends_on(study_.tests[test], Parameter::k0)) continue;
    for (const Parameter parameter : {Parameter::k0, Parameter::k1}) {
      const auto variable = variable_of(test, parameter);
      if (!variable || std::ranges::find(held, *variable) != held.end()) continue;
      const Parameters values = parameters_of(test, x);
      const double shortfall = std::log(least_product / (values[Parameter::k0] * values[Parameter::k1]));
      if (shortfall < 1e-9) break;
      x[*variable] = std::min(x[*variable] + shortfall / variables_[*variable].log_range(), 1.0);
    }
  }
}

std::optional<search::Evaluation> FitProblem::evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) {
  search::Evaluation evaluation;
  evaluation.blocks.reserve(fitted_tests_.size());
  for (const std::size_t test : fitted_tests_) {
    std::optional<search::ResidualBlock> block = evaluate_test(test, x, derivatives);
    if (!block) return std::nullopt;
    evaluation.blocks.push_back(std::move(*block));
  }
  return evaluation;
}

std::optional<search::ResidualBlock> FitProblem::evaluate_test(std::size_t index, const Eigen::VectorXd& x,
                                                               search::Derivatives derivatives) {
  const Test& test = study_.tests[index];
  const Extras extras{.derivatives = derivatives == search::Derivatives::yes};
  const Outcome<Solution> solution = solve(index, parameters_of(index, x), extras);
  if (!solution) return std::nullopt;

  const Eigen::VectorXd& weights = weights_[index];
  search::ResidualBlock block{.residuals = weights};
  for (int row = 0; row < weights.size(); ++row) block.residuals[row] *= solution->response[row] - test.measured[row];
  block.variables.reserve(parameter_count);
  for (const ParameterInfo& info : parameter_table) {
    const auto variable = variable_of(index, info.id);
    if (variable && depends_on(test, info.id)) block.variables.push_back(*variable);
  }
  if (!extras.derivatives) return block;

  block.jacobian.resize(weights.size(), std::ssize(block.variables));
  for (int column = 0; column < block.jacobian.cols(); ++column) {
    const Variable& variable = variables_[block.variables[column]];
    const double range = variable.log_range();
    for (int row = 0; row < weights.size(); ++row) {
      block.jacobian(row, column) = weights[row] * range * solution->derivatives[row][variable.parameter];
    }
  }
  return block;
}

/// A search often asks for derivatives at the point that it has just tried. That must not cost a second slow solve.
Outcome<Solution> FitProblem::solve(std::size_t index, const Parameters& parameters, Extras extras) {
  const Test& test = study_.tests[index];
  if (!derivative_solver_) return solver_->solve(test.experiment, parameters, test.points, extras);

  Outcome<Solution> solution = Solution{};
  if (extras.derivatives) solution = derivative_solver_->solve(test.experiment, parameters, test.points, extras);
  if (!solution) return solution;
  Remembered& latest = latest_[index];
  if (latest.parameters != parameters) {
    Outcome<Solution> slow = solver_->solve(test.experiment, parameters, test.points);
    if (!slow) return slow;
    latest = {parameters, std::move(slow->response)};
  }
  solution->response = latest.response;
  return solution;
}

std::optional<Failure> FitProblem::failure_at(const Eigen::VectorXd& x) {
  for (const std::size_t index : fitted_tests_) {
    const Test& test = study_.tests[index];
    const Outcome<Solution> solution = solver_->solve(test.experiment, parameters_of(index, x), test.points);
    if (!solution) return Failure{solution.failure().kind, "test " + test.name + ": " + solution.failure().message};
  }
  return std::nullopt;
}

}  // namespace tdtfit::problem
