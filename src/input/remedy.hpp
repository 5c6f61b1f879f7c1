#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tdtfit::input {

struct Assignment {
  std::string key;    ///< Dotted where it lies in an inline table, as in "twist.column".
  std::string value;  ///< In TOML. What only the user can know is a word in capitals, never a guess.
};

/// Tells the user to write these in the test at `place` or, where there is no study file, to pass their options.
std::string remedy(std::string_view place, const std::vector<Assignment>& assignments);

}  // namespace tdtfit::input
