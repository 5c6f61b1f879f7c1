#include "api/parameter_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "analysis/derived/bands.hpp"
#include "analysis/posterior/stored.hpp"
#include "api/runs.hpp"
#include "model/named_values.hpp"
#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit::api {
namespace {

/// Null for a term that is off.
const ParameterSetting* setting_of(const Study& study, std::string_view name) {
  if (const std::optional<Parameter> parameter = find_parameter(name)) return &study.parameters[*parameter];
  const auto term = study.terms.find(name);
  return term != study.terms.end() ? &term->second : nullptr;
}

std::size_t test_of_sample(const Result& result, const std::optional<std::string>& sample, bool chosen) {
  const std::vector<TestResult>& tests = result.tests;
  std::vector<std::string> samples;
  bool all_alike = true;
  for (std::size_t test = 0; test < tests.size(); ++test) {
    if (tests[test].sample == sample) return test;
    const std::string name = text::in_quotes(tests[test].sample);
    if (std::ranges::count(samples, name) == 0) samples.push_back(name);
    all_alike = all_alike && tests[test].parameters == tests[0].parameters && tests[test].terms == tests[0].terms;
  }
  if (!chosen && all_alike) return 0;
  throw InputError(fmt::format("{}. Choose one of {} with --sample{}.",
                               sample ? "the run has no parameters for sample " + text::in_quotes(*sample)
                                      : "the run's samples have parameters of their own",
                               text::join(samples), sample && !chosen ? ", or with the test's `sample` key" : ""));
}

}  // namespace

model::Values values_in(const Study& study) {
  const model::LawInfo& law = model::tdt_info();
  model::Values values = law.typical_values();
  std::vector<std::string> missing;
  for (std::size_t row = 0; row < law.size(); ++row) {
    const ParameterSetting* setting = setting_of(study, law[row].name);
    if (setting == nullptr) continue;
    values[row] = setting->fixed() ? setting->min : setting->start.value_or(0);
    if (!setting->fixed() && !setting->start) missing.emplace_back(law[row].name);
  }
  if (missing.empty()) return values;
  throw InputError(fmt::format(
      "study {}: there is no value for {}. Under [parameters], give each a value or a start, as in `{} = {:g}`, or "
      "take fitted values with --from RUN.",
      text::in_quotes(study.name), text::join(missing), missing.front(), law[*law.find(missing.front())].typical));
}

Run run_to_predict_from(const RunSource& source, const Listener& listener) {
  Run run = fitted_run(source);
  for (const std::string& warning : run.warnings) tell(listener, Severity::warning, warning);
  for (const Doubt& doubt : run.result->doubts) tell(listener, Severity::warning, doubt.text);
  return run;
}

std::optional<std::string> extrapolation_warning(const Test& test, const Run& run) {
  const auto same = [&](const Test& fitted) { return !fitted.held_out && fitted.experiment == test.experiment; };
  if (!run.result->assessed || std::ranges::any_of(run.study.tests, same)) return std::nullopt;
  std::vector<std::string> open;
  for (const ParameterResult& result : run.result->all_parameters()) {
    const std::string& name = result.name;
    const bool settled = result.estimate.status == Status::determined || result.estimate.status == Status::fixed;
    if (!settled && std::ranges::count(open, name) == 0) open.push_back(name);
  }
  if (open.empty()) return std::nullopt;
  return fmt::format(
      "the run did not fit test {}, and does not determine {}: equally good fits may predict it differently{}",
      text::in_quotes(test.name), text::join(open), run.result->sampling ? ". --band shows by how much" : "");
}

FittedValues::FittedValues(const Run& run, const std::optional<std::string>& sample, bool chosen)
    : run_(run), test_(test_of_sample(*run.result, sample, chosen)) {}

model::Values FittedValues::best() const {
  const TestResult& test = run_.result->tests[test_];
  return model::values_of(test.parameters, test.terms);
}

model::Values FittedValues::plausible() const {
  require_posterior(run_, "--plausible");
  const problem::FitProblem problem(run_.study, {});
  return problem.values_of(test_, analysis::plausible_point(*run_.result, problem).value());
}

std::vector<model::Values> FittedValues::draws() const {
  const problem::FitProblem problem(run_.study, {});
  const std::vector<sampling::Draw> all = analysis::draws_of(*run_.result, problem);
  return analysis::values_of_draws(problem, analysis::evenly_spaced(all, analysis::solved_draws), test_);
}

void require_posterior(const Run& run, std::string_view option) {
  if (run.result->sampling) return;
  throw InputError(fmt::format("{} needs a posterior, and the run has none. `tdtfit resume RUN --draws {}` adds one",
                               option, run.study.sampling.draws));
}

}  // namespace tdtfit::api
