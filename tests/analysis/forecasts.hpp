#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "analysis/assess.hpp"
#include "analysis/samples.hpp"
#include "analysis/suggest/suggest.hpp"
#include "model/named_values.hpp"
#include "problem/priors.hpp"

// Follows the top suggestion for a synthetic bar, and sets its forecasts against the outcome.

namespace tdtfit::testing {

/// The logarithms of the widths of one parameter's posterior.
struct Followed {
  std::string name;
  double before = 0;
  double forecast = 0;
  double outcome = 0;
  bool narrows = false;
  bool promised = false;
  bool in_range = false;  ///< From the lucky width to the unlucky one.

  bool within(double factor) const { return std::abs(std::log(forecast / outcome)) < std::log(factor); }
};

inline Run sampled_run(Study study) {
  study.sampling.draws = 1000;
  Run run = quick_run(study, 4);
  parallel::InlineRunner runner;
  problem::FitProblem problem(study, {});
  analysis::ensure_posterior(run.result.value(), problem, runner, "sample");
  return run;
}

/// A draw from the default priors for which the paper's bar has a solution.
inline Parameters truth_from_prior(std::uint64_t seed) {
  problem::FitProblem problem(clean_bar(), {});
  const problem::Priors priors(problem);
  sampling::Random random(~seed);
  for (;;) {
    const Eigen::VectorXd x = priors.random_point(random);
    const bool inside = (x.array() > 0 && x.array() < 1).all();
    if (inside && !problem.failure_at(x)) return model::parameters_of(problem.values_of(0, x));
  }
}

/// Empty if the truth has no solution for the suggested test.
inline std::vector<Followed> follow_suggestion(const Run& before, const Parameters& truth, const DesignLimits& limits,
                                               std::uint64_t seed) {
  Result result = before.result.value();
  const Suggestion top = analysis::suggest(before.study, result, limits, 0).suggestions.at(0);
  Test test = top.test;
  const auto solution = solver::make_solver()->solve(test.experiment, model::values_of(truth), test.points);
  if (!solution) return {};
  test.measured = solution->response;
  Study both = before.study;
  both.tests.push_back(specimens_of({.clean = {.tests = {test}}}, ~seed).tests.at(0));

  const Result after = sampled_run(both).result.value();
  std::vector<Followed> all;
  for (const Forecast& forecast : top.forecasts) {
    const Marginal outcome = after.parameters.at(all.size()).posterior.value();
    all.push_back({forecast.name, std::log(forecast.width_now), std::log(forecast.width),
                   std::log(outcome.upper / outcome.lower), forecast.narrows, forecast.promised,
                   forecast.width_lucky <= outcome.upper / outcome.lower &&
                       outcome.upper / outcome.lower <= forecast.width_poor});
  }
  return all;
}

inline DesignLimits same_bar() { return {.radius = {paper_bar().radius, paper_bar().radius}}; }

}  // namespace tdtfit::testing
