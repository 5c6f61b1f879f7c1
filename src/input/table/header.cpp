#include "input/table/header.hpp"

#include <algorithm>
#include <utility>

#include "input/table/heading.hpp"
#include "text/strings.hpp"
#include "text/units.hpp"

namespace tdtfit::input {
namespace {

bool names_a_quantity(std::string_view text) {
  const Meaning meaning = meaning_of(parse_heading(text).name);
  return meaning != Meaning::unknown && meaning != Meaning::index;
}

std::vector<std::string> headings_in(const SampledRow& row, const Table& table) {
  if (table.separator == ' ' || (row.comment && row.cells.size() == 1))
    return split_headings(row.line.text, table.width);
  return {row.cells.begin(), row.cells.end()};
}

void find_labels(const SampledRow& header, Table& table) {
  const std::vector<std::string> headings = headings_in(header, table);
  for (std::size_t i = 0; i < headings.size(); ++i) {
    if (headings[i].empty() || std::ranges::binary_search(table.columns, i, {}, &Column::index)) continue;
    const auto [name, unit] = parse_heading(headings[i]);
    table.labels.push_back({.index = i, .heading = headings[i], .name = name, .unit = unit});
  }
}

/// What a row says above each column.
std::vector<std::string> texts_above(const SampledRow& row, const Table& table) {
  std::vector<std::string> cells = headings_in(row, table);
  std::vector<std::string> texts;
  for (const Column& column : table.columns) texts.push_back(column.index < cells.size() ? cells[column.index] : "");
  // Long headings take fewer tabs to line up than short numbers do.
  std::erase(cells, "");
  if (table.separator == '\t' && !table.workbook && cells.size() == texts.size() && std::ranges::count(texts, "") > 0)
    texts = cells;
  for (std::string& text : texts) {
    std::ranges::replace(text, '\n', ' ');
    const auto [number, suffix] = parse_cell(text);
    const bool quantity = number && (suffix.empty() || text::is_unit(suffix)) && !text::is_unit(text);
    if (quantity && !heads_with_numbers(row)) text.clear();
  }
  return texts;
}

bool is_unit_row(const std::vector<std::string>& texts) {
  std::size_t units = 0;
  for (const std::string& text : texts) {
    if (meaning_of(text) != Meaning::unknown && (text::fold(text) == "strain" || !parse_heading(text).name.empty()))
      return false;
    if (!text.empty() && text != "1" && parse_heading(text).name.empty()) ++units;
  }
  return units > 0 && 2 * units + static_cast<std::size_t>(std::ranges::count(texts, "")) >= texts.size();
}

/// The units of a row that has none for some columns, each by the numbers that it stands over. Empty if it is no such
/// row.
std::vector<std::string> aligned_units(const SampledRow& row, const SampledRow& numbers, const Table& table) {
  // Twice the middle of a cell, in characters.
  const auto middle = [](std::string_view line, std::string_view cell) {
    const auto length = [](std::string_view text) {
      return std::ranges::count_if(text, [](unsigned char c) { return (c & 0xC0U) != 0x80; });
    };
    return 2 * length({line.data(), cell.data()}) + length(cell);
  };
  if (table.separator != ' ' || row.comment || numbers.cells.size() != table.width ||
      row.line.text.find('\t') != text::npos)
    return {};
  std::vector<std::string> cells(table.width);
  for (const std::string_view unit : split_at_gaps(row.line.text)) {
    const auto below = std::ranges::min_element(numbers.cells, {}, [&](std::string_view cell) {
      return std::abs(middle(numbers.line.text, cell) - middle(row.line.text, unit));
    });
    std::string& cell = cells[static_cast<std::size_t>(below - numbers.cells.begin())];
    if (!cell.empty() || !parse_heading(unit).name.empty()) return {};
    cell = unit;
  }
  std::vector<std::string> texts;
  for (const Column& column : table.columns) texts.push_back(column.index < cells.size() ? cells[column.index] : "");
  return texts;
}

/// How much a row looks like the header: by the columns that it names, and more by names that we know.
std::size_t header_score(const SampledRow& row, const std::vector<std::string>& texts) {
  std::size_t named = 0;
  std::size_t known = 0;
  for (const std::string& text : texts) {
    named +=
        std::ranges::any_of(text::words_of(text), [](const std::string& word) { return !text::is_digit(word.front()); })
            ? 1
            : 0;
    known += is_known_heading(text) ? 1 : 0;
  }
  // One name alone is a title, unless it is that of a quantity and has a unit or stands over a later column.
  const auto is_lone_heading = [&](const std::string& text) {
    return names_a_quantity(text) && row.numbers.empty() && row.texts == 1 &&
           (text::is_unit(parse_heading(text).unit) || &text != texts.data());
  };
  const bool enough = named >= std::min<std::size_t>(2, texts.size()) ||
                      (named == 1 && ((heads_with_numbers(row) && std::ranges::count(texts, "") == 0) ||
                                      std::ranges::any_of(texts, is_lone_heading)));
  return enough ? named + 2 * known : 0;
}

/// Whether the last of these rows is a comment on each column, under its name and its unit.
bool ends_in_comments(RowSpan rows, const Table& table) {
  if (rows.size() < 3 || std::ranges::count_if(texts_above(rows.back(), table), names_a_quantity) >= 2) return false;
  const SampledRow& names = rows[rows.size() - 3];
  return is_unit_row(texts_above(rows[rows.size() - 2], table)) && header_score(names, texts_above(names, table)) > 0;
}

}  // namespace

bool is_known_heading(std::string_view text) {
  const Heading heading = parse_heading(text);
  return meaning_of(heading.name) != Meaning::unknown || text::is_unit(heading.unit);
}

bool heads_with_numbers(const SampledRow& row) {
  if (row.texts != 1 || row.numbers.empty() || row.numbers.front() == 0) return false;
  const std::string_view first = row.cells[row.numbers.front() - 1];
  const Meaning meaning = meaning_of(parse_heading(first).name);
  return (meaning == Meaning::strain || meaning == Meaning::twist || meaning == Meaning::extension) &&
         !says(first, Qualifier::side_channel);
}

void read_header(RowSpan above, const SampledRow& numbers, Table& table) {
  if (ends_in_comments(above, table)) above = above.first(above.size() - 1);
  const SampledRow* header = nullptr;
  std::vector<std::string> names(table.columns.size());
  std::vector<std::string> units(table.columns.size());
  std::size_t best = 0;
  bool has_units = false;
  for (auto row = above.rbegin(); row != above.rend(); ++row) {
    std::vector<std::string> texts = aligned_units(*row, numbers, table);
    if (texts.empty() || row->cells.size() == table.width) texts = texts_above(*row, table);
    const bool damaged = std::ranges::any_of(row->numbers, [&](std::size_t i) { return row->cells[i] != "1"; });
    if (is_unit_row(texts) && !damaged) {
      if (!std::exchange(has_units, true)) units = texts;
    } else if (const std::size_t score = header_score(*row, texts); score > best) {
      best = score;
      names = texts;
      header = &*row;
      table.header_line = row->line.number;
      if (table.separator != ' ' && row->cells.size() > 1) table.width = row->cells.size();
      if (std::ranges::count_if(texts, is_known_heading) >= 2) break;
    }
  }
  if (header != nullptr) find_labels(*header, table);
  const bool numeric_headings = header != nullptr && heads_with_numbers(*header);
  for (std::size_t i = 0; i < names.size(); ++i) {
    Column& column = table.columns[i];
    const Heading heading =
        numeric_headings && parse_cell(names[i]).number ? Heading{names[i]} : parse_heading(names[i]);
    const Heading below = parse_heading(units[i]);
    const std::string unit_below = below.name.empty() ? below.unit : units[i];
    // Over a row of units, what else stands in brackets is part of the name.
    const bool in_heading =
        !has_units || (text::is_unit(heading.unit) && (unit_below == "-" || !text::is_unit(unit_below)));
    column.heading = names[i];
    column.name = in_heading ? heading.name : names[i];
    column.unit = in_heading ? heading.unit : unit_below;
    if (!column.suffix.empty()) column.unit = column.suffix;
    // No unit is spelt so, which leaves the choice to the user.
    if (text::units_conflict(heading.unit, column.unit)) column.unit = heading.unit + " or " + column.unit;
  }
}

}  // namespace tdtfit::input
