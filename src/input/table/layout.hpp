#pragma once

#include <cstddef>

#include "input/table/table.hpp"

namespace tdtfit::input {

/// The layout is judged from this many lines, so that its cost does not grow with the file.
inline constexpr std::size_t sampled_lines = 2000;

/// Finds the separator, the header and the columns of `table.text`. False if no row has `least` numbers.
bool find_layout(Table& table, std::size_t least);

}  // namespace tdtfit::input
