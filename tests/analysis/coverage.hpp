#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <string>
#include <utility>

#include "analysis/assess.hpp"
#include "analysis/describe.hpp"
#include "problem/search_stage.hpp"
#include "report/findings.hpp"
#include "support/specimen_scatter.hpp"

// Fits of synthetic data, and how often their intervals hold the truth.

namespace tdtfit::testing {

enum class Profiles { without, with };

/// The search and the assessment as in a fit, but with few starts and draws.
inline Result fit_and_assess(Study study, Profiles profiles = Profiles::with, int draws = 400) {
  study.search.starts = 2;
  study.sampling.draws = draws;
  problem::FitProblem problem(study, {});
  parallel::InlineRunner runner;
  const problem::SearchOutcome search = problem::run_search(problem, runner);
  Result result = analysis::describe_fit(problem, search, search.candidates.at(0).x);
  if (profiles == Profiles::without) {
    analysis::ensure_posterior(result, problem, runner, "posterior");
  } else {
    report::put_into_words(analysis::assess(result, problem, {search.candidates[0].x}, runner), result);
  }
  return result;
}

/// The study with all parameters but `free` fixed at the paper's copper.
inline Study with_only(Study study, std::initializer_list<Parameter> free) {
  for (const ParameterInfo& info : parameter_table) {
    const double value = paper_copper[info.id];
    if (std::ranges::count(free, info.id) == 0) study.parameters[info.id] = {value, value};
  }
  return study;
}

inline const Estimate* derived(const Result& result, std::string_view name, std::optional<double> strain = {}) {
  for (const DerivedResult& row : result.derived) {
    if (row.name == name && row.strain == strain) return &row.estimate;
  }
  return nullptr;
}

struct Tally {
  int cases = 0;
  int held = 0;
  std::vector<double> half_widths;  ///< In the logarithm, of those that have two limits.

  void add(std::optional<double> lower, std::optional<double> upper, double truth) {
    if (!lower && !upper) return;
    ++cases;
    held += lower.value_or(truth) <= truth && truth <= upper.value_or(truth) ? 1 : 0;
    if (lower && upper) half_widths.push_back(0.5 * std::log(*upper / *lower));
  }
  double share() const { return static_cast<double>(held) / cases; }
};

/// By the name of the parameter, and over "all" that a test depends on.
struct Coverage {
  std::map<std::string, Tally> posterior;
  std::map<std::string, Tally> data_alone;

  void add(const Study& study, const Result& result, const Parameters& truth) {
    for (const ParameterResult& row : result.parameters) {
      const model::ParameterSpec& spec = model::tdt_info()[static_cast<std::size_t>(row.parameter)];
      if (!row.posterior || !spec.acts_in(study.tests[0].experiment.kind)) continue;
      for (const std::string& name : {row.name, std::string("all")}) {
        posterior[name].add(row.posterior->lower, row.posterior->upper, truth[row.parameter]);
        data_alone[name].add(row.estimate.lower, row.estimate.upper, truth[row.parameter]);
      }
    }
  }
};

/// A truth from the default priors for which the model has a solution, with its specimens.
inline std::pair<Parameters, Study> study_from_priors(const std::vector<Experiment>& experiments, int points,
                                                      std::uint64_t seed) {
  for (std::mt19937_64 random(seed);;) {
    const Parameters truth = from_default_priors(random);
    if (auto study = specimens_of(truth, experiments, points, {}, random)) return {truth, std::move(*study)};
  }
}

}  // namespace tdtfit::testing
