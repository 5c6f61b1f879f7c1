#include "cli/parameter_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "cli/log.hpp"
#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit::cli {
namespace {

/// A fit pins down its own curves, but parameters that it left open may matter in another test.
void warn_if_extrapolating(const Test& test, const Run& run) {
  const auto same = [&](const Test& fitted) { return !fitted.held_out && fitted.experiment == test.experiment; };
  if (!run.result->assessed || std::ranges::any_of(run.study.tests, same)) return;
  std::vector<std::string> open;
  for (const ParameterResult& result : run.result->all_parameters()) {
    const std::string& name = result.name;
    const bool settled = result.estimate.status == Status::determined || result.estimate.status == Status::fixed;
    if (!settled && std::ranges::count(open, name) == 0) open.push_back(name);
  }
  if (open.empty()) return;
  log_warning(fmt::format(
      "the run did not fit test {}, and does not determine {}: equally good fits may predict it differently",
      text::in_quotes(test.name), text::join(open)));
}

}  // namespace

Parameters parameters_in(const Study& study, const std::string& file) {
  Parameters parameters;
  std::vector<std::string> missing;
  for (const ParameterInfo& info : parameter_table) {
    const ParameterSetting& setting = study.parameters[info.id];
    parameters[info.id] = setting.fixed() ? setting.min : setting.start.value_or(0);
    if (!setting.fixed() && !setting.start) missing.emplace_back(info.name);
  }
  if (missing.empty()) return parameters;
  throw InputError(fmt::format(
      "{}: there is no value for {}. Under [parameters], give each a value or a start, as in `{} = {:g}`, or take "
      "fitted values with --from RUN.",
      file, text::join(missing), missing.front(), paper_copper[*find_parameter(missing.front())]));
}

Run read_fitted_run(const std::string& path) {
  Run run = read_run(path);
  for (const std::string& warning : run.warnings) log_warning(warning);
  if (!run.result)
    throw InputError(fmt::format("{}: this run has no fit yet. Continue it with `tdtfit resume`.", path));
  if (!run.result->complete) log_warning(fmt::format("{} is unfinished; using its best fit so far", path));
  return run;
}

Parameters parameters_for(const Test& test, const Run& run, const std::optional<std::string>& sample) {
  const std::vector<TestResult>& fitted = run.result->tests;
  const std::string& wanted = sample.value_or(test.sample);
  warn_if_extrapolating(test, run);

  std::vector<std::string> samples;
  for (const TestResult& result : fitted) {
    if (result.sample == wanted) return result.parameters;
    if (std::ranges::count(samples, text::in_quotes(result.sample)) == 0)
      samples.push_back(text::in_quotes(result.sample));
  }
  const auto like_first = [&](const TestResult& result) { return result.parameters == fitted.front().parameters; };
  if (!sample && std::ranges::all_of(fitted, like_first)) return fitted.front().parameters;
  throw InputError(fmt::format(
      "the run has no parameters for sample {}. Choose one of {} with --sample, or with the test's `sample` key.",
      text::in_quotes(wanted), text::join(samples)));
}

}  // namespace tdtfit::cli
