#include "input/table/labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "input/limits.hpp"
#include "input/table/cells.hpp"
#include "input/table/interruption.hpp"

namespace tdtfit::input {
namespace {

/// So that 850 and 850.0 are one value. A comma that may separate thousands stays.
std::string label_in(std::string_view cell, const Column& column, const Table& table) {
  const auto [number, suffix] = parse_cell(cell);
  const std::optional<DecimalMark> mark = table.hints.decimal && !table.workbook ? table.hints.decimal : table.decimal;
  const bool doubtful = !mark && number.ambiguous() && cell.find(',') != std::string_view::npos;
  if (!number || suffix != column.suffix || doubtful) return std::string(cell);
  const double either = number.with_point.value_or(number.with_comma.value_or(0));
  return fmt::format("{}", mark ? number.with(*mark).value_or(either) : either);
}

}  // namespace

std::vector<std::uint32_t> lines_with_numbers(const Table& table) {
  std::vector<std::uint32_t> lines;
  std::vector<std::string_view> cells;
  const auto has_number = [&](const Column& column) { return bool(parse_cell(cell_at(cells, column.index)).number); };
  std::size_t header_line = 0;
  Interruption header = Interruption::remark;
  LineReader reader(table.text);
  for (Line line; reader.next(line) && line.number <= table.hints.last_line;) {
    if (line.number < table.first_line) continue;
    const std::size_t mark = comment_mark(line.text);
    split_cells(line.text, table.separator, cells);
    if (mark == 0 && std::ranges::any_of(table.columns, has_number)) {
      if (header_line > 0) refuse_second_header(table, header_line, header);
      lines.push_back(static_cast<std::uint32_t>(line.number));
    } else if (header_line == 0) {
      header = classify_interruption(line.text.substr(mark), table, table.columns, table.columns.size());
      if (header == Interruption::other_units || header == Interruption::other_header) header_line = line.number;
    }
  }
  return lines;
}

std::vector<Labels> read_labels(const Table& table, const std::vector<Column>& columns,
                                std::span<const std::uint32_t> lines) {
  std::vector<Labels> labels;
  for (const Column& column : columns) labels.push_back({column});
  std::vector<std::map<std::string_view, std::uint32_t>> spellings(columns.size());
  std::vector<std::string_view> cells;
  LineReader reader(table.text);
  for (Line line; !lines.empty() && reader.next(line);) {
    if (line.number != lines.front()) continue;
    lines = lines.subspan(1);
    split_cells(line.text, table.separator, cells);
    for (std::size_t i = 0; i < columns.size(); ++i) {
      auto& [column, values, of_row] = labels[i];
      if (values.size() > max_tests) continue;
      const auto [known, is_new] = spellings[i].try_emplace(cell_at(cells, column.index));
      if (is_new) {
        const std::string value = label_in(known->first, column, table);
        known->second = static_cast<std::uint32_t>(std::ranges::find(values, value) - values.begin());
        if (known->second == values.size()) values.push_back(value);
      }
      of_row.push_back(known->second);
      if (values.size() > max_tests) of_row.clear();
    }
  }
  return labels;
}

std::vector<std::vector<std::uint32_t>> group_rows(const std::vector<const Labels*>& labels) {
  std::vector<std::vector<std::uint32_t>> groups;
  std::map<std::vector<std::uint32_t>, std::size_t> group_of;
  std::vector<std::uint32_t> combination(labels.size());
  for (std::uint32_t row = 0; row < labels.front()->of_row.size(); ++row) {
    for (std::size_t i = 0; i < labels.size(); ++i) combination[i] = labels[i]->of_row[row];
    const auto [group, is_new] = group_of.try_emplace(combination, groups.size());
    if (is_new) groups.emplace_back();
    groups[group->second].push_back(row);
  }
  return groups;
}

}  // namespace tdtfit::input
