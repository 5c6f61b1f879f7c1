#include "report/comparison/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "report/comparison/documents.hpp"
#include "report/comparison/sentences.hpp"

namespace tdtfit::report {
namespace {

std::string_view in_words(Finding finding) {
  constexpr std::array<std::string_view, 4> words{"different", "not significant", "tested at other conditions",
                                                  "fitted with other fixed values"};
  return words[static_cast<std::size_t>(finding)];
}

Cell verdict_of(const PairComparison& pair) {
  if (pair.different()) return {pair.strength.excludes_one() ? "different" : "different in shape", "verdict claimed"};
  return {pair.verdict == Verdict::same ? "not told apart" : "inconclusive", "verdict"};
}

Cell stress_of(const PairComparison& pair) {
  if (!std::isfinite(pair.strength.upper)) return {"not compared", "faint"};
  return {change_text(pair.strength) + (pair.common_conditions > 0 ? "" : ", by the model"), "figure"};
}

Cell cause_of(const PairComparison& pair) {
  if (!pair.different()) return {};
  if (pair.explanations.empty()) return {pair.other_metal ? "another metal" : "none found", "faint"};
  const std::size_t others = pair.explanations.size() - 1;
  return {explanation_text(pair.explanations.front()) + (others > 0 ? ", or " + count_of(others, "other") : "")};
}

}  // namespace

Table sample_table(const Comparison& comparison) {
  const std::string& reference = comparison.names.front();
  Table table(
      {"Sample", "Specimens", "Groups", "Flow stress against " + reference, "Simplest change from " + reference});
  std::vector<bool> listed(comparison.names.size());
  for (const std::vector<std::size_t>& group : comparison.groups) {
    for (const std::size_t run : group) {
      if (listed[run]) continue;
      listed[run] = true;
      std::string letters;
      for (std::size_t i = 0; i < comparison.groups.size(); ++i) {
        if (std::ranges::count(comparison.groups[i], run) > 0)
          letters += (letters.empty() ? "" : " ") + group_letter(i);
      }
      table.row({comparison.names[run], "name"}).cell({std::to_string(comparison.scatters[run].specimens)});
      table.cell({letters, "name"});
      if (run == 0) {
        table.cell({"reference", "faint"}).cell({});
      } else {
        table.cell(stress_of(comparison.pairs[run - 1])).cell(cause_of(comparison.pairs[run - 1]));
      }
    }
  }
  return table;
}

Table pair_table(const Comparison& comparison) {
  Table table({"From", "To", "Change in flow stress", "Verdict", "p", "Simplest change"});
  for (const PairComparison& pair : comparison.pairs) {
    table.row({comparison.names[pair.a], "name"}).cell({comparison.names[pair.b], "name"});
    table.cell(stress_of(pair)).cell(verdict_of(pair));
    table.cell({p_text(pair.one_set.p_value), "figure"}).cell(cause_of(pair));
  }
  return table;
}

std::string title_of(const ComparedQuantity& quantity) {
  return quantity.is_parameter ? quantity.name
                               : title_of(DerivedResult{.name = quantity.name, .strain = quantity.strain});
}

Unit unit_of(const ComparedQuantity& quantity) {
  return quantity.is_parameter ? Unit{std::string(spec_of(quantity.name).unit)} : megapascal;
}

std::string label_of(const Comparison& comparison, const ComparedQuantity& quantity,
                     const std::vector<std::size_t>& entries) {
  const Entry& first = quantity.entries[entries.front()];
  const std::string& name = comparison.names[first.run];
  if (std::ranges::count(quantity.entries, first.run, &Entry::run) == std::ssize(entries)) return name;
  return name + ": " + (entries.size() == 1 ? first.part : conditions_text(first));
}

Table difference_table(const Comparison& comparison) {
  Table table({"Quantity", "From", "To", "Change (95 % interval)", "Relative", "Finding"});
  for (const ComparedQuantity& quantity : comparison.quantities) {
    for (const Difference& one : quantity.differences) {
      table.row({title_of(quantity)})
          .cell({label_of(comparison, quantity, one.a)})
          .cell({label_of(comparison, quantity, one.b)})
          .cell({finding({one.value, Status::determined, one.lower, one.upper}, unit_of(quantity)), "figure"})
          .cell({one.ratio ? change_text(*one.ratio) : "", "figure"})
          .cell({in_words(one.finding), one.finding == Finding::different ? "verdict claimed" : "faint"});
    }
  }
  return table;
}

std::string comparison_summary(const Comparison& comparison) {
  constexpr std::size_t most_pairs = 6;  // those of four samples; beyond that the groups say it better
  std::string text = paragraph(conclusion_of(comparison));
  if (comparison.pairs.size() == 1) {
    const Table differences = difference_table(comparison);
    if (differences.size() > 0) text += '\n' + differences.text();
  } else {
    text += '\n' + sample_table(comparison).text() + "  Samples that share a letter cannot be told apart.\n";
    if (comparison.pairs.size() <= most_pairs) text += '\n' + pair_table(comparison).text();
  }
  text +=
      '\n' +
      paragraph(
          "Intervals are at 95 %. They and the verdicts are corrected for the number of comparisons. comparison.html "
          "shows the curves and the parameters side by side.");
  for (const std::string& warning : comparison.warnings) text += paragraph("Warning: " + warning);
  return text;
}

}  // namespace tdtfit::report
