#include "input/channels/roles.hpp"

#include <algorithm>
#include <array>

#include "input/table/cells.hpp"
#include "input/table/heading.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using text::Dimension;

struct RoleInfo {
  std::string_view name;
  Meaning meaning;
  Dimension dimension;
  Meaning kindred;  ///< Machines keep this name when they show the column in the role's unit: "Elongation (%)".
};

/// In the order of `Role`.
constexpr auto role_table =
    std::to_array<RoleInfo>({{"twist", Meaning::twist, Dimension::angle, Meaning::extension},
                             {"torque", Meaning::torque, Dimension::torque, Meaning::force},
                             {"strain", Meaning::strain, Dimension::strain, Meaning::extension},
                             {"stress", Meaning::stress, Dimension::stress, Meaning::force},
                             {"extension", Meaning::extension, Dimension::length, Meaning::strain},
                             {"force", Meaning::force, Dimension::force, Meaning::unknown},
                             {"time", Meaning::time, Dimension::time, Meaning::unknown},
                             {"temperature", Meaning::temperature, Dimension::temperature, Meaning::unknown}});

const RoleInfo& info_of(Role role) { return role_table.at(static_cast<std::size_t>(role)); }

bool is_convertible(const Column& column, Meaning meaning, Role role) {
  if (role == Role::twist) {
    return meaning == Meaning::strain ||
           (!column.unit.empty() && text::find_unit(column.unit, Dimension::twist_per_length));
  }
  const bool shear_stress =
      says(column.name, Qualifier::shear) &&
      (meaning == Meaning::stress || (meaning == Meaning::unknown && unit_for(column.unit, Role::stress)));
  return role == Role::torque && (meaning == Meaning::normalised_torque || shear_stress);
}

/// Any count or flag may be marked "-" or "1", and a lone C, F or K may be a specimen or a force.
bool unit_tells(const Column& column, Role role) {
  if (role == Role::temperature) return column.unit.size() > 1 || column.name.find_first_of("Tt") == 0;
  return role != Role::strain || column.unit == "%" || column.unit.find('/') != std::string::npos;
}

Match match_of_main_channel(const Column& column, Role role) {
  const RoleInfo& info = info_of(role);
  const Meaning meaning = meaning_of(column.name);
  const bool unit_fits = unit_for(column.unit, role).has_value();
  if (meaning == info.meaning && (unit_fits || !text::is_unit(column.unit)))
    return column.suffix == clock_suffix ? Match::time_of_day : Match::by_name;
  if (unit_fits && meaning != Meaning::unknown && meaning == info.kindred)
    return role == Role::twist || role == Role::torque ? Match::by_unit : Match::by_name;
  // Metal forming writes φ for the true strain.
  if (role == Role::strain && meaning == Meaning::twist && says(column.name, Qualifier::flow_curve) &&
      (unit_fits || column.unit.empty()))
    return Match::by_name;
  // In "Deformation temperature", the other quantity only says when.
  if (role == Role::temperature && unit_fits && text::fold(column.name).find("temp") != text::npos)
    return Match::by_unit;
  if (unit_fits && meaning == Meaning::unknown && unit_tells(column, role)) return Match::by_unit;
  if (is_convertible(column, meaning, role)) return Match::convertible;
  return meaning == info.meaning || (role == Role::torque && meaning == Meaning::force) ? Match::wrong_unit
                                                                                        : Match::none;
}

}  // namespace

std::string_view name_of(Role role) { return info_of(role).name; }

text::Dimension dimension_of(Role role) { return info_of(role).dimension; }

std::optional<text::Unit> unit_for(std::string_view spelling, Role role) {
  if (spelling == clock_suffix) return role == Role::time ? std::optional(text::Unit{}) : std::nullopt;
  return spelling.empty() ? std::nullopt : text::find_unit(spelling, dimension_of(role));
}

Match match_of(const Column& column, Role role) {
  const Match match = match_of_main_channel(column, role);
  const bool uniaxial = role == Role::strain || role == Role::stress;
  const bool aside = says(column.name, Qualifier::side_channel) || (uniaxial && says(column.name, Qualifier::shear)) ||
                     (role == Role::temperature &&
                      (says(column.name, Qualifier::not_of_specimen) || says(column.name, Qualifier::treatment)));
  return match != Match::none && aside ? Match::side_channel : match;
}

std::vector<Column> likeliest_columns(const Table& table, Role role) {
  std::vector<Column> found;
  Match best = Match::wrong_unit;
  for (const Column& column : table.columns) {
    const Match match = match_of(column, role);
    if (match > best) found.clear();
    if (match >= best) found.push_back(column);
    best = std::max(best, match);
  }
  return found;
}

std::vector<Column> possible_columns(const Table& table, Role role) {
  std::vector<Column> found;
  std::ranges::copy_if(table.columns, std::back_inserter(found), [&](const Column& column) {
    const bool unit_allows = unit_for(column.unit, role) || (!text::is_unit(column.unit) && column.suffix.empty());
    return match_of(column, role) >= Match::convertible || (meaning_of(column.name) == Meaning::unknown && unit_allows);
  });
  return found;
}

std::optional<std::string_view> condition_in(const Column& column) {
  // The temperature of a heat treatment labels a specimen, and is not that of its test.
  if (says(column.name, Qualifier::treatment)) return std::nullopt;
  if (match_of_main_channel(column, Role::temperature) >= Match::by_unit) return "temperature";
  const auto is_in = [&](Dimension dimension) { return text::find_unit(column.unit, dimension).has_value(); };
  const bool rate = column.unit.empty()
                        ? says(column.name, Qualifier::rate)
                        : is_in(Dimension::strain_rate) || is_in(Dimension::twist_rate) || is_in(Dimension::speed);
  return rate ? std::optional<std::string_view>("rate") : std::nullopt;
}

bool looks_uniaxial(const Table& table) {
  const auto has = [&](Role role, Match least) {
    return std::ranges::any_of(table.columns, [&](const Column& column) { return match_of(column, role) >= least; });
  };
  if (has(Role::torque, Match::convertible)) return false;
  const bool twisted = has(Role::twist, Match::by_unit);
  if (has(Role::stress, Match::by_unit)) return !twisted || has(Role::strain, Match::by_unit);
  return !twisted && has(Role::force, Match::by_unit) &&
         (has(Role::strain, Match::by_unit) || has(Role::extension, Match::by_unit));
}

}  // namespace tdtfit::input
