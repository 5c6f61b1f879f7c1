#include "report/doubts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/quality.hpp"
#include "problem/conditions.hpp"
#include "report/findings.hpp"
#include "report/numbers.hpp"
#include "report/quality_text.hpp"
#include "sampling/sampler.hpp"

namespace tdtfit::report {
namespace {

/// The parameters can follow the levels of fewer conditions, which then hold no misfit to mistake.
constexpr std::size_t conditions_of_campaign = 4;

/// A text, and the tests or runs that it concerns.
struct Concern {
  std::string text;
  std::vector<std::string> names{};

  std::string in_words() const { return fmt::format("{}: {}", list_in_words(names), text); }
};

void add_concern(std::vector<Concern>& concerns, const std::string& text, const std::string& name) {
  auto same = std::ranges::find(concerns, text, &Concern::text);
  if (same == concerns.end()) same = concerns.insert(same, {text});
  if (std::ranges::count(same->names, name) == 0) same->names.push_back(name);
}

/// Says why each verdict that `withhold_verdicts` is about to take back is missing.
void note_withheld(const Study& study, Result& result) {
  const bool poor = result.quality == Quality::poor;
  const char* cause = poor ? "The fit is poor." : "The sampler has not converged.";
  for (DerivedResult& row : result.derived) {
    Estimate& estimate = row.estimate;
    if (!analysis::is_withheld(row, study, result) || !estimate.lower || !estimate.upper) continue;
    estimate.note = fmt::format("{} The limits would be {} and {}, but cannot be quoted.", cause,
                                megapascal(*estimate.lower), megapascal(*estimate.upper));
  }
  for (ParameterResult& row : result.all_parameters()) {
    if (poor && !row.profile.empty()) row.estimate.note = cause;
  }
}

}  // namespace

std::vector<Doubt> doubts_of(const Study& study, const Result& result) {
  std::vector<Doubt> doubts;
  if (!result.complete) {
    doubts.push_back({.cause = Doubt::Cause::unfinished,
                      .text = "The run is unfinished, so this is partial, and its best fit so far may still improve. "
                              "'tdtfit resume' continues it."});
  }
  for (const Doubt& doubt : quality_doubts(study, result)) doubts.push_back(doubt);
  if (result.sampling && !result.sampling->converged) doubts.push_back(sampling_doubt(result));
  if (result.sampling && !result.misfit && problem::conditions_of(study).size() >= conditions_of_campaign) {
    doubts.push_back({.cause = Doubt::Cause::earlier_model,
                      .text = fmt::format("Version 0.2 made this posterior, and took much of a campaign's misfit for "
                                          "scatter. Its plausible set may miss the curves, and its bands may be too "
                                          "narrow: 'tdtfit resume --draws {}' makes it anew.",
                                          2 * study.sampling.draws)});
  }
  for (const Doubt& doubt : data_doubts(study)) doubts.push_back(doubt);
  return doubts;
}

Doubt sampling_doubt(const Result& result) {
  const Sampling& sampling = result.sampling.value();
  std::string text = fmt::format(
      "The sampler has not converged: R-hat is {:.3f} with {:.0f} effective draws, and should be under {} with {:.0f}.",
      sampling.r_hat, sampling.effective, sampling::converged_r_hat, sampling::converged_draws);
  // More draws would not mend a poor fit.
  if (result.quality != Quality::poor) {
    text += fmt::format(" Do not quote the posterior's intervals yet: 'tdtfit resume --draws {}' runs it for longer.",
                        std::max(4 * sampling.draws, SamplingSettings{}.draws));
  }
  return {.cause = Doubt::Cause::not_converged, .text = text};
}

std::vector<Doubt> data_doubts(const Study& study) {
  std::vector<Concern> concerns;
  for (const Test& test : study.tests) {
    for (const std::string& warning : test.warnings) add_concern(concerns, warning, test.name);
  }
  std::vector<Doubt> doubts;
  doubts.reserve(concerns.size());
  for (const Concern& concern : concerns) doubts.push_back({Doubt::Cause::data, concern.names, concern.in_words()});
  return doubts;
}

void add_doubts(const Study& study, Result& result) {
  analysis::add_quality(result, study);  // Earlier versions stored less of it.
  result.doubts = doubts_of(study, result);
  if (analysis::is_sound(result)) return;
  note_withheld(study, result);
  analysis::withhold_verdicts(study, result);
  if (result.assessed) result.conclusion = conclusion_of(result);
}

std::vector<std::string> warnings_of_runs(const std::vector<std::string>& names,
                                          const std::vector<std::vector<Doubt>>& doubts) {
  std::vector<Concern> concerns;
  for (std::size_t run = 0; run < names.size(); ++run) {
    for (const Doubt& doubt : doubts[run]) add_concern(concerns, doubt.text, names[run]);
  }
  std::vector<std::string> warnings(concerns.size());
  std::ranges::transform(concerns, warnings.begin(), &Concern::in_words);
  return warnings;
}

}  // namespace tdtfit::report
