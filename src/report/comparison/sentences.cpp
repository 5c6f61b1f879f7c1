#include "report/comparison/sentences.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "report/numbers.hpp"

namespace tdtfit::report {
namespace {

using Basis = SampleScatter::Basis;

/// The model of the errors cannot vouch for smaller p-values.
constexpr double least_p = 1e-4;

std::string evidence(double p) { return (p < least_p ? "p " : "p = ") + p_text(p); }

/// The largest change, either way, within the interval.
double reach_of(const Ratio& ratio) { return std::max(ratio.upper - 1, 1 - ratio.lower); }

std::string what_was_measured(const Comparison& comparison, const PairComparison& pair) {
  const std::string change = fmt::format("of {} relative to {} is {}.", comparison.names[pair.b],
                                         comparison.names[pair.a], change_text(pair.strength));
  if (!std::isfinite(pair.strength.upper))
    return "No parameter set has a solution for both, so their strengths are not compared.";
  if (pair.common_conditions == 0) {
    return "The runs have no tests at the same conditions. Carried over by the model, the strength " + change;
  }
  if (pair.common_conditions == 1) return "Over the whole curve, the flow stress " + change;
  return fmt::format("Over the {} conditions that both were tested at, the flow stress {}", pair.common_conditions,
                     change);
}

/// Such as "3.9 (3.5 to 4.4) times the initial dislocation density (rho_i)".
std::string in_words(const Ratio& ratio) {
  const std::string_view meaning = spec_of(ratio.name).meaning;
  return fmt::format("{} times the {} ({})", ratio_text(ratio), meaning.substr(0, meaning.find(',')), ratio.name);
}

std::string what_explains_it(const Comparison& comparison, const PairComparison& pair) {
  if (pair.other_metal) {
    return "Their stated moduli or Burgers vectors are those of different metals, so no change of parameters is "
           "offered as the cause.";
  }
  if (pair.explanations.empty()) return "No change of up to three parameters was found that accounts for it.";
  const std::vector<Ratio>& best = pair.explanations.front().ratios;
  std::vector<std::string> parts;
  if (pair.explanations.size() == 1) {
    for (const Ratio& ratio : best) parts.push_back(in_words(ratio));
    return fmt::format(
        "The simplest change that accounts for it is that {} has {} of {}. The curves allow this cause, but do not "
        "prove it.",
        comparison.names[pair.b], list_in_words(parts), comparison.names[pair.a]);
  }
  std::string list;
  for (const Explanation& explanation : pair.explanations)
    list += (list.empty() ? "" : "; or ") + explanation_text(explanation);
  return fmt::format("Several changes from {} to {} account for it equally well, and these curves cannot choose: {}.",
                     comparison.names[pair.a], comparison.names[pair.b], list);
}

std::string_view what_differs(const PairComparison& pair) {
  if (pair.strength.excludes_one())
    return pair.differs_in_shape ? "strength and in the shape of their curves" : "strength";
  return pair.differs_in_shape ? "the shape of their curves, though not clearly in overall strength"
                               : "a single stress or parameter, though not clearly in overall strength";
}

std::string about_one_pair(const Comparison& comparison) {
  const PairComparison& pair = comparison.pairs.front();
  const std::string measured = what_was_measured(comparison, pair);
  if (pair.verdict == Verdict::inconclusive) {
    return measured + " No parameter set was found that fits both, but the search may have missed one.";
  }
  const auto is_exact = [](const SampleScatter& scatter) { return scatter.value == 0; };
  const bool as_tested = std::ranges::all_of(comparison.scatters, is_exact);
  if (!pair.different()) {
    return fmt::format("{} No difference is found beyond {} ({}), but one of up to {} in flow stress could hide.",
                       measured, as_tested ? "the errors of the curves" : "the scatter of specimens",
                       evidence(pair.one_set.p_value), percent(reach_of(pair.strength)));
  }
  return fmt::format("{} {} differ in {}, by more than {} ({}). {}", measured,
                     as_tested ? "The specimens" : "The samples", what_differs(pair),
                     as_tested ? "the errors of the curves" : "specimens do", evidence(pair.one_set.p_value),
                     what_explains_it(comparison, pair));
}

std::string about_the_spread(const Comparison& comparison) {
  const auto size = [](const PairComparison& pair) {
    return pair.common_conditions > 0 ? std::abs(std::log(pair.strength.ratio)) : -1;
  };
  const PairComparison& widest = *std::ranges::max_element(comparison.pairs, {}, size);
  if (widest.common_conditions == 0) return "";
  return fmt::format("In flow stress, {} against {} stands out: {}. ", comparison.names[widest.b],
                     comparison.names[widest.a], change_text(widest.strength));
}

std::string about_many_pairs(const Comparison& comparison) {
  const auto different = std::ranges::count_if(comparison.pairs, &PairComparison::different);
  std::string text = about_the_spread(comparison);
  if (different == 0) {
    text += fmt::format("No difference is found among the {} samples.", comparison.names.size());
  } else {
    text += fmt::format("{} of the {} pairs {}, which leaves {} of samples that cannot be told apart.", different,
                        comparison.pairs.size(), different == 1 ? "differs" : "differ",
                        count_of(comparison.groups.size(), "group"));
  }
  double hidden = 0;
  for (const PairComparison& pair : comparison.pairs) {
    const double reach = reach_of(pair.strength);
    if (!pair.different()) hidden = std::isfinite(reach) ? std::max(hidden, reach) : HUGE_VAL;
  }
  if (std::isinf(hidden)) {
    text += " Within a group, the data set no limit on the difference that could hide.";
  } else if (hidden > 0) {
    text += fmt::format(" Within a group, up to {} in flow stress could hide.", percent(hidden));
  }
  const auto unsure = std::ranges::count(comparison.pairs, Verdict::inconclusive, &PairComparison::verdict);
  if (unsure > 0) text += fmt::format(" The joint refit is inconclusive for {}.", count_of(unsure, "pair"));
  return text;
}

std::string about_the_scatter(const Comparison& comparison) {
  const std::vector<SampleScatter>& scatters = comparison.scatters;
  if (std::ranges::all_of(scatters, [](const SampleScatter& scatter) { return scatter.value == 0; })) {
    return "With a stated scatter of 0 %, this compares the specimens as tested, and not their materials.";
  }
  std::vector<std::string> sentences;
  for (const Basis basis : {Basis::estimated, Basis::stated, Basis::assumed}) {
    std::vector<std::string> names;
    std::vector<std::string> values;
    const SampleScatter* first = nullptr;
    bool alike = true;
    for (std::size_t run = 0; run < scatters.size(); ++run) {
      if (scatters[run].basis != basis) continue;
      if (first == nullptr) first = &scatters[run];
      alike = alike && scatters[run].value == first->value;
      names.push_back(comparison.names[run]);
      values.push_back(fmt::format("{} in {}", percent(scatters[run].value), names.back()));
    }
    if (first == nullptr) continue;
    const bool all = names.size() == scatters.size();
    if (basis == Basis::estimated) {
      sentences.push_back(fmt::format("The specimens' scatter is estimated from them: {}.", list_in_words(values)));
    } else if (basis == Basis::stated) {
      sentences.push_back(fmt::format("The scatter of specimens is as stated: {}.",
                                      all && alike ? percent(first->value) : list_in_words(values)));
    } else {
      sentences.push_back(
          fmt::format("Only replicates can show how specimens scatter, so the default of {} ({} to {}) is assumed{}: "
                      "test replicates, "
                      "or state --scatter.",
                      percent(first->value, 1), percent(first->lower, 1), percent(first->upper, 1),
                      all ? "" : " for " + list_in_words(names)));
    }
  }
  std::string text;
  for (const std::string& sentence : sentences) text += (text.empty() ? "" : " ") + sentence;
  return text;
}

}  // namespace

std::string conclusion_of(const Comparison& comparison) {
  return (comparison.pairs.size() == 1 ? about_one_pair(comparison) : about_many_pairs(comparison)) + " " +
         about_the_scatter(comparison);
}

std::string ratio_text(const Ratio& ratio) {
  return finding({ratio.ratio, Status::determined, ratio.lower, ratio.upper}, {});
}

std::string change_text(const Ratio& ratio) {
  constexpr double rough = 0.2;  // an interval so wide needs no decimals
  const int decimals = ratio.upper - ratio.lower < rough ? 1 : 0;
  return fmt::format("{1:+.{0}f} % ({2:+.{0}f} to {3:+.{0}f})", decimals, 100 * (ratio.ratio - 1),
                     100 * (ratio.lower - 1), 100 * (ratio.upper - 1));
}

std::string explanation_text(const Explanation& explanation) {
  std::string text;
  for (const Ratio& ratio : explanation.ratios) {
    text += fmt::format("{}{} × {}", text.empty() ? "" : " with ", ratio.name, ratio_text(ratio));
  }
  return text;
}

std::string conditions_text(const Entry& entry) {
  return fmt::format("{:.0f} K, {}/s", entry.temperature, number(entry.strain_rate, 2));
}

std::string p_text(double p) { return p < least_p ? "< 0.0001" : fmt::format("{:.2g}", p); }

std::string group_letter(std::size_t group) {
  constexpr std::size_t letters = 'z' - 'a' + 1;
  const std::string letter(1, static_cast<char>('a' + group % letters));
  return group < letters ? letter : letter + std::to_string(group / letters + 1);
}

}  // namespace tdtfit::report
