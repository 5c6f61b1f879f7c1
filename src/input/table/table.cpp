#include "input/table/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "input/limits.hpp"
#include "input/remedy.hpp"
#include "input/table/layout.hpp"
#include "input/table/workbook.hpp"
#include "tdtfit/errors.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

std::string_view separator_name(char separator) {
  switch (separator) {
    case ',':
      return "commas";
    case ';':
      return "semicolons";
    case '\t':
      return "tabs";
    case '|':
      return "bars";
    default:
      return "spaces";
  }
}

[[noreturn]] void refuse_sheets(const Table& table, std::string_view why, const std::vector<std::string>& names) {
  std::vector<std::string> quoted;
  for (const std::string& name : names) quoted.push_back(text::in_quotes(name));
  throw InputError(fmt::format(
      "{}: {}: {}. {}", table.file, why, text::join(quoted),
      remedy(table.place, {{"sheet", text::toml_string(text::nearest(table.hints.sheet.value_or(""), names))}})));
}

/// By its name, its name in another letter case, or its position from 1.
std::size_t named_sheet(const Table& table, const std::vector<std::string>& names, const std::string& wanted) {
  auto found = std::ranges::find(names, wanted);
  if (found == names.end()) {
    found = std::ranges::find_if(
        names, [&](const std::string& name) { return text::fold(text::trim(name)) == text::fold(text::trim(wanted)); });
  }
  if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (wanted == std::to_string(i + 1)) return i;
  }
  refuse_sheets(table, fmt::format("there is no sheet {}. The sheets are", text::in_quotes(wanted)), names);
}

bool read_sheet(Table& table, Workbook& workbook, const std::function<bool(Table&)>& find) {
  const std::vector<std::string>& names = workbook.sheet_names();
  table.workbook = true;
  table.hints.separator = '\t';
  const auto open = [&](std::size_t sheet, Table& into) {
    into.text = workbook.sheet_text(sheet);
    into.form = fmt::format("workbook, sheet {}", text::in_quotes(names[sheet]));
    return find(into);
  };
  if (table.hints.sheet) return open(named_sheet(table, names, *table.hints.sheet), table);

  const Table blank = table;
  std::vector<std::string> with_tables;
  for (std::size_t sheet = 0; sheet < names.size(); ++sheet) {
    Table candidate = blank;
    if (!open(sheet, candidate)) continue;
    with_tables.push_back(names[sheet]);
    table = std::move(candidate);
  }
  if (with_tables.size() > 1) refuse_sheets(table, "several sheets hold numbers", with_tables);
  return !with_tables.empty();
}

bool read_text(Table& table, std::string bytes, const std::function<bool(Table&)>& find) {
  if (table.hints.sheet)
    throw InputError(fmt::format("{}: is a text file, which has no sheets. Remove the setting sheet", table.file));
  text::Decoded decoded = text::decode(std::move(bytes), table.file);
  table.text = std::move(decoded.text);
  const bool found = find(table);
  table.form = fmt::format("{} text, separated by {}", decoded.encoding, separator_name(table.separator));
  return found;
}

}  // namespace

std::string Column::describe() const {
  return fmt::format("column {}{}{}", index + 1, name.empty() ? "" : " " + text::in_quotes(name),
                     unit.empty() ? "" : " in " + text::in_quotes(unit));
}

bool find_table(std::string bytes, Table& table, const std::function<bool(Table&)>& find) {
  const bool xls = bytes.starts_with("\xD0\xCF\x11\xE0");
  if (!xls && !bytes.starts_with("PK\3\4")) return read_text(table, std::move(bytes), find);
  return read_sheet(table, *(xls ? open_xls : open_xlsx)(bytes, table.file), find);
}

Table parse_table(std::string bytes, const std::string& file, const TableHints& hints, const std::string& place,
                  std::size_t least) {
  Table table{.file = file, .place = place, .hints = hints};
  const auto find = [&](Table& each) {
    each.text = text::normalise_symbols(std::move(each.text));
    return find_layout(each, least);
  };
  if (find_table(std::move(bytes), table, find)) {
    if (!hints.lines.empty()) table.first_line = hints.lines.front();
    return table;
  }
  throw InputError(
      fmt::format("{}:{}: no table of numbers starts within {} lines from here. It needs a row for each point, "
                  "and columns such as \"Twist (deg)\" and \"Torque (N m)\"{}",
                  file, std::max<std::size_t>(1, hints.first_line), sampled_lines,
                  table.workbook ? ". Formulas need their values, which a spreadsheet program stores on saving" : ""));
}

Table open_table(const std::filesystem::path& file, const TableHints& hints, const std::string& place,
                 std::size_t least) {
  return parse_table(text::read_bytes(file, max_data_bytes), file.string(), hints, place, least);
}

}  // namespace tdtfit::input
