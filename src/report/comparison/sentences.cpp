#include "report/comparison/sentences.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "analysis/compare/pairs.hpp"
#include "analysis/compare/statistic.hpp"
#include "analysis/derived/derived.hpp"
#include "report/numbers.hpp"

namespace tdtfit::report {
namespace {

using Basis = SampleScatter::Basis;

/// The model of the errors cannot vouch for smaller p-values.
constexpr double least_p = 1e-4;

std::string evidence(double p) { return (p < least_p ? "p " : "p = ") + p_text(p); }

/// The largest change, either way, within the interval.
double reach_of(const Ratio& ratio) { return std::max(ratio.upper - 1, 1 - ratio.lower); }

/// Such as "shear strain of 0.2".
std::string strain_text(const StressDifference& difference) {
  return fmt::format("{}strain of {:g}", difference.conditions->kind == TestKind::torsion ? "shear " : "",
                     difference.strain);
}

std::string what_was_measured(const Comparison& comparison, const PairComparison& pair) {
  const std::string& a = comparison.names[pair.a];
  const std::string& b = comparison.names[pair.b];
  if (const auto lead = leading_difference(comparison, pair)) {
    return fmt::format("At a {} ({}), the flow stress of {} relative to {} is {}.", strain_text(*lead),
                       conditions_text(*lead->conditions), b, a, change_text(lead->ratio));
  }
  if (!std::isfinite(pair.strength.upper)) return "The runs have no flow stress at the same conditions.";
  return fmt::format(
      "The runs have no flow stress at the same conditions. Carried over by the model, the strength of {} relative "
      "to {} is {}.",
      b, a, change_text(pair.strength));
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

std::string about_one_pair(const Comparison& comparison) {
  const PairComparison& pair = comparison.pairs.front();
  const std::string measured = what_was_measured(comparison, pair);
  if (pair.verdict == Verdict::inconclusive) {
    return measured + " No parameter set was found that fits both, but the search may have missed one.";
  }
  const auto is_exact = [](const SampleScatter& scatter) { return scatter.value == 0; };
  const bool as_tested = std::ranges::all_of(comparison.scatters, is_exact);
  if (!pair.different()) {
    const auto lead = leading_difference(comparison, pair);
    return fmt::format("{} No difference is found beyond {} ({}), but one of up to {} in flow stress could hide.",
                       measured, as_tested ? "the errors of the curves" : "the scatter of specimens",
                       evidence(pair.one_set.p_value), percent(reach_of(lead ? lead->ratio : pair.strength)));
  }
  const bool in_shape = pair.one_set.minimum_is_sure && pair.shape_p < analysis::shape_level;
  const bool in_strength = pair.strength_p < analysis::strength_level;
  return fmt::format("{} {} differ in {}, by more than {} ({}). {}", measured,
                     as_tested ? "The specimens" : "The samples",
                     in_shape && in_strength ? "strength and in the shape of their curves"
                     : in_shape              ? "the shape of their curves"
                                             : "strength",
                     as_tested ? "the errors of the curves" : "specimens do", evidence(pair.one_set.p_value),
                     what_explains_it(comparison, pair));
}

std::string about_the_spread(const Comparison& comparison) {
  std::optional<StressDifference> widest;
  const PairComparison* of = nullptr;
  for (const PairComparison& pair : comparison.pairs) {
    const auto lead = leading_difference(comparison, pair);
    if (!lead || (widest && std::abs(std::log(lead->ratio.ratio)) <= std::abs(std::log(widest->ratio.ratio)))) continue;
    widest = lead;
    of = &pair;
  }
  if (of == nullptr) return "";
  return fmt::format("In flow stress, {} against {} stands out: {} at a {}. ", comparison.names[of->b],
                     comparison.names[of->a], change_text(widest->ratio), strain_text(*widest));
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
    const auto lead = leading_difference(comparison, pair);
    const double reach = reach_of(lead ? lead->ratio : pair.strength);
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
      sentences.push_back(fmt::format(
          "One curve cannot show how specimens scatter, so the default of {} ({} to {}) is assumed{}: test replicates, "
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

std::optional<StressDifference> leading_difference(const Comparison& comparison, const PairComparison& pair) {
  const auto weight = [&](const Ratio& ratio) {
    return pair.different() ? std::abs(std::log(ratio.ratio)) / std::log(ratio.upper / ratio.lower) : reach_of(ratio);
  };
  std::optional<StressDifference> lead;
  for (const ComparedQuantity& quantity : comparison.quantities) {
    if (quantity.name != analysis::flow_stress) continue;
    for (const Difference& one : quantity.differences) {
      const Entry& a = quantity.entries[one.a.front()];
      if (a.run != pair.a || quantity.entries[one.b.front()].run != pair.b) continue;
      if (!one.ratio || one.finding == Finding::other_conditions) continue;
      if (!lead || weight(*one.ratio) > weight(lead->ratio)) lead = {quantity.strain.value_or(0), &a, *one.ratio};
    }
  }
  return lead;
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
