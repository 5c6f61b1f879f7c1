#include "analysis/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "analysis/derived/derived.hpp"

namespace tdtfit::analysis {
namespace {

/// "rho_i", or "rho_i (in 3 of 5 samples)". Nothing if the count is zero.
void add_name(std::vector<std::string>& names, std::string_view name, int count, int total, std::string_view of) {
  if (count == 0) return;
  names.push_back(count == total ? std::string(name) : fmt::format("{} (in {} of {} {})", name, count, total, of));
}

std::vector<std::string> parameters_where(const Result& result,
                                          const std::function<bool(const ParameterResult&)>& holds) {
  std::vector<std::string> names;
  for (const ParameterInfo& info : parameter_table) {
    int count = 0;
    int total = 0;
    for (const ParameterResult& row : result.parameters) {
      if (row.parameter != info.id) continue;
      ++total;
      count += holds(row) ? 1 : 0;
    }
    add_name(names, info.name, count, total, "samples");
  }
  return names;
}

std::vector<std::string> parameters_with(const Result& result, Status status) {
  return parameters_where(result, [&](const ParameterResult& row) { return row.estimate.status == status; });
}

std::vector<std::string> determined_properties(const Result& result) {
  const auto fitted = std::ranges::count_if(result.tests, [](const TestResult& test) { return !!test.noise; });
  std::vector<std::string> names;
  for (const std::string_view name : {yield_stress, hardening_slope, flow_stress, saturation_stress}) {
    int count = 0;
    int total = 0;
    for (const DerivedResult& derived : result.derived) {
      if (derived.name != name) continue;
      ++total;
      count += derived.estimate.status == Status::determined ? 1 : 0;
    }
    std::string words = "the " + std::string(name);
    std::ranges::replace(words, '_', ' ');
    const bool by_strain = name == flow_stress;
    add_name(names, words, count, by_strain ? total : static_cast<int>(fitted), by_strain ? "cases" : "tests");
  }
  return names;
}

std::string on_combinations(const Result& result) {
  const int free = result.free_parameters;
  const int combinations = result.determined_combinations;
  if (free == 0) return "Every parameter is fixed, so nothing was fitted.";
  const std::vector<std::string> determined = parameters_with(result, Status::determined);
  if (combinations == 0) return "The data determine no parameter, nor any combination of them.";
  const auto open = [](const ParameterResult& row) {
    return row.estimate.status != Status::determined && row.estimate.status != Status::fixed;
  };
  if (std::ranges::none_of(result.parameters, open)) {
    return fmt::format("The data determine every free parameter: {}.", list_in_words(determined));
  }
  return fmt::format("The data determine {} combination{} of the {} free parameter{}, {}.", combinations,
                     combinations == 1 ? "" : "s", free, free == 1 ? "" : "s",
                     determined.empty() ? "but no parameter on its own" : "among them " + list_in_words(determined));
}

/// Adds `text`, which has a place for the names, unless there are none.
void add_sentence(std::vector<std::string>& sentences, std::string_view text, const std::vector<std::string>& names) {
  if (!names.empty()) sentences.push_back(fmt::format(fmt::runtime(text), list_in_words(names)));
}

void warn_of_noise(Result& result, const problem::FitProblem& problem, const NoiseModel& noise) {
  std::vector<std::string> systematic, understated, overstated, noiseless, too_short;
  for (std::size_t block = 0; block < noise.size(); ++block) {
    const Test& test = problem.study().tests[problem.fitted_tests()[block]];
    const double excess = test.noise ? result.tests[problem.fitted_tests()[block]].rms / *test.noise : 1;
    const BlockNoise::Basis basis = noise[block].basis;
    if (noise[block].estimate.systematic) systematic.push_back(test.name);
    if (basis == BlockNoise::Basis::residuals && excess > 1.5) {
      understated.push_back(fmt::format("{} ({:.3g} times)", test.name, excess));
    }
    if (basis == BlockNoise::Basis::stated && excess < 0.5) overstated.push_back(test.name);
    if (basis == BlockNoise::Basis::solver) noiseless.push_back(test.name);
    if (basis == BlockNoise::Basis::nothing) too_short.push_back(test.name);
  }
  add_sentence(result.warnings,
               "The misfit is systematic in {}: the residuals run in long waves, so the model misses a feature of the "
               "data or the errors drift. The "
               "intervals are widened for it, but they hold only as far as the model does.",
               systematic);
  add_sentence(result.warnings, "The residuals exceed the stated noise in {}. The intervals follow the residuals.",
               understated);
  add_sentence(result.warnings, "The residuals are far below the stated noise in {}. The intervals follow that noise.",
               overstated);
  add_sentence(
      result.warnings,
      "There is next to no noise in {}, so the intervals show only the solver's accuracy. State `noise` to see "
      "what a measurement would determine.",
      noiseless);
  add_sentence(result.warnings,
               "There are too few points in {} to estimate the noise. State `noise`, fix parameters or add points.",
               too_short);
}

}  // namespace

std::string conclusion_of(const Result& result) {
  std::vector<std::string> sentences = {on_combinations(result)};
  add_sentence(sentences, "They set only a lower limit on {}.", parameters_with(result, Status::lower_limit));
  add_sentence(sentences, "They set only an upper limit on {}.", parameters_with(result, Status::upper_limit));
  add_sentence(sentences, "They leave {} undetermined: very different values fit about as well.",
               parameters_with(result, Status::undetermined));
  add_sentence(sentences, "They determine {}.", determined_properties(result));
  std::string text;
  for (const std::string& sentence : sentences) text += (text.empty() ? "" : " ") + sentence;
  return text;
}

void add_warnings(Result& result, const problem::FitProblem& problem, const NoiseModel& noise, bool unsettled) {
  warn_of_noise(result, problem, noise);
  const auto dips = [](const ParameterResult& row) {
    return std::ranges::any_of(row.profile, [](const ProfilePoint& point) { return point.rise < -2.5; });
  };
  if (unsettled) {
    result.warnings.emplace_back(
        "The profiles kept finding better fits, so this may not be the best. Use more starts.");
  } else if (std::ranges::any_of(result.parameters, dips)) {
    add_sentence(result.warnings, "The fit is significantly better beyond the bounds. Consider widening those of {}.",
                 parameters_where(result, [](const ParameterResult& row) { return row.on_bound; }));
  }
}

std::string list_in_words(std::vector<std::string> items) {
  constexpr std::size_t longest = parameter_count;
  if (items.size() > longest) {
    items[longest - 1] = fmt::format("{} more", items.size() - (longest - 1));
    items.resize(longest);
  }
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) {
    text += (i == 0 ? "" : i + 1 == items.size() ? " and " : ", ") + items[i];
  }
  return text;
}

}  // namespace tdtfit::analysis
