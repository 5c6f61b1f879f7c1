#include "text/unit_parser.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <string>

#include "tdtfit/experiment.hpp"
#include "text/strings.hpp"

namespace tdtfit::text {
namespace {

using Readings = std::vector<ParsedUnit>;

// No unit in use comes near these, which bound the work on text that is none.
constexpr std::size_t longest_unit = 40;
constexpr std::size_t most_readings = 32;

constexpr double revolution = 2 * std::numbers::pi;
constexpr double gravity = 9.80665;
constexpr double pound = 0.45359237;
constexpr double pound_force = pound * gravity;
constexpr double inch = 0.0254;
constexpr double psi = pound_force / (inch * inch);

constexpr Exponents of_length{.length = 1};
constexpr Exponents of_time{.time = 1};
constexpr Exponents of_angle{.angle = 1};
constexpr Exponents of_force{.force = 1};
constexpr Exponents of_mass{.mass = 1};
constexpr Exponents of_energy{.energy = 1};
constexpr Exponents of_temperature{.temperature = 1};
constexpr Exponents of_stress{.length = -2, .force = 1};
constexpr Exponents of_twist_rate{.time = -1, .angle = 1};

struct Symbol {
  std::string_view spellings;  ///< As `fold` gives them, each between spaces.
  ParsedUnit unit;
};

constexpr auto symbols = std::to_array<Symbol>({
    {" strain none ", {{}, 1}},
    {" % percent pct prozent ", {{}, 1e-2}},
    {" ‰ mepsilon mstrain millistrain ", {{}, 1e-3}},
    {" ue uepsilon ustrain microstrain ", {{}, 1e-6}},

    {" m meter meters metre metres ", {of_length, 1}},
    {" cm ", {of_length, 1e-2}},
    {" mm millimeter millimeters millimetre millimetres ", {of_length, 1e-3}},
    {" um micron microns ", {of_length, 1e-6}},
    {" nm ", {of_length, 1e-9}},
    {" aa angstrom ", {of_length, 1e-10}},
    {" pm ", {of_length, 1e-12}},
    {" in inch inches ", {of_length, inch}},
    {" ft foot feet ", {of_length, 12 * inch}},

    {" deg degs degree degrees grad grd ", {of_angle, degree}},
    {" rad rads radian radians radiant ", {of_angle, 1}},
    {" mrad ", {of_angle, 1e-3}},
    {" rev revs revolution revolutions turn turns u umdr umdrehung umdrehungen ", {of_angle, revolution}},
    {" rpm upm ", {of_twist_rate, revolution / 60}},
    {" rps ", {of_twist_rate, revolution}},

    {" s sec secs second seconds sek sekunde sekunden seg ", {of_time, 1}},
    {" ms msec ", {of_time, 1e-3}},
    {" us usec ", {of_time, 1e-6}},
    {" ns ", {of_time, 1e-9}},
    {" min mins minute minutes minuten ", {of_time, 60}},
    {" h hr hrs hour hours std stunden ", {of_time, 3600}},
    {" d day days ", {of_time, 86400}},

    {" k kelvin degk ", {of_temperature, 1}},
    {" degc c celsius ", {of_temperature, 1, 273.15}},
    {" degf f fahrenheit ", {of_temperature, 5.0 / 9, 459.67 * 5 / 9}},

    {" n newton newtons ", {of_force, 1}},
    {" kn kilonewton kilonewtons ", {of_force, 1e3}},
    {" dan ", {of_force, 10}},
    {" cn ", {of_force, 1e-2}},
    {" mn ", {of_force, 1e-3}},
    {" un micron ", {of_force, 1e-6}},
    {" nn ", {of_force, 1e-9}},
    {" dyn dyne ", {of_force, 1e-5}},
    {" kgf kg kp ", {of_force, gravity}},
    {" gf ", {of_force, 1e-3 * gravity}},
    {" lbf lb lbs pound pounds ", {of_force, pound_force}},
    {" kip kips klbf ", {of_force, 1e3 * pound_force}},
    {" ozf oz ", {of_force, pound_force / 16}},

    {" pa ", {of_stress, 1}},
    {" kpa ", {of_stress, 1e3}},
    {" mpa ", {of_stress, 1e6}},
    {" gpa ", {of_stress, 1e9}},
    {" gn ", {of_force, 1e9}},
    {" psi ", {of_stress, psi}},
    {" ksi kpsi ", {of_stress, 1e3 * psi}},
    {" msi mpsi ", {of_stress, 1e6 * psi}},

    {" kg ", {of_mass, 1}},
    {" g ", {of_mass, 1e-3}},
    {" lb lbm ", {of_mass, pound}},
    {" j ", {of_energy, 1}},
    {" kj ", {of_energy, 1e3}},
    {" kgk ", {{.mass = 1, .temperature = 1}, 1}},
    {" gk ", {{.mass = 1, .temperature = 1}, 1e-3}},
});

/// a × b^power. A temperature within a product is a difference, and loses its offset.
ParsedUnit multiplied(ParsedUnit a, const ParsedUnit& b, int power) {
  using E = Exponents;
  for (const auto base : {&E::length, &E::time, &E::angle, &E::force, &E::mass, &E::energy, &E::temperature})
    a.exponents.*base += power * b.exponents.*base;
  const double factor = std::pow(b.factor, std::abs(power));
  return {a.exponents, power < 0 ? a.factor / factor : a.factor * factor};
}

Readings multiplied(const Readings& left, const Readings& right, int power) {
  Readings products;
  for (const ParsedUnit& a : left) {
    for (const ParsedUnit& b : right) products.push_back(multiplied(a, b, power));
  }
  products.resize(std::min(products.size(), most_readings));
  return products;
}

// A ratio can only be divided, as in "% s^-1". The headings "Strain %" and "Strain / %" are a name and a unit.
bool is_ratio(const ParsedUnit& unit) { return unit.exponents == Exponents{}; }
bool is_inverse(const ParsedUnit& unit) { return unit.exponents.time < 0 || unit.exponents.force < 0; }

bool is_symbol_letter(char c) { return (c >= 'a' && c <= 'z') || c == '%' || static_cast<unsigned char>(c) >= 0x80; }

/// A recursive descent through the grammar in the header. No readings mean that it has failed.
class UnitParser {
 public:
  UnitParser(std::string_view folded, bool mega) : rest_(folded), mega_(mega) {}

  Readings whole() {
    const Readings readings = unit();
    return rest_.empty() ? readings : Readings{};
  }

 private:
  bool take(std::string_view token) {
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void skip_separators() { rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t.*-_"), rest_.size())); }

  bool product_ends() {
    skip_separators();
    return rest_.empty() || rest_.find_first_of("/)]") == 0;
  }

  Readings unit() {
    Readings readings = product_ends() ? Readings{ParsedUnit{}} : product();
    while (!readings.empty() && take("/")) {
      skip_separators();
      Readings divisor = product();
      std::erase_if(divisor, is_ratio);
      readings = multiplied(readings, divisor, -1);
    }
    return readings;
  }

  Readings product() {
    Readings readings = factor();
    while (!readings.empty() && !product_ends()) {
      const Readings next = factor();
      if (next.empty() || is_ratio(next.front()) || (is_ratio(readings.front()) && !is_inverse(next.front())))
        return {};
      readings = multiplied(readings, next, 1);
    }
    return readings;
  }

  Readings factor() {
    if (take("1")) return {ParsedUnit{}};
    Readings readings;
    if (take("(") || take("[")) {
      readings = unit();
      if (!take(")") && !take("]")) return {};
    } else {
      const auto length = static_cast<std::size_t>(std::ranges::find_if_not(rest_, is_symbol_letter) - rest_.begin());
      readings = word(rest_.substr(0, length));
      rest_.remove_prefix(length);
    }
    const std::optional<int> power = exponent();
    if (!power) return {};
    return *power == 1 ? readings : multiplied({ParsedUnit{}}, readings, *power);
  }

  /// 1 if none is written, and nothing if it is malformed.
  std::optional<int> exponent() {
    if (rest_.starts_with(" -1") || rest_.starts_with(" ^")) rest_.remove_prefix(1);
    const bool marked = take("^") || take("**");
    const bool bracketed = marked && (take("(") || take("{"));
    const bool negative = rest_.size() > 1 && is_digit(rest_[1]) && take("-");
    if (rest_.empty() || !is_digit(rest_.front())) return marked ? std::nullopt : std::optional(1);
    const int power = rest_.front() - '0';
    rest_.remove_prefix(1);
    // The 1 of a name such as "TC1" is no exponent.
    if (power == 0 || power > 3 || (power == 1 && !marked && !negative)) return std::nullopt;
    if (bracketed && !take(")") && !take("}")) return std::nullopt;
    return negative ? -power : power;
  }

  Readings symbol(std::string_view spelling) const {
    if (mega_ && spelling == "mn") return {{of_force, 1e6}};
    const std::string key = std::string(" ").append(spelling).append(" ");
    Readings readings;
    for (const Symbol& known : symbols) {
      if (known.spellings.find(key) != npos) readings.push_back(known.unit);
    }
    return readings;
  }

  /// A symbol, or a force and a lever written as one.
  Readings word(std::string_view spelling) const {
    Readings readings = symbol(spelling);
    for (std::size_t split = 1; split < spelling.size(); ++split) {
      for (const ParsedUnit& first : symbol(spelling.substr(0, split))) {
        for (const ParsedUnit& second : symbol(spelling.substr(split))) {
          // A lever before "n" would make a torque of "mN" and "cN".
          const bool lever_first = first.exponents == of_length && spelling.substr(split) != "n";
          if (lever_first ? second.exponents == of_force : first.exponents == of_force && second.exponents == of_length)
            readings.push_back(multiplied(first, second, 1));
        }
      }
    }
    return readings;
  }

  std::string_view rest_;
  bool mega_;
};

}  // namespace

std::vector<ParsedUnit> parse_unit(std::string_view spelling, bool mega) {
  if (spelling.size() > longest_unit) return {};
  if (spelling == "D" || spelling == "(D)") return {};  // A diameter or a deformation, and no day.
  std::string folded = std::string(" ").append(fold(spelling));
  replace_all(folded, " per ", "/");
  replace_all(folded, "_per_", "/");
  return UnitParser(folded, mega).whole();
}

}  // namespace tdtfit::text
