#include "analysis/posterior/stored.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/describe.hpp"
#include "sampling/statistics.hpp"
#include "sampling/warm_up.hpp"

namespace tdtfit::analysis {
namespace {

std::vector<double> draws_of_scale(const Draws& stored, const sampling::Scale& scale) {
  const std::size_t columns = stored.scale_names.size();
  const std::size_t column = std::ranges::find(stored.scale_names, scale.name) - stored.scale_names.begin();
  std::vector<double> logs(stored.size(), scale.log_median);
  for (std::size_t row = 0; column < columns && row < logs.size(); ++row) {
    logs[row] = stored.log_scales[row * columns + column];
  }
  return logs;
}

}  // namespace

Draws store_draws(const problem::FitProblem& problem, const sampling::ErrorModel& errors,
                  const std::vector<sampling::Draw>& draws) {
  Draws stored{.chains = sampling::chain_count};
  for (const problem::Variable& variable : problem.variables())
    stored.names.push_back(Draws::name_of(variable.name, variable.sample));
  for (const sampling::Scale& scale : errors.scales) stored.scale_names.push_back(scale.name);
  for (const auto& [x, log_scales] : draws) {
    for (int i = 0; i < problem.dimension(); ++i) stored.values.push_back(problem.variables()[i].value_at(x[i]));
    stored.log_scales.insert(stored.log_scales.end(), log_scales.begin(), log_scales.end());
  }
  return stored;
}

std::vector<sampling::Draw> draws_of(const Result& result, const problem::FitProblem& problem,
                                     const std::vector<sampling::Scale>& scales) {
  const std::vector<problem::Variable>& variables = problem.variables();
  std::vector<sampling::Draw> draws(result.draws.size(),
                                    {Eigen::VectorXd(variables.size()), Eigen::VectorXd(scales.size())});
  for (int i = 0; i < std::ssize(variables); ++i) {
    for (std::size_t row = 0; row < draws.size(); ++row)
      draws[row].x[i] = variables[i].place_of(result.draws.value(row, i));
  }
  for (int i = 0; i < std::ssize(scales); ++i) {
    const std::vector<double> logs = draws_of_scale(result.draws, scales[i]);
    for (std::size_t row = 0; row < draws.size(); ++row) draws[row].log_scales[i] = logs[row];
  }
  return draws;
}

Eigen::VectorXd typical_scales(const Result& result, const sampling::ErrorModel& errors) {
  Eigen::VectorXd log_scales(errors.scales.size());
  for (int i = 0; i < log_scales.size(); ++i) {
    const std::vector<double> logs = draws_of_scale(result.draws, errors.scales[i]);
    const double variance = sampling::variance(logs);
    log_scales[i] = sampling::mean(logs) + std::min(variance, std::sqrt(variance));
  }
  return log_scales;
}

std::optional<Eigen::VectorXd> plausible_point(const Result& result, const problem::FitProblem& problem) {
  if (!result.sampling) return std::nullopt;
  const auto all = result.all_parameters();
  const std::vector<std::size_t> rows = parameter_rows(problem, result);
  Eigen::VectorXd x(problem.dimension());
  for (int i = 0; i < x.size(); ++i) x[i] = problem.variables()[i].place_of(all[rows[i]].get().plausible.value());
  return x;
}

problem::Likelihood likelihood_of(const Result& result, problem::FitProblem& problem) {
  return {problem, problem.place_of(values_of_tests(result))};
}

std::vector<sampling::Draw> evenly_spaced(const std::vector<sampling::Draw>& draws, std::size_t count) {
  count = std::min(count, draws.size());
  std::vector<sampling::Draw> kept;
  for (std::size_t i = 0; i < count; ++i) kept.push_back(draws[i * draws.size() / count]);
  return kept;
}

}  // namespace tdtfit::analysis
