#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "input/table/table.hpp"

namespace tdtfit::input {

/// A table whose cells are texts as much as numbers, such as a list of tests.
struct List {
  struct Row {
    std::size_t line = 0;
    std::vector<std::string> cells;  ///< One for each column.
  };

  std::string file;
  std::size_t header_line = 0;  ///< Zero if no header was found.
  std::vector<Column> columns;
  std::vector<Row> rows;
  std::optional<DecimalMark> decimal;  ///< Nothing if 1,234 and 1.234 are both in doubt.
};

/// What a heading is to the reader of a list. The header is the line with the most of use, one of them essential.
enum class Use { none, useful, essential };
using UseOfHeading = std::function<Use(const Column&)>;

/// Reads a text file or a workbook. Throws InputError.
List parse_list(std::string bytes, const std::string& file, const TableHints& hints, const UseOfHeading& use_of);

}  // namespace tdtfit::input
