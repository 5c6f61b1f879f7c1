#include "input/channels/record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/remedy.hpp"
#include "input/table/cells.hpp"
#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

constexpr std::size_t fewest_rows = 3;

/// No measurement comes near this in SI units, and squares of sums stay finite below it.
constexpr double largest_value = 1e60;

/// Where the study states the rate, a time column is a help and must not become an obstacle.
bool needs_time(const DataRequest& request) {
  return request.time.names_a_column() || request.time.unit ||
         (request.rate_required && !request.rate && request.program.empty());
}

std::vector<Channel> choose_channels(const Table& table, const DataRequest& request, const Experiment& experiment) {
  std::vector<Channel> channels{choose_channel(table, load_role(experiment.kind), request.load, experiment),
                                choose_channel(table, response_role(experiment.kind), request.response, experiment)};
  if (request.use_time && (request.time.names_a_column() || !likeliest_columns(table, Role::time).empty())) {
    try {
      channels.push_back(choose_channel(table, Role::time, request.time, experiment));
    } catch (const InputError&) {
      if (needs_time(request)) throw;
    }
  }
  for (std::size_t i = 1; i < channels.size(); ++i) {
    for (std::size_t k = 0; k < i; ++k) {
      if (channels[i].column.index != channels[k].column.index) continue;
      throw InputError(fmt::format("{}:{}: {} cannot be both the {} and the {}. Give each its own column", table.file,
                                   table.first_line, channels[i].column.describe(), name_of(channels[k].role),
                                   name_of(channels[i].role)));
    }
  }
  return channels;
}

void report_record(const Table& table, const Rows& rows, const std::vector<Channel>& channels, Curve& curve) {
  for (const Channel& channel : channels) {
    const std::string column = channel.column.describe();
    if (!channel.conversion.empty())
      curve.notes.push_back(
          fmt::format("The {} is worked out from {}, read as {}.", name_of(channel.role), column, channel.conversion));
    for (const Column& other : channel.passed_over) {
      curve.notes.push_back(
          fmt::format("The {} is taken from {}, and not from {}.", name_of(channel.role), column, other.describe()));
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
  if (rows.fault_count > rows.faults.size()) {
    curve.warnings.push_back(fmt::format("{} more without their numbers are left out.",
                                         text::counted(rows.fault_count - rows.faults.size(), "row")));
  }
}

/// Sets the clocks from a time column. Gives the first reading at which that column is of no use, if there is one.
const Reading* set_clocks(const std::vector<double>& times, const Channel& channel, std::vector<Reading>& readings) {
  constexpr double day = 86400;
  const auto is_gap = [](double time) { return std::isnan(time); };
  const auto first = std::ranges::find_if_not(times, is_gap);
  if (10 * static_cast<std::size_t>(std::ranges::count_if(times, is_gap)) > times.size()) {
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
    const double jitter = 3 * latest / static_cast<double>(i + 1);
    if (!(clock >= latest - jitter && clock < largest_value)) return &readings[i];
    latest = std::max(latest, clock);
    readings[i].clock = direction * latest;
  }
  if (direction < 0) std::ranges::reverse(readings);
  return latest > 0 ? nullptr : &readings.back();
}

void read_time(const Rows& rows, const DataRequest& request, Record& record) {
  Curve& curve = record.curve;
  if (record.channels.size() > 2) {
    const Reading* fault = set_clocks(rows.columns[2], record.channels[2], curve.readings);
    curve.timed = fault == nullptr;
    if (curve.timed) return;
    if (needs_time(request)) {
      curve.refuse(
          *fault,
          fmt::format(
              "the time is missing here, or does not run forward. If a second test starts here, set rows. "
              "Otherwise: {}",
              remedy(request.place,
                     {{"rate", text::in_quotes(curve.show_rate(curve.kind == TestKind::torsion ? degree : 1e-3))}})));
    }
    curve.warnings.push_back(
        fmt::format("The time column is not used: in line {} it is missing or does not run forward.", fault->line));
    record.channels.pop_back();
  }
  for (std::size_t i = 0; i < curve.readings.size(); ++i) curve.readings[i].clock = static_cast<double>(i);
}

void refuse_bare_percent(const Channel& load, const std::vector<double>& values, const Curve& curve,
                         const std::string& place) {
  const double plausible = load.role == Role::strain ? 1.5 : 3;
  const auto large = std::ranges::find_if(values, [&](double value) { return std::abs(value) > plausible; });
  if (!load.unit_assumed || large == values.end()) return;
  const std::string role(name_of(load.role));
  curve.refuse(
      curve.readings[static_cast<std::size_t>(large - values.begin())],
      fmt::format(
          "the strain {:g} has no unit, and is ambiguous: it could be percent (\"%\") or a plain ratio (\"1\"). {}",
          *large,
          remedy(place, {{role + ".column", std::to_string(load.column.index + 1)}, {role + ".unit", "\"%\""}})));
}

}  // namespace

Record read_curve(Table table, const DataRequest& request, const Experiment& experiment) {
  Record record{.channels = choose_channels(table, request, experiment),
                .curve = {.file = table.file, .kind = experiment.kind}};
  std::vector<Column> columns;
  for (const Channel& channel : record.channels) columns.push_back(channel.column);
  const Rows rows = read_rows(table, columns, 2);
  std::string().swap(table.text);
  if (rows.lines.size() < fewest_rows) {
    throw InputError(fmt::format("{}:{}: the table has {} of numbers, and a curve needs at least {}. {}", table.file,
                                 table.first_line, text::counted(rows.lines.size(), "row"), fewest_rows,
                                 rows.faults.empty() ? "Check the file" : rows.faults.front()));
  }

  Curve& curve = record.curve;
  curve.readings.reserve(rows.lines.size());
  for (std::size_t i = 0; i < rows.lines.size(); ++i) {
    const Reading reading{.load = rows.columns[0][i] * record.channels[0].factor,
                          .response = rows.columns[1][i] * record.channels[1].factor,
                          .line = rows.lines[i]};
    if (!(std::abs(reading.load) + std::abs(reading.response) < largest_value))
      curve.refuse(reading, "a number is too large to be a measurement. Remove the row");
    curve.readings.push_back(reading);
  }
  refuse_bare_percent(record.channels[0], rows.columns[0], curve, request.place);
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
