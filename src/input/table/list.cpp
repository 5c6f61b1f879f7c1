#include "input/table/list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "input/table/cells.hpp"
#include "input/table/heading.hpp"
#include "tdtfit/errors.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"
#include "text/units.hpp"

namespace tdtfit::input {
namespace {

constexpr std::size_t most_list_columns = 256;  // Cells further right are not looked at for a header.

std::vector<std::string> texts_in(std::string_view line, char separator) {
  std::vector<std::string_view> cells;
  split_cells(line, separator, cells);
  std::vector<std::string> texts(cells.begin(), cells.end());
  for (std::string& text : texts) {
    text::replace_all(text, "\"\"", "\"");
    std::ranges::replace(text, '\n', ' ');
    if (text::trim(text::normalise_symbols(text)).empty()) text.clear();
  }
  return texts;
}

std::vector<Column> columns_under(std::vector<std::string> headings) {
  std::vector<Column> columns;
  headings.resize(std::min(headings.size(), most_list_columns));
  for (const std::string& text : headings) {
    const std::string heading(text::trim(text::normalise_symbols(text)));
    const auto [name, unit] = parse_heading(heading);
    columns.push_back({.index = columns.size(), .heading = heading, .name = name, .unit = unit});
  }
  return columns;
}

/// Sets the separator and the header of a table. Blanks come last, since they also make a header of a title.
bool find_list_header(Table& table, const UseOfHeading& use_of) {
  constexpr std::size_t longest_title = 100;  // Lines.
  std::vector<Line> lines;
  LineReader reader(table.text);
  for (Line line; lines.size() < longest_title && reader.next(line);) lines.push_back(line);
  std::pair<std::size_t, std::size_t> best{};
  for (const char separator : table.hints.separator ? std::string(1, *table.hints.separator) : ",;\t| ") {
    for (std::size_t i = 0; i < lines.size() && (separator != ' ' || best.first == 0); ++i) {
      const std::string_view line = lines[i].text.substr(comment_mark(lines[i].text));
      const std::string_view below = lines[std::min(i + 1, lines.size() - 1)].text;
      const std::vector<Column> columns = columns_under(
          separator == ' ' ? split_headings(line, texts_in(below, ' ').size()) : texts_in(line, separator));
      std::vector<Use> uses;
      std::ranges::transform(columns, std::back_inserter(uses), use_of);
      const std::pair score(uses.size() - static_cast<std::size_t>(std::ranges::count(uses, Use::none)), uses.size());
      if (std::ranges::count(uses, Use::essential) == 0 || score <= best) continue;
      best = score;
      table.separator = separator;
      table.columns = columns;
      table.header_line = lines[i].number;
    }
  }
  return best.first > 0;
}

/// Takes a row for the units of the columns, if that is all it holds.
bool take_units(const std::vector<std::string>& cells, List& list, const UseOfHeading& use_of) {
  const std::vector<Column> below = columns_under(cells);
  const auto is_blank = [](const Column& cell) { return cell.heading.find_first_not_of("[(-)]") == text::npos; };
  for (const Column& cell : below) {
    if (!is_blank(cell) && (!cell.name.empty() || use_of(list.columns[cell.index]) == Use::essential)) return false;
  }
  for (const Column& cell : below) {
    std::string& unit = list.columns[cell.index].unit;
    if (!is_blank(cell)) unit = text::units_conflict(unit, cell.unit) ? unit + " or " + cell.unit : cell.unit;
  }
  return true;
}

/// A name may start with the mark of a comment, as "#12" does. Then a digit follows, or its row has all its cells.
bool is_comment(std::string_view line, std::size_t cells, const Table& table) {
  const std::size_t mark = comment_mark(line);
  const bool numbered = cells > 1 && mark < line.size() && text::is_digit(line[mark]);
  const bool incomplete = cells < table.columns.size() && !table.workbook;
  return mark > 0 && (line.substr(mark).starts_with(' ') || (incomplete && !numbered));
}

/// Such as a footer holds: several words, which do not end like the name of a file.
bool is_sentence(std::string_view text) {
  const std::size_t point = text.rfind('.');
  const bool extension = point != text::npos && point + 1 < text.size() && !text::is_digit(text[point + 1]) &&
                         text.find(' ', point) == text::npos;
  return text.find(' ') != text::npos && !extension;
}

/// The mark that the numbers show. If they show none it is the point, unless the separator speaks against that.
std::optional<DecimalMark> decimal_mark_of(const List& list, const Table& table, const UseOfHeading& use_of) {
  bool point = false;
  bool comma = false;
  bool any_comma = false;
  for (const Column& column : list.columns) {
    if (use_of(column) != Use::useful) continue;
    for (const List::Row& row : list.rows) {
      const Number number = parse_cell(row.cells[column.index]).number;
      point = point || (number && !number.with_comma);
      comma = comma || (number && !number.with_point);
      any_comma = any_comma || (number && row.cells[column.index].find(',') != text::npos);
    }
  }
  if (point != comma) return point ? DecimalMark::point : DecimalMark::comma;
  return any_comma || table.separator == ';' ? std::nullopt : std::optional(DecimalMark::point);
}

/// No Western language has three accented letters in a row, and no unit two. Other code pages give such runs.
void refuse_other_code_page(const List& list, const UseOfHeading& use_of) {
  const auto refuse_run = [&](std::string_view text, std::size_t line, int letters) {
    int run = 0;
    for (const unsigned char c : text) {
      run = c < 0x80 ? 0 : run + (c >= 0xC0 ? 1 : 0);
      if (run < letters) continue;
      throw InputError(
          fmt::format("{}:{}: {} is neither UTF-8 nor Western text. Save the table as UTF-8 or as a workbook",
                      list.file, line, text::in_quotes(text)));
    }
  };
  for (const Column& column : list.columns) {
    if (use_of(column) == Use::none) continue;
    refuse_run(column.unit, list.header_line, 2);
    for (const List::Row& row : list.rows) refuse_run(row.cells[column.index], row.line, 3);
  }
}

}  // namespace

List parse_list(std::string bytes, const std::string& file, const TableHints& hints, const UseOfHeading& use_of) {
  Table table{.file = file, .hints = hints};
  if (!find_table(std::move(bytes), table, [&](Table& each) { return find_list_header(each, use_of); })) return {file};
  List list{.file = file, .header_line = table.header_line, .columns = table.columns};
  const std::size_t width = list.columns.size();
  LineReader reader(table.text);
  bool after_gap = false;
  for (Line line; reader.next(line) && line.number <= hints.last_line;) {
    if (line.number <= list.header_line) continue;
    std::vector<std::string> cells = texts_in(line.text, table.separator);
    const std::size_t written = cells.size();
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    after_gap = after_gap || cells.empty();
    if (cells.empty() || is_comment(line.text, written, table)) continue;
    if (after_gap && cells.size() == 1 && width > 1 && is_sentence(cells[0])) continue;
    if (!table.workbook && (cells.size() > width || (table.separator == ' ' && cells.size() < width))) {
      throw InputError(
          fmt::format("{}:{}: this row has {}, but the header has {}. Put a cell that holds the separator in quotes",
                      file, line.number, text::counted(cells.size(), "cell"), width));
    }
    cells.resize(width);
    if (list.rows.empty() && take_units(cells, list, use_of)) continue;
    if (line.number < hints.first_line || std::ranges::equal(cells, list.columns, {}, {}, &Column::heading)) continue;
    list.rows.push_back({line.number, std::move(cells)});
  }
  if (table.form.starts_with("Windows-1252")) refuse_other_code_page(list, use_of);
  list.decimal = hints.decimal && !table.workbook ? hints.decimal : decimal_mark_of(list, table, use_of);
  return list;
}

}  // namespace tdtfit::input
