#include "analysis/suggest/suggest.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "analysis/assess.hpp"
#include "analysis/describe.hpp"
#include "analysis/quality.hpp"
#include "analysis/suggest/designs.hpp"
#include "analysis/suggest/forecaster.hpp"
#include "problem/weights.hpp"
#include "sampling/statistics.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::VectorXd;

/// All designs are tried on this many truths, which ranks them well enough to pick those that are tried on all.
constexpr std::size_t screening_truths = 6;

/// An interval much narrower than this, in logarithms, is narrow enough: more precision adds little to the gain.
constexpr double narrow_enough = 0.2;

/// A test that changes more things than another must gain this factor more, or it is not worth listing.
constexpr double worthwhile_gain = 1.3;

/// The unlucky width is the one that this share of the truths stay within.
constexpr double unlucky_share = 0.8;

/// A smaller change of a width would be lost in the error of the forecast.
constexpr double narrowing = 0.75;

/// A width is promised if this share of the truths give it to within this factor. Where the material decides how much a
/// test shows, as a high T_P weakens the effect of temperature, only a range can be forecast.
constexpr double promised_share = 0.85;
constexpr double promised_factor = 1.5;

/// The geometric mean over the truths of the factor by which the intervals shrink, multiplied over the variables.
double gain_of(const VectorXd& now, const std::vector<VectorXd>& after) {
  // Where every parameter is narrow enough already, any further precision counts.
  const double slack = now.maxCoeff() > narrow_enough ? narrow_enough : 0;
  double sum = 0;
  for (const VectorXd& widths : after) {
    for (int i = 0; i < now.size(); ++i) sum += std::log((now[i] + slack) / (widths[i] + slack));
  }
  return std::exp(sum / static_cast<double>(after.size()));
}

std::vector<Forecast> forecasts_of(const Forecaster& forecaster, const Result& result,
                                   const std::vector<VectorXd>& after) {
  const auto all = result.all_parameters();
  std::vector<Forecast> forecasts;
  for (const std::size_t index : parameter_rows(forecaster.problem(), result)) {
    const ParameterResult& row = all[index];
    const auto i = std::ssize(forecasts);
    std::vector<double> widths;
    widths.reserve(after.size());
    for (const VectorXd& one : after) widths.push_back(one[i]);
    const double expected = sampling::quantile(widths, 0.5);
    const bool narrows = expected < narrowing * forecaster.widths_now()[i];
    const auto close = std::ranges::count_if(
        widths, [&](double width) { return width < promised_factor * expected && expected < promised_factor * width; });
    forecasts.push_back(
        {.name = row.name,
         .sample = row.sample,
         .status = row.estimate.status,
         .width_now = std::exp(forecaster.widths_now()[i]),
         .width = std::exp(expected),
         .width_poor = std::exp(sampling::quantile(widths, unlucky_share)),
         .width_lucky = std::exp(sampling::quantile(widths, 1 - unlucky_share)),
         .narrows = narrows,
         .promised = narrows && is_sound(result) &&
                     static_cast<double>(close) >= promised_share * static_cast<double>(widths.size())});
  }
  return forecasts;
}

/// The best for each set of changes, best first.
std::vector<Suggestion> best_of_each_kind(std::vector<Suggestion> all) {
  std::ranges::stable_sort(all, std::greater<>(), &Suggestion::gain);
  std::vector<Suggestion> list;
  for (Suggestion& suggestion : all) {
    const auto alike = [&](const Suggestion& other) { return other.design.changes == suggestion.design.changes; };
    if (std::ranges::none_of(list, alike)) list.push_back(std::move(suggestion));
  }
  return list;
}

/// Leaves out those that a simpler test nearly matches. The simplest of all is a replicate.
std::vector<Suggestion> worthwhile(const std::vector<Suggestion>& all) {
  std::vector<Suggestion> list;
  for (const Suggestion& suggestion : all) {
    const auto changes = suggestion.design.changes;
    const auto simpler = [&](const Suggestion& other) {
      return other.design.changes != changes && (other.design.changes & ~changes).none() &&
             worthwhile_gain * other.gain > suggestion.gain;
    };
    if (std::ranges::none_of(all, simpler)) list.push_back(suggestion);
  }
  return list;
}

std::string unused_name(const Study& study) {
  for (std::size_t number = study.tests.size() + 1;; ++number) {
    std::string name = "test-" + std::to_string(number);
    if (std::ranges::find(study.tests, name, &Test::name) == study.tests.end()) return name;
  }
}

std::vector<Suggestion> screen(Forecaster& forecaster, const DesignLimits& limits, const Study& study,
                               const Test& like) {
  std::vector<Suggestion> all;
  for (const Design& design : designs_within(limits, like)) {
    std::optional<Test> test = forecaster.predicted(planned_test(design, like));
    if (!test) continue;
    test->name = unused_name(study);
    if (like.noise) test->noise = *like.noise * problem::peak_response(*test) / problem::peak_response(like);
    const std::vector<VectorXd> after = forecaster.widths_after(*test, screening_truths);
    if (!after.empty()) all.push_back({design, std::move(*test), gain_of(forecaster.widths_now(), after)});
  }
  return all;
}

}  // namespace

Advice suggest(const Study& study, Result& result, const DesignLimits& limits, std::size_t like) {
  if (std::ranges::all_of(problem::settings_of(study, solver::tdt_law().info), &problem::Setting::fixed)) {
    throw InputError("every parameter is fixed, so no test can narrow one: free some in [parameters] and fit again");
  }
  Advice advice{.like = like, .limits = complete(limits, study.tests[like])};
  parallel::InlineRunner runner;
  problem::FitProblem problem(study, {});
  ensure_posterior(result, problem, runner, "suggest");
  withhold_verdicts(study, result);
  Forecaster forecaster(study, result, like);

  std::vector<Suggestion> screened = screen(forecaster, advice.limits, study, study.tests[like]);
  advice.designs = static_cast<int>(screened.size());
  std::vector<Suggestion> finalists;
  for (Suggestion& suggestion : best_of_each_kind(std::move(screened))) {
    const std::vector<VectorXd> after = forecaster.widths_after(suggestion.test, Forecaster::most_truths);
    if (after.empty()) continue;
    advice.parameter_sets = static_cast<int>(after.size());
    suggestion.gain = gain_of(forecaster.widths_now(), after);
    suggestion.forecasts = forecasts_of(forecaster, result, after);
    finalists.push_back(std::move(suggestion));
  }
  if (finalists.empty()) {
    throw InputError("the fitted model has no solution for any test within these limits: allow a colder or faster one");
  }
  advice.suggestions = worthwhile(best_of_each_kind(std::move(finalists)));
  return advice;
}

}  // namespace tdtfit::analysis
