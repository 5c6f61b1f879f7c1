#include "text/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "tdtfit/errors.hpp"
#include "text/encoding.hpp"
#include "text/number.hpp"
#include "text/strings.hpp"
#include "text/unit_parser.hpp"

namespace tdtfit::text {
namespace {

struct DimensionInfo {
  std::string_view name;
  std::string_view usual;
  Exponents exponents;
};

/// In the order of `Dimension`.
constexpr auto dimensions = std::to_array<DimensionInfo>({
    {"a strain", "% or none", {}},
    {"a length", "mm, µm, nm, m or in", {.length = 1}},
    {"an angle", "deg, rad or rev", {.angle = 1}},
    {"a time", "s, min or h", {.time = 1}},
    {"a temperature", "K, °C or °F", {.temperature = 1}},
    {"a force", "N, kN, kgf or lbf", {.force = 1}},
    {"a stress", "MPa, GPa, Pa, psi or ksi", {.length = -2, .force = 1}},
    {"a torque", "N m, N mm, mN m, µN m, kgf cm, lbf in or lbf ft", {.length = 1, .force = 1}},
    {"a rate of twist", "deg/s, deg/min, rad/s or rpm", {.time = -1, .angle = 1}},
    {"a strain rate", "1/s or %/min", {.time = -1}},
    {"a twist per length", "rad/m or deg/mm", {.length = -1, .angle = 1}},
    {"a twist per torque", "deg/(N m) or rad/(N m)", {.length = -1, .angle = 1, .force = -1}},
    {"a strain per stress", "1/GPa or %/MPa", {.length = 2, .force = -1}},
    {"an area", "mm^2, m^2 or in^2", {.length = 2}},
    {"a speed", "mm/min or mm/s", {.length = 1, .time = -1}},
    {"a length per force", "mm/kN or µm/N", {.length = 1, .force = -1}},
    {"a density", "kg/m^3 or g/cm^3", {.length = -3, .mass = 1}},
    {"a specific heat", "J/(kg K) or J/(g K)", {.mass = -1, .energy = 1, .temperature = -1}},
});

const DimensionInfo& info_of(Dimension dimension) { return dimensions.at(static_cast<std::size_t>(dimension)); }

bool has_known_dimension(const ParsedUnit& unit) {
  return std::ranges::count(dimensions, unit.exponents, &DimensionInfo::exponents) > 0;
}

/// The readings of a spelling that have one of our dimensions. Failing those, a gap is taken to lie within a symbol, as
/// in "deg C" and "lb_f".
std::vector<ParsedUnit> readings_of(std::string_view spelling) {
  // The one place where case matters. "MN M" is shouted, and milli as usual, but MN/m² is a megapascal in any case.
  const std::size_t capital = spelling.find("MN");
  const std::string folded = fold(spelling);
  const bool mega = (capital != npos && spelling.find('M', capital + 2) == npos && spelling.find('M') == capital) ||
                    (!spelling.starts_with("mN") && folded.starts_with("mn/m") && !folded.starts_with("mn/mm"));
  std::vector<ParsedUnit> readings = parse_unit(spelling, mega);
  if (std::ranges::none_of(readings, has_known_dimension)) {
    std::string joined(spelling);
    std::erase_if(joined, [](char c) { return is_blank(c) || c == '_' || c == '.'; });
    if (joined.size() < spelling.size()) readings = parse_unit(joined, mega);
  }
  std::erase_if(readings, [](const ParsedUnit& unit) { return !has_known_dimension(unit); });
  return readings;
}

struct NumberAndUnit {
  Number number;
  std::string digits;
  std::string unit;
};

/// Writes "10^-3" as "1e-3", and "2×10⁻³" as "2e-3".
std::string with_plain_exponent(std::string text) {
  constexpr std::array superscripts{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "⁻", "⁺"};
  constexpr std::string_view plain = "0123456789-+";
  for (const std::string_view raised : superscripts) {
    replace_all(text, fmt::format("10{}", raised), fmt::format("10^{}", raised));
  }
  replace_all(text, "10**", "10^");
  const std::size_t ten = text.find("10^");
  if (ten == npos) return text;

  std::string exponent = text.substr(ten + 3);
  for (std::size_t i = 0; i < superscripts.size(); ++i) replace_all(exponent, superscripts.at(i), plain.substr(i, 1));
  if (const std::size_t close = exponent.find_first_of(")}"); exponent.find_first_of("({") == 0 && close != npos)
    exponent.erase(close, 1).erase(0, 1);
  const std::string_view mantissa = trim(std::string_view(text).substr(0, ten));
  if (mantissa.empty() || mantissa == "-") return fmt::format("{}1e{}", mantissa, exponent);
  for (const std::string_view times : {"x", "X", "*", "×", "·", "⋅"}) {
    if (mantissa.ends_with(times))
      return fmt::format("{}e{}", trim(mantissa.substr(0, mantissa.size() - times.size())), exponent);
  }
  return text;
}

/// The longest number that a text starts with, and the rest.
NumberAndUnit split_quantity(std::string_view text) {
  constexpr std::size_t longest_quantity = 200;
  const std::string plain = with_plain_exponent(normalise_symbols(std::string(text.substr(0, longest_quantity))));
  const std::string_view whole = trim(plain);
  for (std::size_t length = whole.size(); length > 0; --length) {
    const std::string_view digits = whole.substr(0, length);
    // The 1 of "1/s" belongs to the unit, but no other digit does. Nor does an exponent, as in "10-1 s-1".
    if (length < whole.size() && is_digit(whole[length])) continue;
    const Number number = parse_number(digits);
    if (!number) continue;
    const std::string_view unit = trim(whole.substr(length));
    if (unit.size() > 1 && unit.find_first_of("-.*") == 0 && is_digit(unit[1])) break;
    return {number, std::string(digits), std::string(unit)};
  }
  return {};
}

}  // namespace

std::optional<Unit> find_unit(std::string_view spelling, Dimension dimension) {
  for (const ParsedUnit& unit : readings_of(spelling)) {
    if (unit.exponents == info_of(dimension).exponents) return Unit{unit.factor, unit.offset};
  }
  return std::nullopt;
}

bool is_unit(std::string_view spelling) { return !trim(spelling).empty() && !readings_of(spelling).empty(); }

bool units_conflict(std::string_view a, std::string_view b) {
  if (a.empty() || b.empty()) return false;
  constexpr double rounding = 1e-9;
  const std::vector<ParsedUnit> others = readings_of(b);
  for (const ParsedUnit& first : readings_of(a)) {
    const auto second = std::ranges::find(others, first.exponents, &ParsedUnit::exponents);
    if (second != others.end())
      return std::abs(first.factor / second->factor - 1) > rounding || first.offset != second->offset;
  }
  return false;
}

std::string_view usual_units(Dimension dimension) { return info_of(dimension).usual; }

bool has_dimension(std::string_view text, Dimension dimension) {
  const NumberAndUnit quantity = split_quantity(text);
  return quantity.number && find_unit(quantity.unit, dimension);
}

double parse_quantity(std::string_view text, Dimension dimension, std::string_view what) {
  const DimensionInfo& info = info_of(dimension);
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
