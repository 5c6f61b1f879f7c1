#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "report/comparison_report.hpp"
#include "report/comparison_tables.hpp"
#include "report/fit_charts.hpp"
#include "report/fit_tables.hpp"

namespace tdtfit::report {
namespace {

/// A longer table is folded away.
constexpr std::size_t most_unfolded_rows = 40;

/// With more runs than this, the columns of a matrix go by number.
constexpr std::size_t most_named_columns = 6;

View folded(const Table& table, std::string_view noun) {
  return table.view().set("fold", table.size() > most_unfolded_rows ? "All " + count_of(table.size(), noun) : "");
}

template <class CellOf>
Table matrix(const std::vector<std::string>& names, const std::string& corner, const CellOf& cell_of) {
  const bool numbered = names.size() > most_named_columns;
  std::vector<std::string> headings{corner};
  for (std::size_t i = 0; i < names.size(); ++i) headings.push_back(numbered ? std::to_string(i + 1) : names[i]);
  Table table(headings);
  for (std::size_t i = 0; i < names.size(); ++i) {
    table.row({numbered ? fmt::format("{}. {}", i + 1, names[i]) : names[i], "name"});
    for (std::size_t j = 0; j < names.size(); ++j) table.cell(cell_of(i, j));
  }
  return table;
}

Table verdict_matrix(const Comparison& comparison) {
  return matrix(comparison.names, "", [&](std::size_t i, std::size_t j) -> Cell {
    const auto pair = std::ranges::find_if(comparison.pairs, [&](const PairComparison& one) {
      return one.a == std::min(i, j) && one.b == std::max(i, j);
    });
    if (pair == comparison.pairs.end()) return {};
    const std::array<Cell, 5> cells{{{"=", "shade-0"}, {"S", "shade-2"}, {"M", "shade-4"}, {"≠", "shade-3"}, {"?"}}};
    return cells[static_cast<std::size_t>(pair->verdict)];
  });
}

Table prediction_matrix(const Comparison& comparison) {
  return matrix(comparison.names, "Parameters of ↓, data of →", [&](std::size_t source, std::size_t target) -> Cell {
    const double misfit = comparison.predictions[source][target];
    const double own = comparison.predictions[target][target];
    const auto shade =
        std::ranges::count_if(std::array{1.5, 3.0, 10.0, 30.0}, [&](double f) { return misfit > f * own; });
    return {number(100 * misfit, 2), source == target ? "own" : fmt::format("shade-{}", shade)};
  });
}

bool is_limited(const Entry& entry) { return entry.estimate.lower || entry.estimate.upper; }

/// Every run's interval, on one scale.
Table side_by_side(const Comparison& comparison, const ComparedQuantity& quantity) {
  double min = std::numeric_limits<double>::infinity();
  double max = -min;
  for (const Entry& entry : quantity.entries) {
    for (const std::optional<double>& end : {entry.estimate.lower, entry.estimate.upper}) {
      min = std::min(min, end.value_or(min));
      max = std::max(max, end.value_or(max));
    }
  }
  // A margin, so that an open side shows as one.
  const bool logarithmic = find_parameter(quantity.name).has_value();
  const double margin = logarithmic ? std::max(std::pow(max / min, 0.15), 1.01) : 0.15 * (max - min);
  min = logarithmic ? min / margin : min - margin;
  max = logarithmic ? max * margin : max + margin;

  Table table({title_of(quantity), "", ""});
  for (std::size_t i = 0; i < quantity.entries.size(); ++i) {
    const Estimate& estimate = quantity.entries[i].estimate;
    const bool limited = is_limited(quantity.entries[i]);
    std::string text = finding(estimate, unit_of(quantity));
    if (!limited) text = estimate.status == Status::fixed ? "fixed at " + text : "undetermined";
    table.row({label_of(comparison, quantity, i)}).cell({text, limited ? "figure" : "faint"});
    if (limited) {
      table.cell(bar_of(estimate, min, max, logarithmic), estimate.status);
    } else {
      table.cell({"", "scale"});
    }
  }
  return table;
}

void add_quantities(View& page, const Comparison& comparison) {
  std::string unknown;
  for (const ComparedQuantity& quantity : comparison.quantities) {
    if (std::ranges::any_of(quantity.entries, is_limited)) {
      page.add(find_parameter(quantity.name) ? "parameters" : "derived", side_by_side(comparison, quantity).view());
    } else {
      unknown += (unknown.empty() ? "" : ", ") + title_of(quantity);
    }
  }
  page.set("unknown", unknown);
  const Table differences = difference_table(comparison);
  if (differences.size() > 0) page.add("differences", folded(differences, "difference"));
}

void add_runs(View& page, const std::vector<Run>& runs, const std::vector<std::string>& names) {
  std::vector<LabelledTest> all;
  Study conditions;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const std::vector<Test>& tests = runs[i].study.tests;
    for (std::size_t j = 0; j < tests.size(); ++j) {
      if (tests[j].held_out || tests[j].measured.empty()) continue;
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
  if (names.size() > 2) page.add("verdicts", verdict_matrix(comparison).view());
  page.add("pairs", folded(pair_table(comparison), "pair"));
  add_runs(page, runs, names);
  add_quantities(page, comparison);
  page.add("predictions", prediction_matrix(comparison).view());
  return render_page("comparison.html", page);
}

}  // namespace tdtfit::report
