#include "analysis/assess.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "analysis/derived/bands.hpp"
#include "analysis/derived/derived.hpp"
#include "analysis/profiles/intervals.hpp"
#include "analysis/profiles/trade_offs.hpp"
#include "analysis/verdict.hpp"

namespace tdtfit::analysis {
namespace {

/// Profiles are run again from each better optimum that they find, up to this many times in all.
constexpr int max_rounds = 5;

Eigen::VectorXd polish(problem::FitProblem& problem, const Eigen::VectorXd& x, parallel::TaskRunner& runner,
                       const std::string& stage) {
  const auto work = [&](std::size_t /*id*/, const parallel::Numbers& /*input*/) {
    return problem::pack(search::descend(problem, x, {.max_evaluations = 600, .cost_tolerance = 1e-6}));
  };
  return problem::unpack_minimum(runner.run(stage, {{x.begin(), x.end()}}, work).front()).x;
}

void add_parameters(Result& result, const problem::FitProblem& problem, const Profiles& profiles) {
  const std::vector<std::size_t> rows = parameter_rows(problem, result);
  for (int i = 0; i < problem.dimension(); ++i) {
    ParameterResult& row = result.parameters[rows[i]];
    const double value = row.estimate.value;  // exact, where the profile's has been through a logarithm
    row.estimate = profiles.variables[i].estimate();
    row.estimate.value = value;
    if (problem.variables()[i].inert) {
      row.estimate.note = "No fitted test depends on it.";
    } else {
      row.profile = profiles.variables[i].points();
    }
  }
}

/// Whether only fixed parameters enter it.
bool is_fixed(const Estimand& estimand, const problem::FitProblem& problem, const Eigen::VectorXd& x) {
  const Parameters slopes = estimand.read(problem.parameters_of(estimand.test, x))->slopes;
  return gradient_in_box(problem, estimand.test, slopes).isZero(0);
}

void add_derived(Result& result, const problem::FitProblem& problem, const Eigen::VectorXd& x,
                 const std::vector<DerivedQuantity>& derived, const Profiles& profiles) {
  for (std::size_t i = 0; i < derived.size(); ++i) {
    const auto& [name, strain, strain_rate, estimand, ceiling] = derived[i];
    Estimate estimate = profiles.derived[i].estimate();
    if (is_fixed(estimand, problem, x)) {
      estimate = {.value = estimate.value, .status = Status::fixed};
    } else if (ceiling && (estimate.status != Status::determined || *estimate.upper > *ceiling)) {
      continue;
    }
    result.derived.push_back(
        {std::string(name), result.tests[estimand.test].name, strain, std::move(estimate), strain_rate});
  }
}

Result conclude(problem::FitProblem& problem, const problem::SearchOutcome& search, const Optimum& optimum,
                const std::vector<DerivedQuantity>& derived, const Profiles& profiles) {
  Result result = describe_fit(problem, search, optimum.x);
  result.assessed = true;
  add_parameters(result, problem, profiles);
  add_derived(result, problem, optimum.x, derived, profiles);
  for (std::size_t block = 0; block < optimum.noise.size(); ++block) {
    result.tests[problem.fitted_tests()[block]].noise = optimum.noise[block].estimate;
  }
  add_bands(result, problem, optimum, profiles.acceptable);
  add_trade_offs(result, problem, optimum);
  result.conclusion = conclusion_of(result);
  add_warnings(result, problem, optimum.noise, profiles.better.has_value());
  return result;
}

}  // namespace

Assessment assess(problem::FitProblem& problem, const problem::SearchOutcome& search, const Eigen::VectorXd& optimum,
                  parallel::TaskRunner& runner, const std::string& stage) {
  Eigen::VectorXd x = optimum;
  for (int round = 1;; ++round) {
    const std::string name = round == 1 ? stage : fmt::format("{}-{}", stage, round);
    const OnBetterFit on_better_fit = round < max_rounds ? OnBetterFit::stop : OnBetterFit::go_on;
    const Optimum best(problem, x);
    const std::vector<DerivedQuantity> derived = derived_quantities(problem, x);
    const Profiles profiles = run_profiles(problem, search, best, derived, on_better_fit, runner, name);
    if (!profiles.better || on_better_fit == OnBetterFit::go_on) {
      return {.x = x, .improved = round > 1, .result = conclude(problem, search, best, derived, profiles)};
    }
    x = polish(problem, *profiles.better, runner, name + "/polish");
  }
}

}  // namespace tdtfit::analysis
