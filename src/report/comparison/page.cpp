#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/comparison/documents.hpp"
#include "report/comparison/forest.hpp"
#include "report/comparison/sentences.hpp"
#include "report/comparison/tables.hpp"
#include "report/fit_charts.hpp"
#include "report/fit_tables.hpp"

namespace tdtfit::report {
namespace {

/// A longer table is folded away.
constexpr std::size_t most_unfolded_rows = 15;

/// With more runs than this, the columns of a matrix go by number.
constexpr std::size_t most_named_columns = 6;

View folded(const Table& table, std::string_view noun) {
  return table.view().set("fold", table.size() > most_unfolded_rows ? "All " + count_of(table.size(), noun) : "");
}

Table prediction_matrix(const Comparison& comparison) {
  const std::vector<std::string>& names = comparison.names;
  const bool numbered = names.size() > most_named_columns;
  std::vector<std::string> headings{"Parameters of ↓, data of →"};
  for (std::size_t i = 0; i < names.size(); ++i) headings.push_back(numbered ? std::to_string(i + 1) : names[i]);
  Table table(headings);
  for (std::size_t source = 0; source < names.size(); ++source) {
    table.row({numbered ? fmt::format("{}. {}", source + 1, names[source]) : names[source], "name"});
    for (std::size_t target = 0; target < names.size(); ++target) {
      const double misfit = comparison.predictions[source][target];
      const double own = comparison.predictions[target][target];
      const auto shade =
          std::ranges::count_if(std::array{1.5, 3.0, 10.0, 30.0}, [&](double f) { return misfit > f * own; });
      table.cell({number(100 * misfit, 2), source == target ? "own" : fmt::format("shade-{}", shade)});
    }
  }
  return table;
}

Table explanation_table(const Comparison& comparison) {
  Table table({"From", "To", "Change (95 % interval)"});
  for (const PairComparison& pair : comparison.pairs) {
    for (const Explanation& explanation : pair.explanations) {
      const bool first = &explanation == &pair.explanations.front();
      table.row({first ? comparison.names[pair.a] : "", "name"}).cell({first ? comparison.names[pair.b] : "", "name"});
      table.cell({(first ? "" : "or ") + explanation_text(explanation)});
    }
  }
  return table;
}

void add_forests(View& page, const Comparison& comparison) {
  for (const ComparedQuantity& quantity : comparison.quantities) {
    if (const auto values = forest_of_values(comparison, quantity)) {
      page.add(quantity.is_parameter ? "parameters" : "derived", values->view());
    }
    const auto ratios = quantity.is_parameter ? forest_of_ratios(comparison, quantity.name) : std::nullopt;
    if (ratios) page.add("ratios", ratios->view());
  }
}

void add_runs(View& page, const std::vector<Run>& runs, const std::vector<std::string>& names) {
  std::vector<LabelledTest> all;
  Study conditions;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const std::vector<Test>& tests = runs[i].study.tests;
    for (std::size_t j = 0; j < tests.size(); ++j) {
      if (!tests[j].fitted()) continue;
      const std::string label = tests.size() == 1 ? names[i] : names[i] + ": " + tests[j].name;
      all.push_back({label, &tests[j], &runs[i].result->tests[j]});
      conditions.tests.push_back(tests[j]);
      conditions.tests.back().name = conditions.tests.back().sample = label;
    }
  }
  for (const Chart& chart : overview_charts(all)) page.add("overviews", chart.view("wide"));
  page.add("conditions", folded(condition_table(conditions), "test"));
}

}  // namespace

std::string comparison_page(const std::vector<Run>& runs, const Comparison& comparison) {
  const std::vector<std::string>& names = comparison.names;
  View page;
  page.set("kind", "Comparison").set("conclusion", conclusion_of(comparison));
  page.set("title", names.size() == 2 ? names[0] + " and " + names[1] : count_of(names.size(), "run"));
  if (!std::ranges::all_of(runs, [](const Run& run) { return run.result->complete; })) {
    page.set("reservation", "Partial result: not every run is finished.");
  }
  page.add("warnings", comparison.warnings);
  page.set("reference", names.front());
  page.flag("stated", std::ranges::count(comparison.scatters, SampleScatter::Basis::stated, &SampleScatter::basis) > 0);
  if (names.size() > 2) page.add("samples", sample_table(comparison).view());
  page.add("pairs", folded(pair_table(comparison), "pair"));
  add_runs(page, runs, names);
  const Table differences = difference_table(comparison);
  if (differences.size() > 0) page.add("differences", folded(differences, "difference"));
  const Table explanations = explanation_table(comparison);
  if (explanations.size() > 0) page.add("explanations", folded(explanations, "explanation"));
  add_forests(page, comparison);
  page.add("predictions", prediction_matrix(comparison).view());
  return render_page("comparison.html", page);
}

}  // namespace tdtfit::report
