#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "input/corrections/corrections.hpp"
#include "tdtfit/experiment.hpp"
#include "text/number.hpp"

namespace tdtfit::input {

using text::DecimalMark;

inline constexpr double unbounded = std::numeric_limits<double>::infinity();

/// What a study says about one column. All of it is optional.
struct ColumnHint {
  std::optional<std::string> name;
  std::optional<std::size_t> index;  ///< From 0.
  std::optional<std::string> unit;   ///< Of the scaled value.
  std::optional<double> scale;
  std::optional<bool> plastic;  ///< Of a strain: whether it lacks the elastic part.

  bool names_a_column() const { return name || index; }
};

/// Where in a file the table is, and how it is written.
struct TableHints {
  std::optional<std::string> sheet;
  std::optional<char> separator;  ///< A space stands for any run of blanks.
  std::optional<DecimalMark> decimal;
  std::size_t first_line = 0;  ///< Of the numbers, from 1.
  std::size_t last_line = std::numeric_limits<std::size_t>::max();
  std::vector<std::uint32_t> lines;  ///< The rows of one test among several, ascending. Empty for all rows.
};

/// What the strain and the stress of a uniaxial test refer to: the present size of the specimen, or its first.
enum class Measure { true_values, engineering };

enum class Loading { tension, compression };

/// How a shear stress τ was worked out from the torque T of a solid bar. A tube has the like.
enum class ShearStress {
  elastic,  ///< τ = 2T/(πR³), as if it grew with the radius.
  uniform,  ///< τ = 3T/(2πR³), as if it were the same at each radius.
  surface   ///< The real stress at the surface, as the constructions of Nadai or of Fields and Backofen give it.
};

/// What only the reading of a uniaxial test needs to know. Zero where it is not known.
struct UniaxialSpecimen {
  double area = 0;
  double length = 0;
  double youngs_modulus = 0;
};

/// All that a study says about the data of one test.
struct DataRequest {
  std::filesystem::path file;
  std::string place;  ///< Of the test in its study, for remedies. Empty if there is no study file.
  TableHints table;
  ColumnHint load;
  ColumnHint response;
  std::optional<ColumnHint> extension;    ///< In place of `load`.
  std::optional<ColumnHint> force;        ///< In place of `response`.
  std::optional<ColumnHint> temperature;  ///< If that of the test is to be the measured one.
  ColumnHint time;
  bool use_time = true;
  bool rate_required = true;  ///< False when the file is only looked at.

  std::optional<Measure> measure;
  std::optional<Loading> loading;
  std::optional<ShearStress> shear_stress;
  UniaxialSpecimen specimen;

  std::optional<double> rate;
  std::vector<Segment> program;
  double min_load = -unbounded;
  double max_load = unbounded;
  std::optional<double> compliance;  ///< The rig's give as stated, as load per response.
  bool find_compliance = false;
  Corrections corrections;
};

}  // namespace tdtfit::input
