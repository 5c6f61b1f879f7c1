#pragma once

#include <string>
#include <vector>

#include "analysis/compare/compare.hpp"
#include "analysis/describe.hpp"
#include "problem/search_stage.hpp"
#include "problem/weights.hpp"
#include "support/synthetic.hpp"

namespace tdtfit::testing {

/// A fit from the default bounds, without PETSc or profiles.
inline Run quick_run(Study study, int starts = 2) {
  study.search.starts = starts;
  problem::FitProblem problem(study, {});
  parallel::InlineRunner runner;
  const problem::SearchOutcome search = problem::run_search(problem, runner);
  Run run{
      .study = study, .intervals = false, .result = analysis::describe_fit(problem, search, search.candidates.at(0).x)};
  run.result->complete = true;
  return run;
}

inline Comparison compare(const std::vector<Run>& runs) {
  std::vector<std::string> names;
  names.reserve(runs.size());
  for (std::size_t i = 0; i < runs.size(); ++i) names.push_back("run" + std::to_string(i));
  parallel::InlineRunner runner;
  return analysis::compare(runs, names, runner);
}

enum class Scatter { constant, proportional };

inline Study replicate(const Study& clean, std::uint64_t seed, Noise noise, Scatter scatter) {
  Study noisy = with_noise(clean, seed, noise);
  for (std::size_t test = 0; scatter == Scatter::proportional && test < clean.tests.size(); ++test) {
    const double peak = problem::peak_response(clean.tests[test]);
    for (std::size_t i = 0; i < clean.tests[test].measured.size(); ++i) {
      const double truth = clean.tests[test].measured[i];
      noisy.tests[test].measured[i] = truth + (noisy.tests[test].measured[i] - truth) * truth / peak;
    }
  }
  return noisy;
}

/// Fits and compares one noisy replicate of each clean study.
inline PairComparison compare_replicates(const Study& a, const Study& b, std::uint64_t seed, Noise noise = {},
                                         Scatter scatter = Scatter::constant) {
  return compare(
             {quick_run(replicate(a, 2 * seed, noise, scatter)), quick_run(replicate(b, 2 * seed + 1, noise, scatter))})
      .pairs.at(0);
}

inline Parameters copper_with(Parameter parameter, double factor) {
  Parameters parameters = paper_copper;
  parameters[parameter] *= factor;
  return parameters;
}

}  // namespace tdtfit::testing
