#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tdtfit::input {

struct Assignment {
  std::string key;    ///< Dotted where it lies in an inline table, as in "twist.column".
  std::string value;  ///< In TOML.
};

/// The line of a study file that makes these assignments, which share their outer key.
std::string study_line(const std::vector<Assignment>& assignments);

/// Tells the user to write that line in the test at `place` or, where there is no study file, to pass its options.
std::string remedy(std::string_view place, const std::vector<Assignment>& assignments);

}  // namespace tdtfit::input
