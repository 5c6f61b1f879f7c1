#include "tdtfit/suggest.hpp"

#include "analysis/suggest/suggest.hpp"
#include "api/checks.hpp"
#include "api/runs.hpp"
#include "report/advice.hpp"
#include "report/doubts.hpp"
#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit {
namespace {

void check_limits(const DesignLimits& limits) {
  const auto check = [](std::optional<double> limit, const std::string& name) {
    if (limit) api::check_positive(*limit, "options.limits." + name);
  };
  check(limits.temperature.min, "temperature.min");
  check(limits.temperature.max, "temperature.max");
  check(limits.rate.min, "rate.min");
  check(limits.rate.max, "rate.max");
  check(limits.radius.min, "radius.min");
  check(limits.radius.max, "radius.max");
  check(limits.max_strain, "max_strain");
  check(limits.max_twist, "max_twist");
}

}  // namespace

std::size_t test_to_model_on(const Study& study, const std::optional<std::string>& name) {
  std::vector<std::string> fitted;
  for (std::size_t index = 0; index < study.tests.size(); ++index) {
    const Test& test = study.tests[index];
    if (!test.fitted()) continue;
    if (!name || test.name == *name) return index;
    fitted.push_back(text::in_quotes(test.name));
  }
  throw InputError("--like must name one of the fitted tests, which are " + text::join(fitted));
}

Advice suggest_tests(const Run& run, const SuggestOptions& options) {
  api::check(run);
  check_limits(options.limits);
  if (!run.result) throw InputError("the run has no fit yet. Wait for it, or continue it with `tdtfit resume`");
  for (const std::string& warning : run.warnings) api::tell(options.listener, Severity::warning, warning);
  if (!run.result->sampling)
    api::tell(options.listener, Severity::info, "the run has no posterior, so one is drawn first");
  Result result = *run.result;
  Advice advice = analysis::suggest(run.study, result, options.limits, test_to_model_on(run.study, options.like));
  advice.doubts = report::doubts_of(run.study, result);
  for (const Doubt& doubt : advice.doubts) api::tell(options.listener, Severity::warning, doubt.text);
  advice.documents = {.summary = report::advice_text(run.study, advice),
                      .json = report::advice_json(run.study, advice)};
  return advice;
}

}  // namespace tdtfit
