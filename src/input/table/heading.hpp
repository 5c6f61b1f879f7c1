#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace tdtfit::input {

struct Heading {
  std::string name;
  std::string unit;  ///< As written. What stands in brackets counts even if it is no unit that we know.
};

/// Parts "Torque (N m)", "Torque [Nm]", "Torque / N m", "Drehmoment in Nm" and "torque_Nm" alike.
Heading parse_heading(std::string_view text);

/// The parts of a line between tabs or runs of several spaces.
std::vector<std::string_view> split_at_gaps(std::string_view line);

/// The headings of a line without separators, such as "Twist angle (deg) Torque (N m)". Empty unless there are `count`.
std::vector<std::string> split_headings(std::string_view line, std::size_t count);

/// What a column's name says that it holds.
enum class Meaning {
  unknown,
  twist,
  strain,
  torque,
  normalised_torque,
  stress,
  force,
  extension,
  time,
  temperature,
  segment,
  index
};

Meaning meaning_of(std::string_view name);

/// What else a heading may say.
enum class Qualifier {
  true_value,
  flow_curve,  ///< A name from metal forming, which implies a true value.
  engineering,
  plastic,
  shear,
  equivalent,
  extensometer,
  crosshead,
  extension,  ///< Most machines mean the crosshead by it, and some use it in compression too.
  tension,
  compression,
  not_of_specimen,  ///< Of a temperature: that of the room or the rig, a programmed one, or a difference.
  treatment,        ///< Of the material, before the test.
  rate,
  side_channel  ///< Not what is measured along the axis: a set point, a rate, a peak value or a transverse strain.
};

bool says(std::string_view heading, Qualifier qualifier);

/// Whether a name for a torque in units of stress says that it is something else than T/R³, as "2T/(πR³)" does.
bool is_other_normalisation(std::string_view name);

/// Whether a name for a strain says that it is something else than the whole shear strain at the surface.
bool is_other_strain(std::string_view name);

}  // namespace tdtfit::input
