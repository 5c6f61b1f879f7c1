#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "analysis/compare/compare.hpp"
#include "analysis/describe.hpp"
#include "problem/search_stage.hpp"
#include "sampling/normal.hpp"
#include "support/synthetic.hpp"

// Synthetic samples whose specimens scatter, and their comparison.

namespace tdtfit::testing {

/// How the specimens of a sample are made.
struct Lot {
  Study clean = clean_bar();
  int replicates = 1;
  double strength = 1;
  double scatter = 0.02;
  Noise noise{};
};

inline Study specimens_of(const Lot& lot, std::uint64_t seed) {
  sampling::Random random(seed);
  Study study = lot.clean;
  study.tests.clear();
  for (int replicate = 0; replicate < lot.replicates; ++replicate) {
    for (Test test : lot.clean.tests) {
      if (lot.replicates > 1) test.name += "-" + std::to_string(replicate + 1);
      const double strength = lot.strength * std::exp(lot.scatter * random.normal());
      for (double& value : test.measured) value *= strength;
      study.tests.push_back(test);
    }
  }
  return with_noise(study, seed, lot.noise);
}

/// A least-squares fit from the default bounds, without PETSc or a posterior.
inline Run quick_run(Study study, int starts = 1) {
  study.search.starts = starts;
  problem::FitProblem problem(study, {});
  parallel::InlineRunner runner;
  const problem::SearchOutcome search = problem::run_search(problem, runner);
  Run run{
      .study = study, .intervals = false, .result = analysis::describe_fit(problem, search, search.candidates.at(0).x)};
  run.result->complete = true;
  return run;
}

/// The comparison gives each run its posterior, with draws that are too few to converge but show the sizes of the
/// errors.
inline Comparison compare_all(std::vector<Run> runs, std::optional<double> scatter = {}) {
  for (Run& run : runs) run.study.sampling.draws = 100;
  parallel::InlineRunner runner;
  return analysis::compare(runs, std::vector<std::string>(runs.size(), "run"), scatter, runner);
}

inline PairComparison compare_runs(const Run& a, const Run& b, std::optional<double> scatter = {}) {
  return compare_all({a, b}, scatter).pairs.at(0);
}

inline PairComparison compare_lots(const Lot& a, const Lot& b, std::uint64_t seed, std::optional<double> scatter = {}) {
  return compare_runs(quick_run(specimens_of(a, 2 * seed)), quick_run(specimens_of(b, 2 * seed + 1)), scatter);
}

inline Parameters copper_with(Parameter parameter, double factor) {
  Parameters parameters = paper_copper;
  parameters[parameter] *= factor;
  return parameters;
}

/// The ratio of the explanation that has this parameter alone.
inline std::optional<Ratio> sole_ratio(const PairComparison& pair, Parameter parameter) {
  for (const Explanation& explanation : pair.explanations) {
    const std::vector<Ratio>& ratios = explanation.ratios;
    if (ratios.size() == 1 && ratios[0].name == parameter_table[parameter].name) return ratios[0];
  }
  return std::nullopt;
}

}  // namespace tdtfit::testing
