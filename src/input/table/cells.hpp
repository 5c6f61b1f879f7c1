#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "text/number.hpp"

namespace tdtfit::input {

using text::Number;

struct Line {
  std::string_view text;
  std::size_t number = 0;  ///< From 1.
};

/// Walks the lines of a text. A line break inside a quoted cell does not end a line.
class LineReader {
 public:
  explicit LineReader(std::string_view text) : rest_(text) {}
  bool next(Line& line);

 private:
  std::string_view rest_;
  std::size_t number_ = 1;
};

/// How many characters mark this line as a comment: zero if it is not one.
std::size_t comment_mark(std::string_view line);

/// The cells of a line, without their padding and quotes. A space as the separator stands for any run of blanks.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

/// Empty beyond the last.
inline std::string_view cell_at(std::span<const std::string_view> cells, std::size_t index) {
  return index < cells.size() ? cells[index] : "";
}

inline constexpr std::string_view clock_suffix = "h:m:s";

/// A number and what stands after it, as in "12.5 Nm". A time of day is in seconds, with `clock_suffix`.
struct Cell {
  Number number;
  std::string_view suffix;
};

Cell parse_cell(std::string_view text);

}  // namespace tdtfit::input
