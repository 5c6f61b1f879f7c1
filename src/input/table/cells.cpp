#include "input/table/cells.hpp"

#include <algorithm>

#include "input/limits.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// Where the line that starts `text` ends. A spreadsheet saves a heading of several lines as one quoted cell.
std::size_t line_end(std::string_view text) {
  constexpr std::size_t longest_cell = 200;
  std::size_t end = std::min(text.find('\n'), text.size());
  const std::string_view line = text.substr(0, end);
  if (line.find('"') == text::npos || std::ranges::count(line, '"') % 2 == 0) return end;
  const auto is_edge = [&](std::size_t at) {
    return at >= text.size() || std::string_view(",;\t\n").find(text[at]) != text::npos;
  };
  for (std::size_t open = line.rfind('"'); open != text::npos;) {
    const std::size_t close = text.substr(0, open + longest_cell).find('"', open + 1);
    if (!is_edge(open - 1) || close == text::npos || !is_edge(close + 1)) break;
    if (std::ranges::count(text.substr(open, close - open), '\n') > 2) break;
    end = std::min(text.find('\n', close), text.size());
    const std::string_view rest = text.substr(close + 1, end - close - 1);
    open = std::ranges::count(rest, '"') % 2 == 0 ? text::npos : close + 1 + rest.rfind('"');
  }
  return end;
}

std::size_t closing_quote(std::string_view line) {
  std::size_t at = line.find('"', 1);
  while (at != text::npos && line.substr(at).starts_with("\"\"")) at = line.find('"', at + 2);
  return at;
}

}  // namespace

bool LineReader::next(Line& line) {
  if (rest_.empty()) return false;
  line = {rest_.substr(0, line_end(rest_)), number_++};
  if (line.text.find('\n') != text::npos) number_ += static_cast<std::size_t>(std::ranges::count(line.text, '\n'));
  rest_.remove_prefix(std::min(line.text.size() + 1, rest_.size()));
  return true;
}

std::size_t comment_mark(std::string_view line) {
  const std::size_t begin = line.find_first_not_of(' ');
  if (begin == text::npos || text::is_digit(line[begin])) return 0;
  const std::string_view rest = line.substr(begin);
  for (const std::string_view spreadsheet_error :
       {"#N/A", "#NV", "#DIV", "#VALUE", "#WERT", "#REF", "#NUM", "#NAME?"}) {
    if (rest.starts_with(spreadsheet_error)) return 0;
  }
  const bool heading =
      rest.size() > 1 && std::string_view(",;\t").find(rest[1]) != text::npos;  // "#" or "%" names a column.
  if (heading || !(rest.starts_with("//") || rest.find_first_of("#%!") == 0)) return 0;
  return std::min(line.find_first_not_of("#%!/", begin), line.size());
}

void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  const bool blanks = separator == ' ';
  while (cells.size() < max_columns) {
    while (!line.empty() && text::is_blank(line.front()) && (blanks || line.front() != separator))
      line.remove_prefix(1);
    if (blanks && line.empty()) return;
    const std::size_t close = line.starts_with('"') ? closing_quote(line) : text::npos;
    std::size_t end = close == text::npos ? 0 : close;
    if (!blanks) end = std::min(line.find(separator, end), line.size());
    while (blanks && end < line.size() && !text::is_blank(line[end])) ++end;
    const std::string_view cell = text::trim(line.substr(0, end));
    cells.push_back(close != text::npos && close + 1 == cell.size() ? text::trim(cell.substr(1, close - 1)) : cell);
    if (end == line.size()) return;
    line.remove_prefix(end + 1);
  }
}

Cell parse_cell(std::string_view text) {
  if (const Number number = text::parse_number(text)) return {number, {}};
  if (const auto seconds = text::parse_clock(text)) return {{seconds, seconds}, clock_suffix};
  if (text.starts_with('\''))
    return {text::parse_number(text.substr(1)), {}};  // A spreadsheet's mark of a number kept as text.
  const std::size_t end = text.find_last_of("0123456789") + 1;
  const std::string_view suffix = text::trim(text.substr(end));
  if (const std::size_t remark = text.find(" #"); remark != text::npos)
    return {text::parse_number(text::trim(text.substr(0, remark))), {}};
  return {text::parse_number(text.substr(0, end)), suffix};
}

}  // namespace tdtfit::input
