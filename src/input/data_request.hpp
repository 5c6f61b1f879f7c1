#pragma once

#include <cstddef>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <vector>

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

  bool names_a_column() const { return name || index; }
};

/// Where in a file the table is, and how it is written.
struct TableHints {
  std::optional<std::string> sheet;
  std::optional<char> separator;  ///< A space stands for any run of blanks.
  std::optional<DecimalMark> decimal;
  std::size_t first_line = 0;  ///< Of the numbers, from 1.
  std::size_t last_line = std::numeric_limits<std::size_t>::max();
};

/// Each is made only where the data show the need.
struct Corrections {
  bool wraps = true;
  bool spikes = true;
  bool pauses = true;
  bool sign = true;
  bool offset = true;
  bool slack = true;
  bool fracture = true;
  bool reversals = true;
  bool rate_jumps = true;
  bool repeats = true;
  bool reduce = true;

  static constexpr Corrections none() {
    return {false, false, false, false, false, false, false, false, false, false, false};
  }
};

/// All that a study says about the data of one test.
struct DataRequest {
  std::filesystem::path file;
  std::string place;  ///< Of the test in its study, for remedies. Empty if there is no study file.
  TableHints table;
  ColumnHint load;
  ColumnHint response;
  ColumnHint time;
  bool use_time = true;
  bool rate_required = true;  ///< False when the file is only looked at.

  std::optional<double> rate;
  std::vector<Segment> program;
  double min_load = -unbounded;
  double max_load = unbounded;
  double compliance = 0;  ///< The rig's give, as load per response.
  bool find_compliance = false;
  Corrections corrections;
};

}  // namespace tdtfit::input
