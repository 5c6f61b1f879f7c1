#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/data_request.hpp"

namespace tdtfit::input {

/// A column that holds numbers.
struct Column {
  std::size_t index = 0;  ///< Among all the cells of a row, from 0.
  std::string heading;    ///< As written, or empty.
  std::string name;       ///< The heading without its unit.
  std::string unit;       ///< From the cells, the heading or the unit row, or empty.
  std::string suffix;     ///< What stands after the number in each cell.

  std::vector<double> preview;  ///< Its numbers in some rows near the start, the same for all columns. NaN for none.

  /// For messages: column 2 "Torque" [N m].
  std::string describe() const;
};

/// A data file as text, and where in it the numbers stand.
struct Table {
  std::string file;   ///< For messages.
  std::string place;  ///< As in DataRequest.
  std::string form;   ///< The encoding and separator, or the worksheet.
  std::string text;
  TableHints hints;
  bool workbook = false;

  char separator = ',';
  std::vector<Column> columns;
  std::vector<Column> labels;   ///< The columns that have a heading and no numbers.
  std::string preamble;         ///< The lines of text before the header.
  std::size_t header_line = 0;  ///< Zero if there is none.
  std::size_t first_line = 0;
  std::size_t width = 0;                 ///< The cells in a row: by the header, or as most rows have it.
  std::optional<DecimalMark> decimal;    ///< Set if the first rows show one mark, and never the other.
  std::vector<std::size_t> stray_lines;  ///< Lines above the table that look like rows of it.
};

/// Gives `table`, which has its file, place and hints, the text of a file or of a worksheet. `find` fills in the rest,
/// and says whether that text holds a table. False if none does. Throws InputError.
bool find_table(std::string bytes, Table& table, const std::function<bool(Table&)>& find);

/// Reads a text file or a workbook, and finds the table in it: rows with at least `least` numbers. Throws InputError.
Table open_table(const std::filesystem::path& file, const TableHints& hints, const std::string& place,
                 std::size_t least = 2);

/// The same for a file's bytes.
Table parse_table(std::string bytes, const std::string& file, const TableHints& hints, const std::string& place,
                  std::size_t least = 2);

}  // namespace tdtfit::input
