#pragma once

#include <optional>
#include <string_view>

namespace tdtfit::text {

enum class Dimension {
  strain,  ///< Dimensionless: a bare number, or percent.
  length,
  angle,
  time,
  temperature,
  force,
  stress,
  torque,
  twist_rate,
  strain_rate,
  twist_per_length,
  twist_per_torque,
  strain_per_stress,
  area,
  speed,
  length_per_force,
  density,
  specific_heat
};

/// A value v in this unit is factor × v + offset in SI.
struct Unit {
  double factor = 1;
  double offset = 0;
};

/// The unit in any of its usual spellings. Letter case is free, because the dimension tells "Nm" from "nm".
std::optional<Unit> find_unit(std::string_view spelling, Dimension dimension);

/// Whether a text spells a unit of any dimension.
bool is_unit(std::string_view spelling);

/// Whether two texts spell different units of one dimension.
bool units_conflict(std::string_view a, std::string_view b);

/// Some units of a dimension, for messages.
std::string_view usual_units(Dimension dimension);

/// Whether a text is a number and a unit of this dimension.
bool has_dimension(std::string_view text, Dimension dimension);

/// The SI value of "6.35 mm", "6,35mm" or "10^-3 s^-1". Throws InputError, whose message begins with `what`.
double parse_quantity(std::string_view text, Dimension dimension, std::string_view what);

}  // namespace tdtfit::text
