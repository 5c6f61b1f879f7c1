#include "api/carried_prior.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/quality.hpp"
#include "problem/fit_problem.hpp"
#include "sampling/statistics.hpp"
#include "tdtfit/errors.hpp"
#include "tdtfit/run.hpp"
#include "text/strings.hpp"

namespace tdtfit::api {
namespace {

void check_posterior(const Run& run, const std::string& folder) {
  if (!run.progress.finished) {
    throw InputError(fmt::format("{0} is unfinished. Wait for it, or continue it with `tdtfit resume {0}`", folder));
  }
  if (!run.result || !run.result->sampling) {
    throw InputError(fmt::format("{0} has no draws of a posterior. Add them with `tdtfit resume {0} --draws {1}`",
                                 folder, run.study.sampling.draws));
  }
  if (analysis::is_sound(*run.result)) return;
  throw InputError(fmt::format("{} cannot give a prior. {}", folder, run.result->doubts.front().text));
}

/// The mean and covariance of the logarithms. A parameter that no test of the run depends on has only its prior there.
CarriedPrior posterior_of(const Run& run, const std::string& folder) {
  const Draws& draws = run.result->draws;
  const problem::FitProblem problem(run.study, {});
  CarriedPrior prior{.source = folder};
  std::vector<std::vector<double>> logarithms;
  for (std::size_t column = 0; column < draws.names.size(); ++column) {
    const problem::Variable& variable = problem.variables().at(column);
    if (variable.scope != problem::Scope::study || variable.inert) continue;
    std::vector<double>& values = logarithms.emplace_back();
    for (std::size_t draw = 0; draw < draws.size(); ++draw) values.push_back(std::log(draws.value(draw, column)));
    prior.names.push_back(draws.names[column]);
    prior.mean.push_back(sampling::mean(values));
  }
  if (prior.names.empty()) throw InputError(fmt::format("{} fits no parameter that its samples share", folder));
  for (const std::vector<double>& first : logarithms) {
    for (const std::vector<double>& second : logarithms) {
      prior.covariance.push_back(sampling::correlation(first, second) *
                                 std::sqrt(sampling::variance(first) * sampling::variance(second)));
    }
  }
  return prior;
}

std::string term_names(const Study& study) {
  std::vector<std::string> names;
  for (const auto& [name, setting] : study.terms) names.push_back(name);
  return names.empty() ? "no optional term" : text::join(names);
}

/// A study's warnings are those of its tests, so one about the whole study goes with the first.
void add_warnings(Study& study, const Run& run) {
  const Study& earlier = run.study;
  for (const Doubt& doubt : run.result->doubts) {
    study.tests.front().warnings.push_back("In the run that gives the prior: " + doubt.text);
  }
  for (Test& test : study.tests) {
    const auto same = [&](const Test& other) { return !other.held_out && other.measured == test.measured; };
    if (!test.fitted() || std::ranges::none_of(earlier.tests, same)) continue;
    test.warnings.emplace_back(
        "The run that gives the prior has fitted this curve too. It counts twice, so the intervals are too narrow.");
  }
  if (term_names(study) == term_names(earlier)) return;
  study.tests.front().warnings.push_back(
      fmt::format("The run that gives the prior has {}, and this study has {}. The other parameters do not mean the "
                  "same in both: list the same terms under [parameters].",
                  term_names(earlier), term_names(study)));
}

}  // namespace

Study with_carried_prior(Study study, const std::filesystem::path& file) try {
  if (!study.carried_prior) return study;
  const std::string folder = study.carried_prior->source;
  const Run run = read_run(folder);
  check_posterior(run, folder);
  study.carried_prior = posterior_of(run, folder);
  add_warnings(study, run);
  return study;
} catch (const InputError& error) {
  throw InputError(fmt::format("{}: [prior] from: {}", file.string(), error.what()));
}

}  // namespace tdtfit::api
