#include "report/findings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "analysis/derived/derived.hpp"
#include "model/named_values.hpp"
#include "report/doubts.hpp"
#include "report/fit_tables.hpp"
#include "report/numbers.hpp"
#include "solver/solver.hpp"

namespace tdtfit::report {
namespace {

using analysis::NoiseFinding, analysis::ProfileEnd;

std::string joined(const std::vector<std::string>& sentences) {
  std::string text;
  for (const std::string& sentence : sentences) text += (text.empty() || sentence.empty() ? "" : " ") + sentence;
  return text;
}

/// "rho_i", or "rho_i (in 3 of 5 samples)". Nothing if the count is zero.
void add_name(std::vector<std::string>& names, std::string_view name, int count, int total, std::string_view of) {
  if (count == 0) return;
  names.push_back(count == total ? std::string(name) : fmt::format("{} (in {} of {} {})", name, count, total, of));
}

std::vector<std::string> parameters_where(const Result& result,
                                          const std::function<bool(const ParameterResult&)>& holds) {
  std::vector<std::string> names;
  for (const model::ParameterSpec& info : model::tdt_info().parameters) {
    int count = 0;
    int total = 0;
    for (const ParameterResult& row : result.all_parameters()) {
      if (row.name != info.name) continue;
      ++total;
      count += holds(row) ? 1 : 0;
    }
    add_name(names, info.name, count, total, "samples");
  }
  return names;
}

/// Those that are fixed have no profile, nor have those that no test depends on.
bool is_profiled(const ParameterResult& row) { return !row.profile.empty(); }

std::vector<std::string> parameters_with(const Result& result, Status status) {
  return parameters_where(
      result, [&](const ParameterResult& row) { return row.estimate.status == status && is_profiled(row); });
}

/// Those that a curve shows. The others are extrapolations, in which the priors have a hand.
std::vector<std::string> determined_properties(const Result& result) {
  const auto fitted = std::ranges::count_if(result.tests, [](const TestResult& test) { return !!test.noise; });
  std::vector<std::string> names;
  for (const std::string_view name : {analysis::proof_stress, analysis::flow_stress}) {
    int count = 0;
    int total = 0;
    for (const DerivedResult& derived : result.derived) {
      if (derived.name != name) continue;
      ++total;
      count += derived.estimate.status == Status::determined ? 1 : 0;
    }
    std::string words = "the " + std::string(name);
    std::ranges::replace(words, '_', ' ');
    const bool by_strain = name == analysis::flow_stress;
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
    return row.estimate.status != Status::determined && is_profiled(row);
  };
  if (std::ranges::none_of(result.all_parameters(), open)) {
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

void warn_of_noise(const std::vector<NoiseFinding>& findings, Result& result) {
  using enum NoiseFinding::Kind;
  const auto tests = [&](NoiseFinding::Kind kind) {
    std::vector<std::string> names;
    for (const NoiseFinding& finding : findings) {
      if (finding.kind != kind) continue;
      const std::string& name = result.tests[finding.test].name;
      const std::string size = kind == understated ? number(finding.excess) + " times" : percent(finding.excess);
      names.push_back(kind == understated || kind == systematic ? fmt::format("{} ({})", name, size) : name);
    }
    return names;
  };
  add_sentence(result.warnings,
               "The misfit is systematic in {}: the residuals run in long waves, so the model misses a feature of the "
               "data or the errors drift. The intervals allow for it, but they hold only as far as the model does.",
               tests(systematic));
  add_sentence(result.warnings, "The residuals exceed the stated noise in {}. The intervals follow the residuals.",
               tests(understated));
  add_sentence(result.warnings, "The residuals are far below the stated noise in {}. The intervals follow that noise.",
               tests(overstated));
  add_sentence(
      result.warnings,
      "There is next to no noise in {}, so the data alone seem sharper than any measurement. State `noise` to see "
      "what a measurement would determine.",
      tests(noiseless));
  add_sentence(
      result.warnings,
      "There are too few points in {} to estimate the noise, so about 1 % is assumed. State `noise`, or add points.",
      tests(too_few_points));
}

std::string reason_for(ProfileEnd end, std::string_view side) {
  switch (end) {
    case ProfileEnd::constrained:
      return fmt::format("No {} limit: the fit worsens only where another parameter can follow no further.", side);
    case ProfileEnd::levels_off:
      return fmt::format("No {} limit: the fit worsens too little to rule out chance.", side);
    case ProfileEnd::lost:
      return fmt::format("No {} limit: the profile could not be followed further.", side);
    case ProfileEnd::closed:
    case ProfileEnd::own_bound:
      break;
  }
  return {};
}

std::string note_on(const analysis::IntervalFinding& finding) {
  if (finding.inert) return "No fitted test depends on it.";
  if (const auto& limits = finding.loose) {
    return fmt::format("The data confine it only loosely, from {:.2g} to {:.2g}.", limits->first, limits->second);
  }
  return joined({reason_for(finding.below, "lower"), reason_for(finding.above, "upper"),
                 finding.misses_value
                     ? "The least-squares value, which ignores the scatter of specimens, lies beyond the limit."
                     : ""});
}

std::string note_on_stress(const analysis::IntervalFinding& finding) {
  if (!finding.loose) return "";
  return fmt::format("Even with the priors it lies anywhere from {} to {}.", megapascal(finding.loose->first, 2),
                     megapascal(finding.loose->second, 2));
}

std::vector<std::string> trade_offs_of(const analysis::Findings& findings) {
  std::vector<std::string> sentences;
  for (const analysis::TradeOff& trade_off : findings.trade_offs) {
    std::vector<std::string> changes;
    changes.reserve(trade_off.partners.size());
    for (const auto& [name, rises] : trade_off.partners) {
      changes.push_back(fmt::format("a {} {}", rises ? "higher" : "lower", name));
    }
    sentences.push_back(fmt::format("{} higher {} fits about as well with {}.",
                                    trade_off.determined ? "Within its interval, a" : "A", trade_off.name,
                                    list_in_words(changes)));
  }
  const std::vector<std::string> names(findings.insensitive.begin(), findings.insensitive.end());
  add_sentence(sentences,
               names.size() == 1 ? "Near the best fit, {} has almost no effect on these data."
                                 : "Near the best fit, {} have almost no effect on these data.",
               names);
  return sentences;
}

void warn_of_outliers(const std::vector<analysis::Outlier>& outliers, Result& result) {
  std::vector<std::string> names;
  names.reserve(outliers.size());
  for (const auto& [test, factor] : outliers) {
    names.push_back(fmt::format("{} ({:+.0f} %)", result.tests[test].name, 100 * (factor - 1)));
  }
  add_sentence(result.warnings,
               "The strength of {} is far from that of its replicates, so it is left out of the scatter and counts for "
               "little. Check its file, its size and its temperature.",
               names);
}

void warn_of_conflict(const analysis::Conflict& conflict, Result& result) {
  std::vector<std::string> names;
  for (const std::size_t index : conflict.parameters) {
    const ParameterResult& row = result.all_parameters()[index];
    names.push_back(fmt::format("{} (near {}, against {} ×/÷ {})", label_of(row), number(row.posterior->median),
                                number(row.prior->median), number(row.prior->factor)));
  }
  add_sentence(
      result.warnings,
      "The prior and the data conflict on {}. The posterior is a compromise between them: check that prior, and "
      "the study's units, rates and temperatures.",
      names);
  if (conflict.together && names.empty()) {
    result.warnings.emplace_back(
        "The prior and the data conflict: the earlier run all but rules out the parameters that these data ask for. "
        "They "
        "may be of another material, or need an initial state of their own.");
  }
  if (const auto& misfits = conflict.misfits) {
    result.warnings.push_back(fmt::format(
        "The prior and the data conflict: the plausible set misses the data by {}, where the best fit misses "
        "them by {}. Check the priors.",
        percent(misfits->first), percent(misfits->second)));
  }
}

}  // namespace

std::string conclusion_of(const Result& result) {
  if (result.quality == Quality::poor) return "The fit is poor, so it determines nothing.";
  std::vector<std::string> sentences = {on_combinations(result)};
  add_sentence(sentences, "They set only a lower limit on {}.", parameters_with(result, Status::lower_limit));
  add_sentence(sentences, "They set only an upper limit on {}.", parameters_with(result, Status::upper_limit));
  add_sentence(sentences, "They leave {} undetermined: very different values fit about as well.",
               parameters_with(result, Status::undetermined));
  add_sentence(sentences, "They determine {}.", determined_properties(result));
  return joined(sentences);
}

void put_into_words(const analysis::Findings& findings, Result& result) {
  auto finding = findings.parameters.begin();
  for (ParameterResult& row : result.all_parameters()) row.estimate.note = note_on(*finding++);
  finding = findings.derived.begin();
  for (DerivedResult& row : result.derived) row.estimate.note = note_on_stress(*finding++);
  result.conclusion = conclusion_of(result);
  result.trade_offs = trade_offs_of(findings);

  if (!result.sampling.value().converged && result.quality != Quality::poor) {
    result.warnings.push_back(sampling_doubt(result).text);
  }
  warn_of_outliers(findings.outliers, result);
  warn_of_conflict(findings.conflict, result);
  warn_of_noise(findings.noise, result);
  if (findings.better_beyond_bounds) {
    add_sentence(result.warnings, "The fit is significantly better beyond the bounds. Consider widening those of {}.",
                 parameters_where(result, [](const ParameterResult& row) { return row.on_bound; }));
  }
}

std::string softening_warning(bool best_fit, bool plausible_set) {
  return fmt::format(
      "The curve of {} softens only because chi_i exceeds chi0, so that the metal orders itself as it deforms. That is "
      "seldom real, and may stand in for heating, damage or a neck. Do not extrapolate it.",
      !plausible_set ? "the least-squares fit"
      : best_fit     ? "both the best fit and the plausible set"
                     : "the plausible set");
}

std::string other_method_warning(std::string_view test, SolverKind used, SolverKind failed) {
  return fmt::format("PETSc solved the test '{}' with {}, since {} failed on it.", test, solver::name_of(used),
                     solver::name_of(failed));
}

std::string unconfirmed_warning(std::string_view test) {
  return fmt::format(
      "PETSc could not solve the test '{}' with the best parameters, so its curve is the fast solver's and is not "
      "confirmed. Treat this fit with care.",
      test);
}

std::string disagreement_warning(const Confirmation& confirmation, double accuracy) {
  return fmt::format(
      "PETSc and the fast solver differ by {:.1e} of the peak, which is more than the stated {:.0e}. {}",
      confirmation.difference, accuracy,
      confirmation.polished ? "So the fit was polished on PETSc." : "The residuals that are reported are PETSc's.");
}

}  // namespace tdtfit::report
