#include "report/comparison_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/comparison_report.hpp"

namespace tdtfit::report {
namespace {

/// The model of the noise cannot vouch for smaller ones.
std::string p_in_words(double p) { return p < 1e-4 ? "< 0.0001" : fmt::format("{:.2g}", p); }

std::string_view in_words(Finding finding) {
  constexpr std::array<std::string_view, 4> words{"different", "not significant", "tested at other conditions",
                                                  "fitted with other fixed values"};
  return words[static_cast<std::size_t>(finding)];
}

std::string about_one_pair(const Comparison& comparison) {
  const PairComparison& pair = comparison.pairs.front();
  const std::string both = fmt::format("{} and {}", comparison.names[pair.a], comparison.names[pair.b]);
  const std::string p = p_in_words(pair.one_set.p_value);
  const std::string evidence = (p.starts_with('<') ? "p " : "p = ") + p;
  if (pair.verdict == Verdict::same) {
    return fmt::format("No difference is found: one parameter set explains both {} ({}).", both, evidence);
  }
  if (pair.verdict == Verdict::inconclusive) {
    return fmt::format("No parameter set was found that explains both {}, but the search may have missed one.", both);
  }
  const char* cause = pair.verdict == Verdict::initial_state
                          ? "A different initial state (rho_i, chi_i) is enough to explain them."
                      : pair.verdict == Verdict::material ? "A different initial state (rho_i, chi_i) is not enough."
                                                          : "Whether a different initial state is enough is unsettled.";
  return fmt::format("{} differ: no one parameter set explains both ({}). {}", both, evidence, cause);
}

std::string about_many_pairs(const Comparison& comparison) {
  const std::size_t pairs = comparison.pairs.size();
  const std::size_t same = count_pairs(comparison, Verdict::same);
  const std::size_t unsure = count_pairs(comparison, Verdict::inconclusive);
  if (same == pairs) {
    return fmt::format("No difference is found among the {} runs: one parameter set explains each of the {} pairs.",
                       comparison.names.size(), pairs);
  }
  const std::size_t different = pairs - same - unsure;
  std::string text = fmt::format("{} of the {} pairs {}", different, pairs, different == 1 ? "differs." : "differ.");
  if (different > 0) {
    text += fmt::format(" A different initial state (rho_i, chi_i) is enough for {} of them, and not for {}.",
                        count_pairs(comparison, Verdict::initial_state), count_pairs(comparison, Verdict::material));
  }
  if (unsure > 0) text += fmt::format(" The joint refit is inconclusive for {}.", count_of(unsure, "pair"));
  return text;
}

}  // namespace

std::string conclusion_of(const Comparison& comparison) {
  return (comparison.pairs.size() == 1 ? about_one_pair(comparison) : about_many_pairs(comparison)) +
         " This compares the specimens as tested. Specimens of one material scatter too, and only replicates can show "
         "by how much.";
}

std::string_view in_words(Verdict verdict) {
  constexpr std::array<std::string_view, 5> words{"no difference found", "different; initial state suffices",
                                                  "different material", "different", "inconclusive"};
  return words[static_cast<std::size_t>(verdict)];
}

std::size_t count_pairs(const Comparison& comparison, Verdict verdict) {
  return static_cast<std::size_t>(std::ranges::count(comparison.pairs, verdict, &PairComparison::verdict));
}

Table pair_table(const Comparison& comparison) {
  Table table({"Run A", "Run B", "Verdict", "p, one parameter set", "p, all but the initial state"});
  for (const PairComparison& pair : comparison.pairs) {
    table.row({comparison.names[pair.a], "name"}).cell({comparison.names[pair.b], "name"});
    table.cell({in_words(pair.verdict), pair.different() ? "verdict claimed" : "verdict"});
    table.cell({p_in_words(pair.one_set.p_value), "figure"});
    table.cell({pair.one_material ? p_in_words(pair.one_material->p_value) : "", "figure"});
  }
  return table;
}

std::string title_of(const ComparedQuantity& quantity) {
  return find_parameter(quantity.name) ? quantity.name
                                       : title_of(DerivedResult{.name = quantity.name, .strain = quantity.strain});
}

Unit unit_of(const ComparedQuantity& quantity) {
  const auto parameter = find_parameter(quantity.name);
  return parameter ? Unit{std::string(parameter_table[*parameter].unit)} : megapascal;
}

std::string label_of(const Comparison& comparison, const ComparedQuantity& quantity, std::size_t entry) {
  const Entry& own = quantity.entries[entry];
  const bool alone = std::ranges::count(quantity.entries, own.run, &Entry::run) == 1;
  return comparison.names[own.run] + (alone ? "" : ": " + own.part);
}

Table difference_table(const Comparison& comparison) {
  Table table({"Quantity", "A", "B", "B − A (95 % interval)", "of A", "p", "Finding"});
  for (const ComparedQuantity& quantity : comparison.quantities) {
    for (const Difference& one : quantity.differences) {
      const double base = std::abs(quantity.entries[one.a].estimate.value);
      table.row({title_of(quantity)})
          .cell({label_of(comparison, quantity, one.a)})
          .cell({label_of(comparison, quantity, one.b)})
          .cell({finding({one.value, Status::determined, one.lower, one.upper}, unit_of(quantity)), "figure"})
          .cell({(one.value > 0 ? "+" : "") + percent(one.value / base), "figure"})
          .cell({p_in_words(one.p_value), "figure"})
          .cell({in_words(one.finding), one.finding == Finding::different ? "verdict claimed" : "faint"});
    }
  }
  return table;
}

std::string comparison_summary(const Comparison& comparison) {
  constexpr std::size_t most_rows = 50;
  std::string text = paragraph(conclusion_of(comparison));
  for (const Table& table : {pair_table(comparison), difference_table(comparison)}) {
    if (table.size() > 0 && table.size() <= most_rows) text += '\n' + table.text();
  }
  text += '\n' + paragraph(
                     "The p-values are corrected for the number of comparisons. Only quantities that both runs "
                     "determine are compared. comparison.html has all the tables.");
  for (const std::string& warning : comparison.warnings) text += paragraph("Warning: " + warning);
  return text;
}

}  // namespace tdtfit::report
