#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "input/table/table.hpp"

// Columns that tell apart the tests of one table.

namespace tdtfit::input {

/// The values that a column takes.
struct Labels {
  Column column;
  std::vector<std::string> values;    ///< Each once. A number has a decimal point and no unit.
  std::vector<std::uint32_t> of_row;  ///< Indices of those. Empty if there are more than a study may have tests.
};

/// The lines of the table that hold a number. Throws InputError if a later header changes the units or the columns.
std::vector<std::uint32_t> lines_with_numbers(const Table& table);

/// The rows are those in `lines`, which ascend.
std::vector<Labels> read_labels(const Table& table, const std::vector<Column>& columns,
                                std::span<const std::uint32_t> lines);

/// The rows of each combination of values, in the order in which they first appear.
std::vector<std::vector<std::uint32_t>> group_rows(const std::vector<const Labels*>& labels);

}  // namespace tdtfit::input
