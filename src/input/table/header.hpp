#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "input/table/cells.hpp"
#include "input/table/table.hpp"

namespace tdtfit::input {

/// One of the lines from which the layout of a file is judged.
struct SampledRow {
  Line line;  ///< Without the mark of a comment.
  bool comment = false;
  std::vector<std::string_view> cells;
  std::vector<std::size_t> numbers;  ///< The cells that hold one.
  std::size_t texts = 0;
};

using RowSpan = std::span<const SampledRow>;

/// Whether a text has a name or a unit that we know.
bool is_known_heading(std::string_view text);

/// "strain, 0.001, 0.01, 0.1": the load, and over each curve its rate or its temperature.
bool heads_with_numbers(const SampledRow& row);

/// Gives the columns of a table their names and units, from the rows above its first row of `numbers`.
void read_header(RowSpan above, const SampledRow& numbers, Table& table);

}  // namespace tdtfit::input
