#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "input/table/table.hpp"

namespace tdtfit::input {

/// The numbers in some columns of a table.
struct Rows {
  std::vector<std::uint32_t> lines;
  std::vector<std::vector<double>> columns;  ///< In the order asked for.
  std::vector<std::string> faults;           ///< For each cause, a sentence on the rows that it leaves out.
  std::size_t comment_count = 0;
  std::size_t footer_line = 0;          ///< Where other text follows the table, or zero.
  std::size_t footer_numbers_line = 0;  ///< The first row in that text that looks like one of the table, or zero.
};

/// A row is left out if one of the first `required` columns has no number in it. The other columns give NaN there.
/// Throws InputError if a number is ambiguous, if a row has more of them than the table has columns, or if
/// a later header changes the units or the columns. The last `spare` columns are empty instead, if they are ambiguous.
Rows read_rows(const Table& table, const std::vector<Column>& columns, std::size_t required, std::size_t spare = 0);

}  // namespace tdtfit::input
