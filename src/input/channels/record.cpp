#include "input/channels/record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/channels/several_tests.hpp"
#include "input/channels/temperature.hpp"
#include "input/channels/torsion.hpp"
#include "input/channels/uniaxial.hpp"
#include "input/limits.hpp"
#include "input/remedy.hpp"
#include "input/table/cells.hpp"
#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// Where the study states the rate, a time column is a help and must not become an obstacle.
bool needs_time(const DataRequest& request) {
  return request.time.names_a_column() || request.time.unit ||
         (request.rate_required && !request.rate && request.program.empty());
}

void add_time(const Table& table, const DataRequest& request, Record& record, Questions& questions) {
  std::vector<Column> likeliest = likeliest_columns(table, Role::time);
  for (const Channel& taken : record.channels)
    std::erase_if(likeliest, [&](const Column& column) { return column.index == taken.column.index; });
  if (!request.use_time || (!request.time.names_a_column() && likeliest.empty())) return;
  const auto choose = [&](Questions& doubts) {
    std::optional<Channel> time = choose_column(table, Role::time, request.time, likeliest, doubts);
    if (time) apply_unit(*time, request.time, doubts);
    if (time && doubts.empty()) record.channels.push_back(*time);
  };
  const bool rate_stated = request.rate || !request.program.empty();
  if (needs_time(request) || (!rate_stated && !questions.empty())) return choose(questions);
  Questions doubts;
  choose(doubts);
  if (doubts.empty()) return;
  const std::string why =
      likeliest.size() > 1
          ? "several columns could hold it. Name one with time.column (--time-column)"
          : fmt::format("the unit of {} is not known. Give time.unit (--time-unit)", likeliest.front().describe());
  (rate_stated ? record.curve.notes : record.curve.warnings)
      .push_back(fmt::format("The time is not used, as {}.", why));
}

void choose_channels(const Table& table, const DataRequest& request, const Experiment& experiment, Record& record) {
  Questions questions;
  record.channels = experiment.kind == TestKind::torsion
                        ? torsion_channels(table, request, experiment, record.curve.form, questions)
                        : uniaxial_channels(table, request, record.curve.form, questions);
  add_time(table, request, record, questions);
  if (const auto temperature = temperature_channel(table, request, questions)) {
    const auto is_taken = [&](const Channel& other) { return other.column.index == temperature->column.index; };
    if (request.temperature || std::ranges::none_of(record.channels, is_taken)) record.channels.push_back(*temperature);
  }
  questions.throw_if_any(table);
  const std::vector<Channel>& channels = record.channels;
  for (std::size_t i = 1; i < channels.size(); ++i) {
    for (std::size_t k = 0; k < i; ++k) {
      if (channels[i].column.index != channels[k].column.index) continue;
      throw InputError(fmt::format("{}:{}: {} cannot be both the {} and the {}. Give each its own column", table.file,
                                   table.first_line, channels[i].column.describe(), name_of(channels[k].role),
                                   name_of(channels[i].role)));
    }
  }
}

void report_record(const Table& table, const Rows& rows, const std::vector<Channel>& channels, Curve& curve) {
  for (const Channel& channel : channels) {
    const std::string column = channel.column.describe();
    if (!channel.note.empty()) curve.notes.push_back(channel.note);
    std::vector<std::string> others;
    for (const Column& other : channel.passed_over) others.push_back(other.describe());
    if (!others.empty()) {
      curve.notes.push_back(fmt::format("The {} is taken from {}, and not from {}.", name_of(channel.role), column,
                                        text::join(others, " or ")));
    }
    if (!channel.warning.empty()) curve.warnings.push_back(channel.warning);
  }
  if (!table.stray_lines.empty()) {
    curve.warnings.push_back(
        fmt::format("Line {} holds numbers but is left out, like all before the table that starts in line {}.",
                    table.stray_lines.front(), table.first_line));
  }
  if (rows.footer_numbers_line > 0) {
    curve.warnings.push_back(
        fmt::format("Line {} holds numbers but is left out, like all of the footer that starts in line {}.",
                    rows.footer_numbers_line, rows.footer_line));
  }
  curve.warnings.insert(curve.warnings.end(), rows.faults.begin(), rows.faults.end());
}

/// Sets the clocks from a time column. Gives the first reading at which that column is of no use, if there is one.
const Reading* set_clocks(const std::vector<double>& times, const Channel& channel, std::vector<Reading>& readings) {
  constexpr double day = 86400;
  constexpr std::size_t rows_per_gap = 10;  // With more gaps, the clock stands still too often to give a rate.
  constexpr double steps_of_jitter = 3;     // A stamp may be out of order by as many mean steps.
  const auto is_gap = [](double time) { return std::isnan(time); };
  const auto first = std::ranges::find_if_not(times, is_gap);
  if (rows_per_gap * static_cast<std::size_t>(std::ranges::count_if(times, is_gap)) > times.size()) {
    return &readings[static_cast<std::size_t>(std::ranges::find_if(times, is_gap) - times.begin())];
  }
  // Some loggers write the newest row first.
  const double direction =
      channel.column.suffix != clock_suffix && times.back() < *first && std::ranges::is_sorted(times, std::greater{})
          ? -1
          : 1;
  double origin = *first * channel.factor;
  double latest = 0;
  for (std::size_t i = 0; i < readings.size(); ++i) {
    const double time = times[i] * channel.factor;
    if (channel.column.suffix == clock_suffix && time - origin < latest - day / 2) origin -= day;
    const double clock = is_gap(time) ? latest : direction * (time - origin);
    const double jitter = steps_of_jitter * latest / static_cast<double>(i + 1);
    if (!(clock >= latest - jitter && clock < largest_reading)) return &readings[i];
    latest = std::max(latest, clock);
    readings[i].clock = direction * latest;
  }
  if (direction < 0) std::ranges::reverse(readings);
  return latest > 0 ? nullptr : &readings.back();
}

void read_time(const Rows& rows, const DataRequest& request, Record& record) {
  Curve& curve = record.curve;
  if (record.channels.size() > 2 && record.channels[2].role == Role::time) {
    const Reading* fault = set_clocks(rows.columns[2], record.channels[2], curve.readings);
    curve.timed = fault == nullptr;
    if (curve.timed) return;
    if (needs_time(request)) {
      curve.refuse(
          *fault,
          fmt::format("the time is missing here, or does not run forward. If a second test starts here, set rows. "
                      "Otherwise: {}",
                      remedy(request.place, {{"rate", curve.unknown_rate()}})));
    }
    curve.warnings.push_back(
        fmt::format("The time column is not used: in line {} it is missing or does not run forward.", fault->line));
    record.channels.erase(record.channels.begin() + 2);
  }
  for (std::size_t i = 0; i < curve.readings.size(); ++i) curve.readings[i].clock = static_cast<double>(i);
}

/// A strain without a unit may be in percent if it is large.
void refuse_doubtful_percent(const Table& table, const Channel& load, const std::vector<double>& values,
                             const Curve& curve) {
  // Few tests pass these strains, and most pass as many percent.
  constexpr double largest_axial_strain = 1.5;
  constexpr double largest_shear_strain = 3;
  const double plausible = load.role == Role::strain ? largest_axial_strain : largest_shear_strain;
  const auto large = std::ranges::find_if(values, [&](double value) { return std::abs(value) > plausible; });
  if (!load.unit_assumed || large == values.end()) return;
  curve.refuse(curve.readings[static_cast<std::size_t>(large - values.begin())],
               fmt::format("the strain {:g} has no unit, and is ambiguous: it could be in \"%\", in \"µm/m\" or a "
                           "plain ratio (\"1\"). {}",
                           *large, remedy(table.place, {load.naming(), load.assign("unit", "\"UNIT\"")})));
}

}  // namespace

Record read_curve(Table table, const DataRequest& request, const Experiment& experiment) {
  Record record{.curve = {.file = table.file, .kind = experiment.kind}};
  choose_channels(table, request, experiment, record);
  std::vector<Column> columns;
  for (const Channel& channel : record.channels) columns.push_back(channel.column);
  const bool has_temperature = record.channels.back().role == Role::temperature;
  Rows rows = read_rows(table, columns, 2, has_temperature && !request.temperature ? 1 : 0);
  if (rows.lines.size() < rows_of_a_curve) {
    throw InputError(fmt::format("{}:{}: the table has {} of numbers, and a curve needs at least {}. {}", table.file,
                                 table.first_line, text::counted(rows.lines.size(), "row"), rows_of_a_curve,
                                 rows.faults.empty() ? "Check the file" : rows.faults.front()));
  }
  if (request.corrections.on(Correction::reversals)) refuse_several_tests(table, rows, record.channels);
  std::string().swap(table.text);

  Curve& curve = record.curve;
  if (has_temperature) {
    curve.temperatures = log_temperatures(record.channels.back(), rows.lines, rows.columns.back());
    rows.columns.pop_back();
  }
  curve.readings.reserve(rows.lines.size());
  for (std::size_t i = 0; i < rows.lines.size(); ++i) {
    const Reading reading{.load = rows.columns[0][i] * record.channels[0].factor,
                          .response = rows.columns[1][i] * record.channels[1].factor,
                          .line = rows.lines[i]};
    if (!(std::abs(reading.load) + std::abs(reading.response) < largest_reading))
      curve.refuse(reading, "a number is too large to be a measurement. Remove the row");
    curve.readings.push_back(reading);
  }
  refuse_doubtful_percent(table, record.channels[0], rows.columns[0], curve);
  report_record(table, rows, record.channels, curve);
  read_time(rows, request, record);
  record.table = std::move(table);
  record.rows = rows.lines.size();
  record.last_line = rows.lines.back();
  record.comment_count = rows.comment_count;
  record.footer_line = rows.footer_line;
  return record;
}

}  // namespace tdtfit::input
