#include "text/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <string>

#include "tdtfit/errors.hpp"
#include "tdtfit/experiment.hpp"
#include "text/encoding.hpp"
#include "text/number.hpp"
#include "text/strings.hpp"

namespace tdtfit::text {
namespace {

constexpr double revolution = 2 * std::numbers::pi;
constexpr double gravity = 9.80665;
constexpr double pound_force = 0.45359237 * gravity;
constexpr double inch = 0.0254;
constexpr double psi = pound_force / (inch * inch);

struct Named {
  std::string_view spellings;  ///< As `compact` gives them, each between spaces.
  double factor;
  double offset = 0;
};

constexpr auto strains = std::to_array<Named>({{"  1 mm/mm m/m in/in strain none ", 1},
                                               {" % percent pct prozent ", 1e-2},
                                               {" ‰ mm/m ", 1e-3},
                                               {" um/m ue uepsilon ustrain microstrain ", 1e-6}});
constexpr auto lengths = std::to_array<Named>({{" m meter meters metre metres ", 1},
                                               {" cm ", 1e-2},
                                               {" mm millimeter millimeters millimetre millimetres ", 1e-3},
                                               {" um micron microns ", 1e-6},
                                               {" nm ", 1e-9},
                                               {" aa angstrom ", 1e-10},
                                               {" pm ", 1e-12},
                                               {" in inch inches ", inch},
                                               {" ft foot feet ", 12 * inch}});
constexpr auto angles =
    std::to_array<Named>({{" deg degs degree degrees grad grd ", degree},
                          {" rad rads radian radians radiant ", 1},
                          {" mrad ", 1e-3},
                          {" rev revs revolution revolutions turn turns u umdr umdrehung umdrehungen ", revolution}});
constexpr auto times = std::to_array<Named>({{" s sec secs second seconds sek sekunde sekunden ", 1},
                                             {" ms msec ", 1e-3},
                                             {" us ", 1e-6},
                                             {" min mins minute minutes minuten ", 60},
                                             {" h hr hrs hour hours std stunden ", 3600},
                                             {" d day days ", 86400}});
constexpr auto temperatures = std::to_array<Named>(
    {{" k kelvin degk ", 1}, {" degc c celsius ", 1, 273.15}, {" degf f fahrenheit ", 5.0 / 9, 459.67 * 5 / 9}});
constexpr auto forces = std::to_array<Named>({{" n newton newtons ", 1},
                                              {" kn ", 1e3},
                                              {" dan ", 10},
                                              {" cn ", 1e-2},
                                              {" mn ", 1e-3},
                                              {" un micron ", 1e-6},
                                              {" nn ", 1e-9},
                                              {" dyn dyne ", 1e-5},
                                              {" kgf kg kp ", gravity},
                                              {" gf ", 1e-3 * gravity},
                                              {" lbf lb lbs pound pounds ", pound_force},
                                              {" kip kips ", 1e3 * pound_force},
                                              {" ozf oz ", pound_force / 16}});
constexpr auto levers = std::to_array<Named>({{" m meter meters metre metres ", 1},
                                              {" cm ", 1e-2},
                                              {" mm ", 1e-3},
                                              {" um ", 1e-6},
                                              {" in inch inches ", inch},
                                              {" ft foot feet ", 12 * inch}});
constexpr auto stresses = std::to_array<Named>({{" pa n/m2 nm/m3 ", 1},
                                                {" kpa ", 1e3},
                                                {" mpa n/mm2 nmm/mm3 mn/m2 ", 1e6},
                                                {" gpa kn/mm2 gn/m2 ", 1e9},
                                                {" kgf/mm2 kp/mm2 ", 1e6 * gravity},
                                                {" psi lbf/in2 ", psi},
                                                {" ksi ", 1e3 * psi},
                                                {" msi ", 1e6 * psi}});

struct DimensionInfo {
  std::string_view name;
  std::string_view usual;
};

constexpr auto dimensions =
    std::to_array<DimensionInfo>({{"a strain", "% or none"},
                                  {"a length", "mm, µm, nm, m or in"},
                                  {"an angle", "deg, rad or rev"},
                                  {"a time", "s, min or h"},
                                  {"a temperature", "K, °C or °F"},
                                  {"a force", "N, kgf or lbf"},
                                  {"a stress", "MPa, GPa, Pa, psi or ksi"},
                                  {"a torque", "N m, N mm, mN m, µN m, kgf cm, lbf in or lbf ft"},
                                  {"a rate of twist", "deg/s, deg/min, rad/s or rpm"},
                                  {"a strain rate", "1/s or %/min"},
                                  {"a twist per length", "rad/m or deg/mm"},
                                  {"a twist per torque", "deg/(N m) or rad/(N m)"},
                                  {"a strain per stress", "1/GPa or %/MPa"}});

/// "N·m", "N-m", "(N m)" and "NM" all give "nm", and "s^-1" gives "/s".
std::string compact(std::string_view spelling) {
  std::string key = fold(spelling);
  replace_all(key, " per ", "/");
  replace_all(key, "_per_", "/");
  std::erase(key, '^');
  if (key.ends_with("-1") && key.size() > 2) {
    key.resize(key.size() - 2);
    key.insert(key.find_last_of(" .*") + 1, 1, '/');
  }
  std::erase_if(key, [](char c) { return std::string_view(" \t.*-_()[]").find(c) != std::string_view::npos; });
  return key;
}

std::optional<Unit> look_up(std::string_view key, std::span<const Named> units) {
  const std::string word = fmt::format(" {} ", key);
  for (const Named& unit : units) {
    if (unit.spellings.find(word) != std::string_view::npos) return Unit{unit.factor, unit.offset};
  }
  return std::nullopt;
}

std::optional<Unit> find_torque(std::string_view key) {
  if (key == "mn") return std::nullopt;  // Millinewtons, far more often than metre newtons.
  for (std::size_t split = 1; split < key.size(); ++split) {
    const std::array parts{key.substr(0, split), key.substr(split)};
    for (const std::size_t first : {0U, 1U}) {
      const auto force = look_up(parts[first], forces);
      const auto lever = look_up(parts[1 - first], levers);
      if (force && lever && (first == 0 || parts[1] != "n")) return Unit{force->factor * lever->factor};
    }
  }
  return std::nullopt;
}

std::optional<Unit> find_simple(std::string_view key, Dimension dimension) {
  switch (dimension) {
    case Dimension::strain:
      return look_up(key, strains);
    case Dimension::length:
      return look_up(key, lengths);
    case Dimension::angle:
      return look_up(key, angles);
    case Dimension::time:
      return look_up(key, times);
    case Dimension::temperature:
      return look_up(key, temperatures);
    case Dimension::force:
      return look_up(key, forces);
    case Dimension::stress:
      return look_up(key, stresses);
    default:
      return find_torque(key);
  }
}

std::optional<Unit> find_ratio(std::string_view key, Dimension above, Dimension below) {
  const std::size_t slash = key.rfind('/');
  if (slash == std::string_view::npos) return std::nullopt;
  const auto numerator = find_simple(key.substr(0, slash), above);
  const auto denominator = find_simple(key.substr(slash + 1), below);
  if (!numerator || !denominator) return std::nullopt;
  return Unit{numerator->factor / denominator->factor};
}

struct Quantity {
  Number number;
  std::string digits;
  std::string unit;
};

/// The longest number that a text starts with, and the rest.
Quantity split_quantity(std::string_view text) {
  const std::string plain = normalise_symbols(std::string(text.substr(0, 200)));
  const std::string_view whole = trim(plain);
  for (std::size_t length = whole.size(); length > 0; --length) {
    const std::string_view digits = whole.substr(0, length);
    // The 1 of "1/s" belongs to the unit, but no other digit does.
    if (length < whole.size() && is_digit(whole[length])) continue;
    if (const Number number = parse_number(digits)) {
      return {number, std::string(digits), std::string(trim(whole.substr(length)))};
    }
  }
  return {};
}

}  // namespace

std::optional<Unit> find_unit(std::string_view spelling, Dimension dimension) {
  if (spelling.size() > 40) return std::nullopt;
  const std::string key = compact(spelling);
  switch (dimension) {
    case Dimension::twist_rate:
      if (key == "rpm" || key == "upm") return Unit{revolution / 60};
      if (key == "rps") return Unit{revolution};
      return find_ratio(key, Dimension::angle, Dimension::time);
    case Dimension::strain_rate:
      return find_ratio(key, Dimension::strain, Dimension::time);
    case Dimension::twist_per_length:
      return find_ratio(key, Dimension::angle, Dimension::length);
    case Dimension::twist_per_torque:
      return find_ratio(key, Dimension::angle, Dimension::torque);
    case Dimension::strain_per_stress:
      return find_ratio(key, Dimension::strain, Dimension::stress);
    case Dimension::torque:
      // The one place where case matters: a capital M among small letters is mega.
      if (spelling.starts_with("MN") && spelling.ends_with('m') && key == "mnm") return Unit{1e6};
      [[fallthrough]];
    default:
      return find_simple(key, dimension);
  }
}

bool is_unit(std::string_view spelling) {
  if (trim(spelling).empty()) return false;
  for (std::size_t i = 0; i < dimensions.size(); ++i) {
    if (find_unit(spelling, static_cast<Dimension>(i))) return true;
  }
  return false;
}

bool units_conflict(std::string_view a, std::string_view b) {
  for (std::size_t i = 0; i < dimensions.size() && !a.empty() && !b.empty(); ++i) {
    const auto first = find_unit(a, static_cast<Dimension>(i));
    const auto second = find_unit(b, static_cast<Dimension>(i));
    if (first && second) return std::abs(first->factor / second->factor - 1) > 1e-9;
  }
  return false;
}

std::string_view usual_units(Dimension dimension) { return dimensions.at(static_cast<std::size_t>(dimension)).usual; }

bool has_dimension(std::string_view text, Dimension dimension) {
  const Quantity quantity = split_quantity(text);
  return quantity.number && find_unit(quantity.unit, dimension);
}

double parse_quantity(std::string_view text, Dimension dimension, std::string_view what) {
  const DimensionInfo& info = dimensions.at(static_cast<std::size_t>(dimension));
  const auto refuse = [&](const std::string& why) {
    return InputError(fmt::format("{}: {} {}", what, in_quotes(text), why));
  };
  const auto [number, digits, spelling] = split_quantity(text);
  if (!number) throw refuse(fmt::format("is not {}. Write a number and a unit: {}", info.name, info.usual));
  const auto unit = find_unit(spelling, dimension);
  if (!unit && spelling.empty()) throw refuse(fmt::format("has no unit. Add one: {}", info.usual));
  if (!unit) throw refuse(fmt::format("is not {}: its unit should be {}", info.name, info.usual));
  if (number.ambiguous() && digits.find(',') != std::string::npos) {
    throw refuse(fmt::format("is ambiguous. Write \"{1} {0}\" or \"{2} {0}\"", spelling, number.with_comma.value_or(0),
                             number.with_point.value_or(0)));
  }
  const double value = number.with_point.value_or(number.with_comma.value_or(0)) * unit->factor + unit->offset;
  if (!std::isfinite(value)) throw refuse("is too large");
  return value;
}

}  // namespace tdtfit::text
