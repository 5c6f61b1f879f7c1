#include "input/study/split.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/channels/channels.hpp"
#include "input/limits.hpp"
#include "input/study/data_keys.hpp"
#include "input/table/labels.hpp"
#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// The column that an entry of `split_by` names, in the unit that it states.
Column splitting_column(const Setting& entry, const Table& table) {
  const ColumnHint hint = read_column(entry);
  if (hint.scale) entry.refuse("takes no scale");
  std::vector<Column> all = table.columns;
  all.insert(all.end(), table.labels.begin(), table.labels.end());
  std::ranges::sort(all, {}, &Column::index);
  const std::vector<Column> found = hinted_columns(all, hint);
  if (found.size() != 1) {
    entry.refuse(fmt::format("must name one column of {} in each entry. There are:{}", table.file,
                             list_columns(found.empty() ? all : found)));
  }
  Column column = found.front();
  column.unit = hint.unit.value_or(column.unit);
  if (condition_in(column) && column.unit.empty()) {
    entry.refuse(fmt::format(
        "names {}, which has no unit. In a study file, write its entry as {{ column = {}, unit = \"UNIT\" }}",
        column.describe(), column.index + 1));
  }
  return column;
}

void refuse_bad_labels(const Labels& labels, const std::vector<std::uint32_t>& lines, const Table& table,
                       const Setting& split_by) {
  if (labels.of_row.empty()) {
    split_by.refuse(fmt::format(
        "names {}, which has more values than the limit of {} tests. Name a nominal value, and not a measured one",
        labels.column.describe(), max_tests));
  }
  const auto blank =
      std::ranges::find_if(labels.of_row, [&](std::uint32_t value) { return labels.values[value].empty(); });
  if (blank == labels.of_row.end()) return;
  throw InputError(fmt::format("{}:{}: {} is empty, so the row belongs to no test. Fill it in, or set rows", table.file,
                               lines[static_cast<std::size_t>(blank - labels.of_row.begin())],
                               labels.column.describe()));
}

/// The test whose first row this is.
TestPart part_at(std::size_t row, std::size_t line, const std::vector<Labels>& labels, const Setting& whole,
                 const Table& table, const std::string& name) {
  TestPart part{whole};
  std::vector<std::string> shown;
  std::vector<std::string> criteria;
  std::vector<std::string> given;
  for (const auto& [column, values, of_row] : labels) {
    const std::string& value = values[of_row[row]];
    const bool number = bool(text::parse_number(value));
    const std::string quantity = number && !column.unit.empty() ? fmt::format("{} {}", value, column.unit) : value;
    shown.push_back(number && column.unit.empty() && !column.name.empty() ? column.name + " " + value : quantity);
    criteria.push_back(fmt::format("{} is {}", column.describe(), text::in_quotes(value)));
    const auto key = condition_in(column);
    if (!key) continue;
    if (std::ranges::count(given, *key) > 0)
      whole.find("split_by")->refuse(fmt::format("names two columns that give the {}. Keep one", *key));
    given.emplace_back(*key);
    if (key == "rate") std::erase_if(part.test.children, [](const Setting& each) { return each.key == "program"; });
    part.test.entry(*key) = {Setting::Type::text, table.file, line, std::string(*key), quantity};
  }
  part.test.entry("name").set_text(fmt::format("{} {}", name, text::join(shown)));
  part.note = fmt::format("Its rows are those in which {}.{}", text::join(criteria, " and "),
                          given.empty() ? "" : fmt::format(" That gives its {}.", text::join(given, " and ")));
  return part;
}

}  // namespace

std::vector<TestPart> split_test(const Setting& test, const std::filesystem::path& folder) {
  const auto keys = read_keys<TestKeys>(test);
  if (!keys.split_by || !keys.data) return {{test}};
  const std::filesystem::path file = find_file(keys.data, folder);
  const Table table = open_table(file, read_table_hints(keys), test.line > 0 ? test.place() : "");
  std::vector<Column> columns;
  for (const Setting& entry :
       keys.split_by.type == Setting::Type::list ? keys.split_by.list() : std::vector{keys.split_by})
    columns.push_back(splitting_column(entry, table));

  const std::vector<std::uint32_t> lines = lines_with_numbers(table);
  const std::vector<Labels> labels = read_labels(table, columns, lines);
  std::vector<const Labels*> all;
  for (const Labels& each : labels) {
    refuse_bad_labels(each, lines, table, keys.split_by);
    all.push_back(&each);
  }
  const std::string name = keys.name ? keys.name.text() : file.stem().string();
  std::vector<TestPart> parts;
  for (const std::vector<std::uint32_t>& rows : group_rows(all)) {
    TestPart& part = parts.emplace_back(part_at(rows.front(), lines[rows.front()], labels, test, table, name));
    if (rows.size() < rows_of_a_curve) {
      keys.split_by.refuse(
          fmt::format("leaves only {} for {}, from {}:{}. Name columns that stay the same throughout a test",
                      text::counted(rows.size(), "row"), text::in_quotes(part.test.entry("name").spelling), table.file,
                      lines[rows.front()]));
    }
    for (const std::uint32_t row : rows) part.lines.push_back(lines[row]);
    if (parts.size() > max_tests) break;  // The study refuses this one.
  }
  return parts;
}

}  // namespace tdtfit::input
