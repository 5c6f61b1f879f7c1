#include "input/channels/previews.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "input/channels/roles.hpp"
#include "input/table/heading.hpp"

namespace tdtfit::input {
namespace {

/// Of an extensometer, in the column's unit: a micrometre, over the usual gauge of 25 mm. A column without a unit is
/// taken to be in mm.
double largest_noise(const Column& column) {
  constexpr double micrometre = 1e-6;
  constexpr double gauge = 0.025;
  constexpr double millimetre = 1e-3;
  if (column.unit.empty()) return micrometre / millimetre;
  if (const auto unit = text::find_unit(column.unit, text::Dimension::strain)) return micrometre / gauge / unit->factor;
  return micrometre / text::find_unit(column.unit, text::Dimension::length).value_or(text::Unit{millimetre}).factor;
}

/// Counted from its first value.
Column from_start(Column column) {
  const auto first = std::ranges::find_if_not(column.preview, [](double value) { return std::isnan(value); });
  const double start = first == column.preview.end() ? 0 : *first;
  for (double& value : column.preview) value -= start;
  return column;
}

/// The greatest distance from its start, with its sign.
double farthest_move(const Column& column) {
  double farthest = 0;
  const Column moved = from_start(column);
  for (const double value : moved.preview) farthest = std::abs(value) > std::abs(farthest) ? value : farthest;
  return farthest;
}

/// From 0 at its start to 1 where it is farthest from that.
std::vector<double> progress_of(const Column& column) {
  const double travel = farthest_move(column);
  std::vector<double> values = from_start(column).preview;
  for (double& value : values) value = travel == 0 || std::isnan(value) ? 0 : value / travel;
  return values;
}

/// The progress of a column when the force has made half of its own. Zero if the table shows no force.
double early_progress(const Table& table, const Column& column) {
  const auto force = std::ranges::find_if(table.columns, [](const Column& each) {
    return std::max(match_of(each, Role::force), match_of(each, Role::stress)) >= Match::by_unit && !is_dead(each);
  });
  if (force == table.columns.end()) return 0;
  const std::vector<double> forces = progress_of(*force);
  const auto half = std::ranges::find_if(forces, [](double share) { return share >= 0.5; });
  return half == forces.end() ? 0 : progress_of(column)[static_cast<std::size_t>(half - forces.begin())];
}

/// Whether `soft` has come more than `factor` times as far as `stiff` while the specimen is elastic, as the rig's give
/// makes it. A length and a strain are compared by their shares of their whole travel.
bool has_more_give(const Table& table, const Column& soft, const Column& stiff, double factor) {
  for (const text::Dimension dimension : {text::Dimension::length, text::Dimension::strain}) {
    const auto soft_unit = text::find_unit(soft.unit, dimension);
    const auto stiff_unit = text::find_unit(stiff.unit, dimension);
    if (soft_unit && stiff_unit)
      factor *= std::abs(farthest_move(stiff) * stiff_unit->factor / (farthest_move(soft) * soft_unit->factor));
  }
  return early_progress(table, soft) > factor * std::abs(early_progress(table, stiff));
}

Match match_as_load(const Column& column) {
  return std::max(match_of(column, Role::strain), match_of(column, Role::extension));
}

/// To the rounding of a file, and apart from their zeros.
bool is_computed_from(const Column& source, const Column& column) {
  constexpr double rounding = 2e-3;
  return proportion(from_start(source), from_start(column)).misfit < rounding;
}

}  // namespace

Proportion proportion(const Column& from, const Column& to) {
  double xx = 0;
  double xy = 0;
  double yy = 0;
  for (std::size_t i = 0; i < from.preview.size(); ++i) {
    if (std::isnan(from.preview[i] + to.preview[i])) continue;
    xx += from.preview[i] * from.preview[i];
    xy += from.preview[i] * to.preview[i];
    yy += to.preview[i] * to.preview[i];
  }
  return xx * yy > 0 ? Proportion{xy / xx, std::sqrt(std::max(0.0, 1 - xy * xy / (xx * yy)))} : Proportion{};
}

/// It logs one value, and an extensometer may log noise. Rows of noise differ from each
/// other by more than from their mean (von Neumann, Annals of Mathematical Statistics 12, 1941, 367).
bool is_dead(const Column& column) {
  std::vector<double> values = column.preview;
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (std::ranges::adjacent_find(values, std::not_equal_to{}) == values.end()) return true;
  constexpr std::size_t fewest_values = 10;  // The ratio of fewer says little.
  if (!says(column.heading, Qualifier::extensometer) || values.size() < fewest_values) return false;
  const double mean = std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
  double steps = 0;
  double deviations = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    steps += std::pow(values[i] - values[i - 1], 2);
    deviations += std::pow(values[i] - mean, 2);
  }
  // The cycles of a test, seen in a few rows, look like noise too. But they span far more than this.
  const double limit = largest_noise(column);
  return steps > deviations && deviations < static_cast<double>(values.size()) * limit * limit;
}

bool is_from_crosshead(const Table& table, const Column& column) {
  if (says(column.heading, Qualifier::extensometer)) return false;
  if (says(column.heading, Qualifier::crosshead)) return true;
  // A bare "Extension" is mostly the crosshead's, but that alone does not put one length behind another.
  const bool length = unit_for(column.unit, Role::extension) || match_of(column, Role::strain) < Match::by_unit;
  const auto is_source = [&](const Column& travel) {
    return match_of(travel, Role::extension) == Match::by_name && !says(travel.heading, Qualifier::extensometer) &&
           (!length || says(travel.heading, Qualifier::crosshead)) && is_computed_from(travel, column);
  };
  return std::ranges::any_of(table.columns, is_source) ||
         (!length && meaning_of(column.name) == Meaning::strain && says(column.heading, Qualifier::extension));
}

void put_stiffest_first(const Table& table, std::vector<Column>& columns) {
  constexpr double clearly = 1.2;  // Replicates side by side stay in their order.
  for (Column& column : columns) {
    if (has_more_give(table, columns.front(), column, clearly)) std::swap(columns.front(), column);
  }
}

std::vector<Column> possible_extensometers(const Table& table, const Column& chosen) {
  constexpr double largest_misfit = 0.5;  // Of a channel that moves with the test at all.
  constexpr double least_give = 2;        // A frame adds at least the specimen's own elastic extension.
  if (says(chosen.heading, Qualifier::extensometer)) return {};
  const bool crosshead = is_from_crosshead(table, chosen);
  std::vector<Column> found;
  std::ranges::copy_if(table.columns, std::back_inserter(found), [&](const Column& other) {
    if (other.index == chosen.index || match_as_load(other) < Match::by_unit ||
        says(other.heading, Qualifier::plastic) || is_dead(other) || is_computed_from(chosen, other) ||
        proportion(from_start(chosen), from_start(other)).misfit > largest_misfit || is_from_crosshead(table, other))
      return false;
    // The strain that a machine offers is doubted only beside a channel whose name makes it one or an extension.
    const bool doubted = match_of(chosen, Role::strain) < Match::by_unit || match_as_load(other) == Match::by_name ||
                         says(other.heading, Qualifier::extensometer);
    return crosshead || (doubted && has_more_give(table, chosen, other, least_give));
  });
  put_stiffest_first(table, found);
  return found;
}

bool is_response_first(const Column& first, const Column& second) {
  constexpr double least_area = 0.75;  // Under a flow curve in the unit square. A parabola has 2/3, and a metal 0.9.
  const std::vector<double> responses = progress_of(first);
  const std::vector<double> loads = progress_of(second);
  double area = 0;
  for (std::size_t i = 1; i < loads.size(); ++i)
    area += (loads[i] - loads[i - 1]) * std::midpoint(responses[i], responses[i - 1]);
  return area > least_area && std::ranges::is_sorted(loads);
}

}  // namespace tdtfit::input
