#include "analysis/posterior/stored.hpp"

#include <algorithm>

#include "analysis/describe.hpp"
#include "sampling/warm_up.hpp"

namespace tdtfit::analysis {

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

std::vector<sampling::Draw> draws_of(const Result& result, const problem::FitProblem& problem) {
  const Draws& stored = result.draws;
  const Eigen::Index scales = std::ssize(stored.scale_names);
  std::vector<sampling::Draw> draws(stored.size());
  for (std::size_t row = 0; row < draws.size(); ++row) {
    draws[row].x.resize(problem.dimension());
    for (int i = 0; i < problem.dimension(); ++i) {
      draws[row].x[i] = problem.variables()[i].place_of(stored.value(row, i));
    }
    draws[row].log_scales = Eigen::Map<const Eigen::VectorXd>(&stored.log_scales[row * scales], scales);
  }
  return draws;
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
