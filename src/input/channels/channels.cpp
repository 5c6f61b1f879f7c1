#include "input/channels/channels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "input/remedy.hpp"
#include "input/table/cells.hpp"
#include "input/table/heading.hpp"
#include "tdtfit/errors.hpp"
#include "text/strings.hpp"
#include "text/units.hpp"

namespace tdtfit::input {
namespace {

using text::Dimension;
using text::Unit;

struct RoleInfo {
  std::string_view name;
  Meaning meaning;
  Dimension dimension;
  std::string_view usual_unit;
};

constexpr auto roles = std::to_array<RoleInfo>({{"twist", Meaning::twist, Dimension::angle, "deg"},
                                                {"torque", Meaning::torque, Dimension::torque, "N m"},
                                                {"strain", Meaning::strain, Dimension::strain, "%"},
                                                {"stress", Meaning::stress, Dimension::stress, "MPa"},
                                                {"time", Meaning::time, Dimension::time, "s"}});

const RoleInfo& info_of(Role role) { return roles.at(static_cast<std::size_t>(role)); }

std::optional<Unit> unit_of(std::string_view spelling, Dimension dimension) {
  if (spelling == clock_suffix) return dimension == Dimension::time ? std::optional(Unit{}) : std::nullopt;
  return spelling.empty() ? std::nullopt : text::find_unit(spelling, dimension);
}

/// How strongly a column's name and unit suggest a role. Zero if they do not.
int likelihood(const Column& column, Role role) {
  const RoleInfo& info = info_of(role);
  const Meaning meaning = meaning_of(column.name);
  const bool unit_fits = unit_of(column.unit, info.dimension).has_value();
  const bool unit_misfits = !unit_fits && text::is_unit(column.unit);
  const bool per_length = role == Role::twist && unit_of(column.unit, Dimension::twist_per_length);
  int strength = 0;
  if (meaning == info.meaning && !unit_misfits) {
    strength = column.suffix == clock_suffix ? 5 : 6;
  } else if (unit_fits && (meaning == Meaning::unknown || meaning == Meaning::force)) {
    strength = role == Role::strain && column.unit != "%" ? 0 : 4;
  } else if (per_length || (role == Role::twist && meaning == Meaning::strain) ||
             (role == Role::torque && meaning == Meaning::normalised_torque)) {
    strength = 3;
  } else if (meaning == info.meaning || (role == Role::torque && meaning == Meaning::force)) {
    strength = 2;  // Enough to be told what is wrong with it.
  }
  return strength > 0 && is_side_channel(column.name) ? 1 : strength;
}

std::string key_of(Role role, std::string_view inner) { return fmt::format("{}.{}", name_of(role), inner); }

std::string list(const std::vector<Column>& columns) {
  constexpr std::size_t most = 30;
  std::string text;
  for (std::size_t i = 0; i < std::min(columns.size(), most); ++i) text.append("\n  ").append(columns[i].describe());
  return text + (columns.size() > most ? "\n  ...\n" : "\n");
}

[[noreturn]] void refuse(const Table& table, std::string_view why, const std::vector<Assignment>& cure) {
  throw InputError(fmt::format("{}:{}: {}{}", table.file, table.header_line > 0 ? table.header_line : table.first_line,
                               why, remedy(table.place, cure)));
}

[[noreturn]] void refuse_columns(const Table& table, Role role, std::string_view why,
                                 const std::vector<Column>& columns) {
  const bool second =
      (role == Role::torque || role == Role::stress) && columns.size() == table.columns.size() && columns.size() > 1;
  const auto suitable = std::ranges::find_if(
      columns, [&](const Column& column) { return likelihood(column, role) > 2 && !is_engineering(column.heading); });
  const Column& example = suitable != columns.end() ? *suitable : columns[second ? 1 : 0];
  std::vector<Assignment> cure{{key_of(role, "column"), std::to_string(example.index + 1)}};
  if (example.unit.empty() && role != Role::strain)
    cure.push_back({key_of(role, "unit"), text::in_quotes(info_of(role).usual_unit)});
  refuse(table, fmt::format("{}:{}", why, list(columns)), cure);
}

/// The columns of this name: by the whole heading, else by the heading without its unit, else by some of its words.
std::vector<Column> named_columns(const Table& table, const std::string& name) {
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
    if (found.empty()) std::ranges::copy_if(table.columns, std::back_inserter(found), matches);
  }
  return found;
}

Column choose_column(const Table& table, Role role, const ColumnHint& hint) {
  std::vector<Column> found;
  if (hint.index) {
    std::ranges::copy_if(table.columns, std::back_inserter(found),
                         [&](const Column& each) { return each.index == hint.index; });
  } else {
    found = hint.name ? named_columns(table, *hint.name) : likeliest_columns(table, role);
  }
  if (found.size() == 1) return found.front();
  if (found.size() > 1)
    refuse_columns(table, role, fmt::format("the {} is ambiguous. It could be", name_of(role)), found);

  // Two bare columns are a curve in its usual order. The unit has to be stated, so the user has looked at them.
  const bool bare_pair = table.columns.size() == 2 && table.header_line == 0;
  if (!hint.names_a_column() && bare_pair && role != Role::time)
    return table.columns[role == Role::twist || role == Role::strain ? 0 : 1];
  const std::string wanted = hint.index  ? fmt::format("at position {}", *hint.index + 1)
                             : hint.name ? fmt::format("named {}", text::in_quotes(*hint.name))
                                         : fmt::format("named like a {}", name_of(role));
  refuse_columns(table, role, fmt::format("no column of numbers is {}. There are", wanted), table.columns);
}

constexpr std::string_view surface_strain = "the shear strain at the surface";

/// Other normalisations differ from those that we convert by a factor, which only the user can give.
void refuse_other_normalisation(const Table& table, const Channel& channel) {
  const Column& column = channel.column;
  const std::string& name = text::is_unit(column.unit) ? column.name : column.heading;
  std::string_view advice;
  if (channel.role == Role::torque && is_other_normalisation(name)) {
    advice = "1.5708 for 2T/(πR³), or 8 for T/D³";
  } else if (channel.conversion == surface_strain && is_other_strain(name)) {
    advice = "1.732 for a von Mises strain. A plastic strain needs its elastic part added first";
  } else {
    return;
  }
  std::vector<Assignment> cure{{key_of(channel.role, "column"), std::to_string(column.index + 1)},
                               {key_of(channel.role, "scale"), "FACTOR"}};
  if (channel.unit != column.unit) cure.push_back({key_of(channel.role, "unit"), text::in_quotes(channel.unit)});
  refuse(table,
         fmt::format("{} does not seem to be {}. Give the scale that makes it so, such as {}. ", column.describe(),
                     channel.conversion, advice),
         cure);
}

/// Wire papers plot T/R³ against the surface strain ωR, where ω is the twist per length.
bool convert_normalised(const Table& table, const Experiment& experiment, Channel& channel) {
  const Meaning meaning = meaning_of(channel.column.name);
  const auto convert = [&](Dimension dimension, double factor, std::string_view what) {
    const auto unit = text::find_unit(channel.unit, dimension);
    if (!unit) return false;
    if (!(factor > 0 && std::isfinite(factor))) {
      throw InputError(fmt::format("{}: {} holds {}. To convert it, give --radius and --length", table.file,
                                   channel.column.describe(), what));
    }
    channel.factor *= unit->factor * factor;
    channel.conversion = what;
    return true;
  };
  if (channel.role == Role::torque) {
    return meaning != Meaning::stress &&
           convert(Dimension::stress, std::pow(experiment.radius, 3), "the normalised torque T/R³");
  }
  if (channel.role != Role::twist) return false;
  const double per_strain = experiment.length / experiment.radius;
  if (meaning == Meaning::strain && convert(Dimension::angle, per_strain, surface_strain)) return true;
  return convert(Dimension::twist_per_length, experiment.length, "the twist per length") ||
         ((meaning == Meaning::strain || !channel.unit.empty()) &&
          convert(Dimension::strain, per_strain, surface_strain));
}

bool has_power_of_ten(std::string_view name) {
  std::string text = text::fold(name);
  std::erase(text, ' ');
  return std::ranges::any_of(std::array{"10^", "10-", "x10", "*10", "/10", "1e-", "1e+", "1e3", "1e6"},
                             [&](const char* mark) { return text.find(mark) != std::string::npos; }) ||
         name.find("×") != std::string_view::npos;
}

[[noreturn]] void refuse_unit(const Table& table, const Channel& channel) {
  const RoleInfo& info = info_of(channel.role);
  const std::string column = channel.column.describe();
  std::vector<Assignment> cure{{key_of(channel.role, "column"), std::to_string(channel.column.index + 1)},
                               {key_of(channel.role, "unit"), text::in_quotes(info.usual_unit)}};
  if (channel.unit.empty()) {
    refuse(
        table,
        fmt::format("the {} in {} has no unit. It could be {}. ", info.name, column, text::usual_units(info.dimension)),
        cure);
  }
  if (channel.role == Role::torque && text::find_unit(channel.unit, Dimension::force)) {
    cure.insert(cure.begin() + 1, {key_of(channel.role, "scale"), "FACTOR"});
    refuse(table, fmt::format("{} is a force, and the rig's lever is needed to make it a torque. ", column), cure);
  }
  refuse(table,
         fmt::format("the unit {} of {} is not one of {}, such as {}. ", text::in_quotes(channel.unit), column,
                     info.name, text::usual_units(info.dimension)),
         cure);
}

std::string warning_about(const Channel& channel, const ColumnHint& hint) {
  if (!hint.scale && text::units_conflict(channel.column.unit, channel.unit)) {
    return fmt::format("The file has {}, but it is read in {} as stated.", channel.column.describe(),
                       text::in_quotes(channel.unit));
  }
  if ((channel.role == Role::strain || channel.role == Role::stress) && is_engineering(channel.column.heading)) {
    return fmt::format("The model needs the true {}, but {} holds engineering values. Convert them first.",
                       name_of(channel.role), channel.column.describe());
  }
  return "";
}

}  // namespace

std::string_view name_of(Role role) { return info_of(role).name; }

std::vector<Column> likeliest_columns(const Table& table, Role role) {
  std::vector<Column> found;
  int best = 2;  // A set point or a rate is used only when it is asked for.
  for (const Column& column : table.columns) {
    const int strength = likelihood(column, role);
    if (strength > best) found.clear();
    if (strength >= best) found.push_back(column);
    best = std::max(best, strength);
  }
  return found;
}

Channel choose_channel(const Table& table, Role role, const ColumnHint& hint, const Experiment& experiment) {
  Channel channel{.role = role, .column = choose_column(table, role, hint), .scale = hint.scale.value_or(1)};
  channel.factor = channel.scale;
  const Column& column = channel.column;
  channel.unit = column.suffix == clock_suffix ? column.unit : hint.unit.value_or(column.unit);
  channel.warning = warning_about(channel, hint);
  if (!hint.scale && has_power_of_ten(column.name)) {
    refuse(table,
           fmt::format("the heading of {} has a power of ten, which may multiply or divide. ", column.describe()),
           {{key_of(role, "column"), std::to_string(column.index + 1)}, {key_of(role, "scale"), "FACTOR"}});
  }
  if (!hint.names_a_column()) {
    std::ranges::copy_if(table.columns, std::back_inserter(channel.passed_over), [&](const Column& other) {
      return other.index != column.index && likelihood(other, role) > 2;
    });
  }
  if (!convert_normalised(table, experiment, channel)) {
    const auto unit = role == Role::strain ? text::find_unit(channel.unit, Dimension::strain)
                                           : unit_of(channel.unit, info_of(role).dimension);
    if (!unit) refuse_unit(table, channel);
    channel.factor *= unit->factor;
  } else if (!hint.scale) {
    refuse_other_normalisation(table, channel);
  }
  channel.unit_assumed = channel.unit.empty() && !hint.scale;
  return channel;
}

}  // namespace tdtfit::input
