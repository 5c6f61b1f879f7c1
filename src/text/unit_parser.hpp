#pragma once

#include <string_view>
#include <vector>

namespace tdtfit::text {

/// The power of each base dimension. Force, energy and angle count as bases of their own, so that a joule is no torque
/// and a radian no strain.
struct Exponents {
  int length = 0;
  int time = 0;
  int angle = 0;
  int force = 0;
  int mass = 0;
  int energy = 0;
  int temperature = 0;
  bool operator==(const Exponents&) const = default;
};

/// One way to read a unit. A value v in it is factor × v + offset in SI.
struct ParsedUnit {
  Exponents exponents;
  double factor = 1;
  double offset = 0;
};

/// Every way to read a spelling, in any letter case: "nm" is a length or a torque, and "kg" a mass or a force. Empty
/// unless all of it is understood. `mega` makes "mn" a meganewton.
///
///     unit    = [product] { ("/" | "per") product }        so "J/kg K" is J/(kg K)
///     product = factor { [" " | "." | "*" | "-" | "_"] factor }
///     factor  = (symbol | "1" | "(" unit ")") [exponent]   a symbol may join a force and a lever, as "inlb" does
///     exponent = "^" integer | "-" digit | "2" | "3"
std::vector<ParsedUnit> parse_unit(std::string_view spelling, bool mega = false);

}  // namespace tdtfit::text
