#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <random>
#include <string>
#include <utility>

#include "analysis/assess.hpp"
#include "analysis/derived/derived.hpp"
#include "input/corrections/pipeline.hpp"
#include "support/synthetic.hpp"

// Fits of synthetic data made from the paper's copper, and how often their intervals hold the truth.
#include "model/named_values.hpp"
#include "report/findings.hpp"

namespace tdtfit::testing {

/// The search and the assessment, as in a fit.
inline Result fit_and_assess(Study study, int starts = 4) {
  study.search.starts = starts;
  problem::FitProblem problem(std::move(study), {});
  parallel::InlineRunner runner;
  const problem::SearchOutcome search = problem::run_search(problem, runner);
  analysis::Assessment assessment = analysis::assess(problem, search, search.candidates.at(0).x, runner);
  report::put_into_words(assessment.findings, assessment.result);
  return assessment.result;
}

/// The study with all parameters but `free` fixed at the truth.
inline Study with_only(Study study, std::initializer_list<Parameter> free) {
  for (const ParameterInfo& info : parameter_table) {
    if (std::ranges::count(free, info.id) == 0)
      study.parameters[info.id] = {paper_copper[info.id], paper_copper[info.id]};
  }
  return study;
}

/// The same errors as `with_noise` makes, but relative to each point's own response.
inline Study with_proportional_noise(const Study& clean, std::uint64_t seed, Noise noise = {}) {
  Study study = with_noise(clean, seed, noise);
  for (std::size_t test = 0; test < study.tests.size(); ++test) {
    const std::vector<double>& exact = clean.tests[test].measured;
    for (std::size_t i = 0; i < exact.size(); ++i) {
      double& value = study.tests[test].measured[i];
      value = exact[i] + (value - exact[i]) * exact[i] / exact.back();
    }
  }
  return study;
}

/// The paper's bar as a machine logs it, in 20,000 even steps.
inline Study clean_log() {
  Test test{.name = "bar", .sample = "bar", .experiment = paper_bar(), .points = points_along(paper_bar(), 20000)};
  test.measured = solver::make_solver({.accuracy = 1e-6})->solve(test.experiment, paper_copper, test.points)->response;
  return {.tests = {test}};
}

/// A study of one test as it is after reading, which averages a long log.
inline Study as_read(Study study) {
  Test& test = study.tests.at(0);
  input::Curve curve;
  for (std::size_t i = 0; i < test.points.size(); ++i) {
    curve.readings.push_back(
        {.load = test.points[i].load, .response = test.measured[i], .clock = static_cast<double>(i)});
  }
  test = input::with_corrected_curve({.name = test.name, .sample = test.sample, .experiment = test.experiment}, curve,
                                     {.program = test.experiment.program});
  return study;
}

inline Eigen::VectorXd place_of_truth(const problem::FitProblem& problem) {
  return problem.place_of(std::vector(problem.study().tests.size(), model::values_of(paper_copper)));
}

inline bool holds(const Estimate& estimate, double truth) {
  return estimate.lower.value_or(truth) <= truth && truth <= estimate.upper.value_or(truth);
}

class Coverage {
 public:
  struct Tally {
    int cases = 0;
    int held = 0;  ///< Open sides hold everything.
    int determined = 0;
    int determined_and_held = 0;
    double width = 0;  ///< The sum of (upper − lower)/value where it was determined.
  };
  std::map<std::string, Tally> tallies;  ///< By name, and by strain if there is only one test.
  Tally all;

  explicit Coverage(const Study& clean) : one_test_(clean.tests.size() == 1) {
    problem::FitProblem problem(clean, {});
    for (const auto& derived : analysis::derived_quantities(problem, place_of_truth(problem))) {
      const analysis::Estimand& estimand = derived.estimand;
      truths_[key(clean.tests[estimand.test].name, derived.name, derived.strain)] =
          estimand.value_at(estimand.read(model::values_of(paper_copper))->coordinate);
    }
  }

  void add(const Result& result) {
    for (const ParameterResult& row : result.parameters) {
      count(row.name, row.estimate, paper_copper[row.parameter]);
    }
    for (const DerivedResult& derived : result.derived) {
      // A quantity that the true curve does not reach counts as a miss.
      const auto truth = truths_.find(key(derived.test, derived.name, derived.strain));
      count(one_test_ && derived.strain ? fmt::format("{} at {}", derived.name, *derived.strain) : derived.name,
            derived.estimate, truth == truths_.end() ? -1 : truth->second);
    }
  }

 private:
  static std::string key(const std::string& test, std::string_view name, std::optional<double> strain) {
    return fmt::format("{}/{}/{}", test, name, strain.value_or(0));
  }

  void count(const std::string& name, const Estimate& estimate, double truth) {
    if (estimate.status == Status::fixed) return;
    for (Tally* tally : {&tallies[name], &all}) {
      ++tally->cases;
      tally->held += holds(estimate, truth) ? 1 : 0;
      if (estimate.status != Status::determined) continue;
      ++tally->determined;
      tally->determined_and_held += holds(estimate, truth) ? 1 : 0;
      tally->width += (*estimate.upper - *estimate.lower) / estimate.value;
    }
  }

  bool one_test_;
  std::map<std::string, double> truths_;
};

}  // namespace tdtfit::testing
