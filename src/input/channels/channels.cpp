#include "input/channels/channels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>

#include "input/channels/previews.hpp"
#include "input/table/cells.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// The columns of this name: by the whole heading, else by the heading without its unit, else by some of its words.
std::vector<Column> named_columns(const std::vector<Column>& columns, const std::string& name) {
  const std::vector<std::string> wanted = text::words_of(name);
  const std::array<std::function<bool(const Column&)>, 4> tests{
      [&](const Column& column) { return column.heading == text::trim(name); },
      [&](const Column& column) { return !wanted.empty() && text::words_of(column.heading) == wanted; },
      [&](const Column& column) { return !wanted.empty() && text::words_of(column.name) == wanted; },
      [&](const Column& column) {
        const std::vector<std::string> words = text::words_of(column.heading + " " + column.unit);
        return !wanted.empty() && std::search(words.begin(), words.end(), wanted.begin(), wanted.end()) != words.end();
      }};
  std::vector<Column> found;
  for (const auto& matches : tests) {
    if (found.empty()) std::ranges::copy_if(columns, std::back_inserter(found), matches);
  }
  return found;
}

bool has_power_of_ten(std::string_view name) {
  std::string text = text::fold(name);
  std::erase(text, ' ');
  return std::ranges::any_of(std::array{"10^", "10-", "x10", "*10", "/10", "1e-", "1e+", "1e3", "1e6"},
                             [&](const char* mark) { return text.find(mark) != std::string::npos; }) ||
         name.find("×") != std::string_view::npos;
}

/// `offered` is a position from 1, or a blank.
void ask_for_column(Role role, const ColumnHint& hint, std::string_view doubt, const std::vector<Column>& columns,
                    std::string offered, Questions& questions) {
  const Channel channel{role};
  std::vector<Assignment> answers{channel.assign("column", std::move(offered))};
  if (role != Role::strain && !hint.unit && std::ranges::all_of(columns, &std::string::empty, &Column::unit))
    answers.push_back(channel.assign("unit", "\"UNIT\""));
  questions.ask(fmt::format("{}:{}", doubt, list_columns(columns)), answers);
}

std::optional<Column> find_column(const Table& table, Role role, const ColumnHint& hint, std::vector<Column> found,
                                  Questions& questions) {
  if (hint.names_a_column()) found = hinted_columns(table.columns, hint);
  if (found.size() == 1) return found.front();
  if (found.size() > 1) {
    ask_for_column(role, hint, fmt::format("the {} is ambiguous. It could be", name_of(role)), found,
                   std::to_string(found.front().index + 1), questions);
    return std::nullopt;
  }

  // Two bare columns are a curve in its usual order, unless their shape says otherwise. The unit has to be stated, so
  // the user has looked at them.
  const bool is_load = role == Role::twist || role == Role::strain || role == Role::extension;
  const bool pair =
      table.columns.size() == 2 && !hint.names_a_column() && role != Role::time && role != Role::temperature;
  const bool swapped = pair && is_response_first(table.columns[0], table.columns[1]);
  const std::size_t usual = is_load == swapped ? 1 : 0;
  if (pair && table.header_line == 0 && !swapped) return table.columns[usual];
  const std::string wanted = hint.index  ? fmt::format("at position {}", *hint.index + 1)
                             : hint.name ? fmt::format("named {}", text::in_quotes(*hint.name))
                                         : fmt::format("named like the {}", name_of(role));
  const std::vector<Column> possible = possible_columns(table, role);
  const bool settled = pair && std::ranges::count(possible, table.columns[usual].index, &Column::index) > 0;
  const std::string offered = settled ? std::to_string(table.columns[usual].index + 1) : "NUMBER";
  if (possible.empty()) {
    questions.ask(fmt::format("no column of numbers is {}, and none seems to hold it. There are:{}", wanted,
                              list_columns(table.columns)),
                  {});
  } else {
    ask_for_column(role, hint, fmt::format("no column of numbers is {}. It could be", wanted), possible, offered,
                   questions);
  }
  return std::nullopt;
}

/// Whether the file gives a unit, and the study another.
bool overrides_unit(const Channel& channel) {
  const std::string& written = channel.column.unit;
  return text::units_conflict(written, channel.unit) ||
         (text::is_unit(written) && !text::find_unit(written, text::Dimension::strain) &&
          unit_for(channel.unit, channel.role) && !unit_for(written, channel.role));
}

}  // namespace

std::string list_columns(const std::vector<Column>& columns) {
  constexpr std::size_t most = 30;
  std::string lines;
  for (std::size_t i = 0; i < std::min(columns.size(), most); ++i) lines.append("\n  ").append(columns[i].describe());
  return lines + (columns.size() > most ? "\n  ..." : "");
}

std::vector<Column> hinted_columns(std::vector<Column> columns, const ColumnHint& hint) {
  if (hint.name) return named_columns(columns, *hint.name);
  std::erase_if(columns, [&](const Column& column) { return column.index != hint.index; });
  return columns;
}

void put_partner_first(std::vector<Column>& responses, const Channel& load) {
  std::stable_partition(responses.begin(), responses.end(),
                        [&](const Column& each) { return each.index == load.column.index + 1; });
}

Assignment Channel::assign(std::string_view key, std::string value) const {
  return {fmt::format("{}.{}", name_of(role), key), std::move(value)};
}

std::optional<Channel> choose_column(const Table& table, Role role, const ColumnHint& hint,
                                     const std::vector<Column>& likeliest, Questions& questions) {
  const std::optional<Column> column = find_column(table, role, hint, likeliest, questions);
  if (!column) return std::nullopt;
  // A cell that shows 5% stores the ratio 0.05, so the unit 1 is as true of it, unless the scale makes that ratio.
  constexpr double percent = 0.01;
  const bool stored_ratio =
      table.workbook && column->suffix == "%" && hint.unit == "1" && std::abs(hint.scale.value_or(1)) != percent;
  const bool set_by_format = column->suffix == clock_suffix || stored_ratio;
  Channel channel{.role = role,
                  .column = *column,
                  .unit = set_by_format ? column->unit : hint.unit.value_or(column->unit),
                  .scale = hint.scale.value_or(1),
                  .factor = hint.scale.value_or(1)};
  // Version 0.2 read that ratio from an old workbook, and so needed a scale of 100 with the unit %.
  if (table.workbook && column->suffix == "%" && channel.unit == "%" && std::abs(channel.scale) * percent == 1) {
    channel.scale = channel.factor = channel.scale * percent;
  }
  channel.unit_assumed = channel.unit.empty() && !hint.scale;
  if (!hint.scale && overrides_unit(channel)) {
    channel.warning = fmt::format("The file has {}, but it is read in {} as stated.", column->describe(),
                                  text::in_quotes(channel.unit));
  }
  if (!hint.scale && (has_power_of_ten(column->name) || (!hint.unit && has_power_of_ten(column->unit)))) {
    std::vector answers{channel.naming(), channel.assign("scale", "FACTOR")};
    if (has_power_of_ten(column->unit)) answers.push_back(channel.assign("unit", "\"UNIT\""));
    questions.ask(
        fmt::format("the heading of {} has a power of ten, which may multiply or divide.", column->describe()),
        answers);
    return std::nullopt;
  }
  if (!hint.names_a_column()) {
    std::ranges::copy_if(table.columns, std::back_inserter(channel.passed_over), [&](const Column& other) {
      return other.index != column->index && match_of(other, role) >= Match::convertible;
    });
  }
  return channel;
}

void apply_unit(Channel& channel, const ColumnHint& hint, Questions& questions) {
  if (channel.role == Role::strain && channel.unit.empty()) return;
  if (const auto unit = unit_for(channel.unit, channel.role)) {
    channel.factor *= unit->factor;
    return;
  }
  const std::string column = channel.column.describe();
  const std::string_view name = name_of(channel.role);
  const std::string_view usual = channel.role == Role::strain      ? "%, µm/m or 1"
                                 : channel.role == Role::extension ? "mm, µm or in, or for a strain % or 1"
                                                                   : text::usual_units(dimension_of(channel.role));
  std::vector answers{channel.naming(), channel.assign("unit", "\"UNIT\"")};
  if (channel.unit.empty())
    return questions.ask(fmt::format("the {} in {} has no unit. It could be {}.", name, column, usual), answers);
  // The numbers of another quantity need more than another unit.
  const bool other_quantity = !hint.unit && text::is_unit(channel.unit);
  if (other_quantity) answers.insert(answers.begin() + 1, channel.assign("scale", "FACTOR"));
  if (channel.role == Role::torque && text::find_unit(channel.unit, text::Dimension::force))
    return questions.ask(fmt::format("{} is a force, and the rig's lever is needed to make it a torque.", column),
                         answers);
  questions.ask(
      fmt::format("the unit {} of {} is not one of {}, such as {}.{}", text::in_quotes(channel.unit), column, name,
                  usual, other_quantity ? " Name another column, or give the scale that converts this one." : ""),
      answers);
}

}  // namespace tdtfit::input
