#include "input/table/layout.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <map>
#include <utility>

#include "input/limits.hpp"
#include "input/table/cells.hpp"
#include "input/table/header.hpp"
#include "text/strings.hpp"
#include "text/units.hpp"

namespace tdtfit::input {
namespace {

constexpr std::size_t header_reach = 12;    // Lines between the names and the numbers.
constexpr std::size_t previewed_rows = 32;  // Enough to tell a dead channel, or one that is computed from another.
constexpr std::size_t longest_preamble = 10'000;  // Characters.
constexpr std::size_t fewest_numbers = 3;         // Of a column or a table. Fewer are a remark beside it, or a summary.

// A block of numbers is a summary in the preamble if it is shorter than this, and than this share of a later block.
constexpr std::size_t longest_summary = 8;
constexpr double summary_share = 0.1;

template <class Key>
Key most_common(const std::map<Key, std::size_t>& counts) {
  return std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; })->first;
}

/// A quick test, for lines whose cells are not yet known. The letters of exponents do not count.
bool is_mostly_digits(std::string_view line) {
  const auto is_letter = [](unsigned char c) { return c != 'e' && c != 'E' && (std::isalpha(c) != 0 || c >= 0x80); };
  return std::ranges::count_if(line, text::is_digit) > std::ranges::count_if(line, is_letter);
}

/// The first lines of the rows that are asked for, after the last lines of text above them, which hold the header.
std::vector<Line> sample_lines(const Table& table) {
  std::vector<Line> lines;
  std::size_t bytes = 0;
  LineReader reader(table.text);
  for (Line line; lines.size() < sampled_lines && bytes < megabyte && reader.next(line);) {
    if (line.number > table.hints.last_line) break;
    if (line.text.find_first_not_of(" \t,;\"") == std::string::npos) continue;
    if (line.number >= table.hints.first_line) {
      bytes += line.text.size();
    } else if (is_mostly_digits(line.text)) {
      continue;
    } else if (lines.size() == header_reach) {
      lines.erase(lines.begin());
    }
    lines.push_back({line.text.substr(0, megabyte), line.number});
  }
  return lines;
}

std::vector<SampledRow> split_rows(const std::vector<Line>& lines, char separator) {
  std::map<std::string_view, bool> suffixes{{"", true}, {clock_suffix, true}};
  const auto is_number = [&](std::string_view text) {
    const auto [number, suffix] = parse_cell(text);
    if (text.starts_with("1/")) return false;  // The unit of a rate.
    if (number && !suffixes.contains(suffix)) suffixes[suffix] = text::is_unit(suffix);
    return number && suffixes[suffix];
  };
  std::vector<SampledRow> rows;
  for (const Line& line : lines) {
    const std::size_t mark = comment_mark(line.text);
    SampledRow row{{line.text.substr(mark), line.number}, mark > 0};
    split_cells(row.line.text, separator, row.cells);
    for (std::size_t i = 0; i < row.cells.size(); ++i) {
      if (!row.comment && is_number(row.cells[i])) {
        row.numbers.push_back(i);
      } else if (!row.cells[i].empty()) {
        ++row.texts;
      }
    }
    if (separator == ' ' && std::ranges::count(row.cells, ",") > 0) row.numbers.clear();
    rows.push_back(std::move(row));
  }
  return rows;
}

std::size_t count_with(RowSpan rows, std::size_t least) {
  return static_cast<std::size_t>(
      std::ranges::count_if(rows, [&](const SampledRow& row) { return row.numbers.size() >= least; }));
}

/// Tabs that only line the numbers up leave every row with all its numbers, but in varying cells.
bool tabs_are_padding(RowSpan rows) {
  std::map<std::vector<std::size_t>, std::size_t> patterns;
  for (const SampledRow& row : rows) {
    if (row.numbers.size() >= 2 && row.texts == 0) ++patterns[row.numbers];
  }
  return patterns.size() > 1 && std::ranges::all_of(patterns, [&](const auto& pattern) {
           return pattern.first.size() == patterns.begin()->first.size();
         });
}

/// The comma comes last, since it also cuts "1,5;2,5" and "1,5 2,5" into pieces that look like numbers.
char find_separator(const std::vector<Line>& lines, std::size_t least) {
  constexpr std::array separators{'\t', ';', '|', ' ', ','};
  for (std::size_t numbers = 2; numbers >= least; --numbers) {
    std::array<std::size_t, separators.size()> counts{};
    std::ranges::transform(separators, counts.begin(),
                           [&](char separator) { return count_with(split_rows(lines, separator), numbers); });
    const std::size_t best = std::ranges::max(counts);
    for (std::size_t i = 0; i < separators.size() && best > 0; ++i) {
      if (2 * counts.at(i) <= best) continue;
      return i == 0 && tabs_are_padding(split_rows(lines, '\t')) ? ' ' : separators.at(i);
    }
  }
  return ',';
}

/// The first run of numbers, between headers, that is not dwarfed by a later one: a preamble may hold a small table.
RowSpan find_block(RowSpan rows, std::size_t least) {
  std::vector<RowSpan> blocks;
  std::size_t begin = 0;
  for (std::size_t i = 0; i <= rows.size(); ++i) {
    const bool header = i < rows.size() && !rows[i].comment && rows[i].numbers.empty() && rows[i].texts >= least &&
                        std::ranges::any_of(rows[i].cells, is_known_heading);
    if (!header && i < rows.size()) continue;
    blocks.push_back(rows.subspan(begin, i - begin));
    begin = i + 1;
  }
  std::size_t largest = 0;
  for (const RowSpan block : blocks) largest = std::max(largest, count_with(block, least));
  return *std::ranges::find_if(blocks, [&](RowSpan block) {
    const std::size_t count = count_with(block, least);
    return count >= std::min<std::size_t>(largest, fewest_numbers) &&
           (count >= longest_summary || static_cast<double>(count) >= summary_share * static_cast<double>(largest));
  });
}

/// The rows from the first that is part of the table.
RowSpan find_body(RowSpan block, std::size_t least) {
  std::map<std::vector<std::size_t>, std::size_t> patterns;
  for (const SampledRow& row : block) {
    if (row.numbers.size() >= least) ++patterns[row.numbers];
  }
  const std::vector<std::size_t> usual = most_common(patterns);
  auto first =
      std::ranges::find_if(block, [&](const SampledRow& row) { return std::ranges::includes(row.numbers, usual); });
  const auto is_damaged_row = [&](const SampledRow& row) {
    if (heads_with_numbers(row)) return false;
    const bool lacks_one =
        row.numbers.size() >= 2 && row.numbers.size() + 1 == usual.size() && std::ranges::includes(usual, row.numbers);
    return lacks_one || (!row.numbers.empty() && (row.numbers.front() == usual.front() || row.texts == 0));
  };
  while (first != block.begin() && is_damaged_row(*(first - 1))) --first;
  return {first, block.end()};
}

void find_columns(RowSpan body, std::size_t least, Table& table) {
  std::map<std::size_t, std::map<std::string_view, std::size_t>> suffixes;
  std::map<std::size_t, std::size_t> widths;
  std::array<bool, 2> marks{};
  for (const SampledRow& row : body) {
    if (row.numbers.size() < least) continue;
    ++widths[row.cells.size()];
    for (const std::size_t index : row.numbers) {
      const auto [number, suffix] = parse_cell(row.cells[index]);
      ++suffixes[index][suffix];
      marks[0] = marks[0] || !number.with_comma;
      marks[1] = marks[1] || !number.with_point;
    }
  }
  table.width = most_common(widths);
  if (marks[0] != marks[1]) table.decimal = marks[0] ? DecimalMark::point : DecimalMark::comma;
  const std::size_t enough = std::min(fewest_numbers, count_with(body, least) / 2 + 1);
  for (const auto& [index, counts] : suffixes) {
    const std::string_view suffix = most_common(counts);
    if (counts.at(suffix) >= enough) table.columns.push_back({.index = index, .suffix = std::string(suffix)});
  }
}

void preview_columns(RowSpan body, Table& table) {
  const bool comma = table.hints.decimal.value_or(table.decimal.value_or(DecimalMark::point)) == DecimalMark::comma;
  for (std::size_t i = 0; i < body.size(); i += body.size() / previewed_rows + 1) {
    const SampledRow& row = body[i];
    for (Column& column : table.columns) {
      const Number number =
          std::ranges::binary_search(row.numbers, column.index) ? parse_cell(row.cells[column.index]).number : Number{};
      column.preview.push_back((comma ? number.with_comma : number.with_point).value_or(std::nan("")));
    }
  }
}

}  // namespace

bool find_layout(Table& table, std::size_t least) {
  const std::vector<Line> lines = sample_lines(table);
  table.separator = table.hints.separator ? *table.hints.separator : find_separator(lines, least);
  const std::vector<SampledRow> rows = split_rows(lines, table.separator);
  const RowSpan allowed{
      std::ranges::find_if(rows, [&](const SampledRow& row) { return row.line.number >= table.hints.first_line; }),
      rows.end()};
  if (count_with(allowed, least) == 0) return false;

  const RowSpan body = find_body(find_block(allowed, least), least);
  find_columns(body, least, table);
  if (table.columns.size() < least) return false;
  const RowSpan above(rows.data(), body.data());
  read_header(above.last(std::min(above.size(), header_reach)), body.front(), table);
  preview_columns(body, table);
  for (const SampledRow& row : above) {
    if (row.line.number < table.header_line && table.preamble.size() < longest_preamble)
      table.preamble.append(row.line.text.substr(0, longest_preamble)).append("\n");
  }
  table.first_line = body.front().line.number;
  for (const SampledRow& row : RowSpan(allowed.data(), body.data())) {
    const auto is_like_data = [&](std::size_t i) {
      const std::string_view suffix = parse_cell(row.cells[i]).suffix;
      return suffix.empty() || std::ranges::count(table.columns, suffix, &Column::suffix) > 0;
    };
    const bool under_header = table.header_line > 0 && row.line.number > table.header_line;
    if (under_header ? std::ranges::any_of(row.numbers, is_like_data) : row.numbers.size() >= least && row.texts == 0)
      table.stray_lines.push_back(row.line.number);
  }
  return true;
}

}  // namespace tdtfit::input
