#include "input/table/interruption.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/remedy.hpp"
#include "input/table/cells.hpp"
#include "input/table/heading.hpp"
#include "tdtfit/errors.hpp"
#include "text/strings.hpp"
#include "text/units.hpp"

namespace tdtfit::input {

Interruption classify_interruption(std::string_view line, const Table& table, std::span<const Column> columns,
                                   std::size_t required) {
  std::vector<std::string_view> cells;
  split_cells(line, table.separator, cells);
  const std::vector<std::string> texts =
      table.separator == ' ' ? split_headings(line, table.width) : std::vector<std::string>(cells.begin(), cells.end());
  const auto text_above = [&](const Column& column) { return column.index < texts.size() ? texts[column.index] : ""; };

  bool same = true;
  bool known = true;
  bool labelled = required < 2 || text_above(columns[0]) != text_above(columns[1]);
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::string text = text_above(columns[i]);
    const Heading heading = parse_heading(text);
    const Meaning meaning = meaning_of(heading.name);
    const bool same_name = heading.name.empty() || text::fold(heading.name) == text::fold(columns[i].name);
    if (same_name && text::units_conflict(heading.unit, columns[i].unit)) return Interruption::other_units;
    if (i >= required) continue;
    same = same && !text.empty() && !text::units_conflict(heading.unit, columns[i].unit) &&
           (same_name || (meaning != Meaning::unknown && meaning == meaning_of(columns[i].name) &&
                          !says(heading.name, Qualifier::side_channel)));
    known = known && (meaning != Meaning::unknown || text::is_unit(heading.unit));
    labelled = labelled && !text::words_of(text).empty();
  }
  if (same) return Interruption::same_header;
  if (!labelled) return Interruption::remark;
  return known ? Interruption::other_header : Interruption::labels;
}

void refuse_second_header(const Table& table, std::size_t line, Interruption kind) {
  throw InputError(fmt::format(
      "{}:{}: a second header gives other {} for the rows below it. Make the file uniform, or read one part. {}",
      table.file, line, kind == Interruption::other_units ? "units" : "columns",
      remedy(table.place, {{"rows", fmt::format("[{}, {}]", table.first_line, line - 1)}})));
}

}  // namespace tdtfit::input
