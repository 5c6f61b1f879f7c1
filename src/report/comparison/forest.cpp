#include "report/comparison/forest.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "report/comparison/sentences.hpp"
#include "report/comparison/tables.hpp"

namespace tdtfit::report {
namespace {

/// A posterior that has lost less of its prior's variance than this was set mostly by the prior.
constexpr double least_from_data = 0.5;

struct Row {
  std::string label;
  std::string text;
  std::optional<Estimate> interval;  ///< With both ends.
  bool solid = true;
};

enum class Scale { linear, logarithmic, ratio };

std::optional<Table> forest(const std::string& title, const std::vector<Row>& rows, Scale scale, const Unit& unit) {
  const auto coordinate = [&](double value) { return scale == Scale::linear ? value : std::log(value); };
  const auto value_at = [&](double place) { return scale == Scale::linear ? place : std::exp(place); };
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  const Row* last = nullptr;
  for (const Row& row : rows) {
    if (!row.interval) continue;
    low = std::min(low, coordinate(row.interval->lower.value()));
    high = std::max(high, coordinate(row.interval->upper.value()));
    last = &row;
  }
  if (last == nullptr) return std::nullopt;
  if (scale == Scale::ratio) {  // The style sheet draws the line of equality in the middle.
    high = std::max(high, -low);
    low = -high;
  }

  Table table({title, "", ""});
  for (const Row& row : rows) {
    Cell drawn("", std::string("scale") + (scale == Scale::ratio ? " ratio" : "") + (row.solid ? "" : " undetermined"));
    if (row.interval) drawn.bar = bar_of(*row.interval, value_at(low), value_at(high), scale != Scale::linear);
    if (&row == last) {
      drawn.bar->low = number(value_at(low) / unit.size);
      drawn.bar->high = number(value_at(high) / unit.size);
    }
    table.row({row.label}).cell({row.text, row.interval && row.solid ? "figure" : "faint"}).cell(drawn);
  }
  return table;
}

Row row_of(std::string label, const Entry& entry, const Unit& unit) {
  if (entry.posterior) {
    const Estimate interval{entry.posterior->median, Status::determined, entry.posterior->lower,
                            entry.posterior->upper};
    const bool from_data = entry.posterior->from_data >= least_from_data;
    return {std::move(label), finding(interval, unit) + (from_data ? "" : ", prior"), interval, from_data};
  }
  const Estimate& estimate = entry.estimate;
  if (estimate.status == Status::determined) return {std::move(label), finding(estimate, unit), estimate};
  if (estimate.status == Status::undetermined) return {std::move(label), "undetermined"};
  return {std::move(label), (estimate.status == Status::fixed ? "fixed at " : "") + finding(estimate, unit)};
}

Row row_of(const std::string& label, const PairComparison& pair, std::string_view parameter) {
  const auto drawn = [&](const Ratio& ratio, bool solid) {
    return Row{label, ratio_text(ratio), Estimate{ratio.ratio, Status::determined, ratio.lower, ratio.upper}, solid};
  };
  for (const Explanation& explanation : pair.explanations) {
    const auto ratio = std::ranges::find(explanation.ratios, parameter, &Ratio::name);
    if (ratio != explanation.ratios.end()) return drawn(*ratio, true);
  }
  const auto allowed = std::ranges::find(pair.allowed_changes, parameter, &Ratio::name);
  if (allowed != pair.allowed_changes.end()) return drawn(*allowed, false);
  return {label, pair.other_metal ? "another metal" : pair.different() ? "in no explanation" : "not compared"};
}

}  // namespace

std::optional<Table> forest_of_values(const Comparison& comparison, const ComparedQuantity& quantity) {
  const Unit unit = unit_of(quantity);
  std::vector<Row> rows;
  rows.reserve(quantity.entries.size());
  for (std::size_t i = 0; i < quantity.entries.size(); ++i) {
    rows.push_back(row_of(label_of(comparison, quantity, {i}), quantity.entries[i], {"", unit.size}));
  }
  return forest(unit.title(title_of(quantity)), rows, quantity.is_parameter ? Scale::logarithmic : Scale::linear, unit);
}

std::optional<Table> forest_of_ratios(const Comparison& comparison, std::string_view parameter) {
  std::vector<Row> rows;
  for (const PairComparison& pair : comparison.pairs) {
    if (pair.a == 0) rows.push_back(row_of(comparison.names[pair.b], pair, parameter));
  }
  return forest(std::string(parameter), rows, Scale::ratio, {});
}

}  // namespace tdtfit::report
