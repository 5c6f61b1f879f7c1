#include "input/study/load_points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "input/channels/channels.hpp"
#include "input/channels/torsion.hpp"
#include "input/limits.hpp"
#include "input/table/cells.hpp"
#include "input/table/heading.hpp"
#include "input/table/rows.hpp"
#include "model/loading/load_path.hpp"
#include "tdtfit/errors.hpp"
#include "text/csv.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// The lines that begin with this test's name, in a table such as `simulate` prints.
std::vector<std::size_t> lines_of_test(const Table& table, const std::string& name) {
  std::vector<std::size_t> found;
  const std::string start = text::csv_text(name) + ",";
  LineReader reader(table.text);
  for (Line line; reader.next(line);) {
    if (line.number == table.header_line && !line.text.starts_with("test,")) break;
    if (line.number > table.header_line && line.text.starts_with(start)) found.push_back(line.number);
  }
  return table.header_line > 0 ? found : std::vector<std::size_t>{};
}

/// The first segment, from that of the point before, that passes `load` after that point.
std::size_t segment_reaching(const std::vector<Segment>& program, const LoadPoint& before, double load) {
  const double slack = table_rounding * std::abs(load);
  double from = before.load;
  for (std::size_t segment = before.segment; segment < program.size(); ++segment) {
    const double end = program[segment].end;
    if (load >= std::min(from, end) - slack && load <= std::max(from, end) + slack) return segment;
    from = end;
  }
  // No segment lies ahead: the row steps back within a single loading, or runs on beyond the end.
  const bool monotonic =
      std::ranges::is_sorted(program, {}, [&](const Segment& each) { return each.end * program[0].end; });
  if (!monotonic) return program.size() - 1;
  const auto reaching =
      std::ranges::find_if(program, [&](const Segment& each) { return std::abs(each.end) >= std::abs(load); });
  return std::min(static_cast<std::size_t>(reaching - program.begin()), program.size() - 1);
}

Channel load_channel(const Table& table, const Experiment& experiment) {
  const Role role = load_role(experiment.kind);
  Questions questions;
  std::optional<Channel> channel = choose_column(table, role, {}, likeliest_columns(table, role), questions);
  if (channel && role == Role::twist) convert_twist(*channel, {}, experiment, questions);
  if (channel && role == Role::strain) apply_unit(*channel, {}, questions);
  if (channel && questions.empty()) return *channel;
  throw InputError(fmt::format("{}:{}: the table needs one column named {}", table.file,
                               std::max<std::size_t>(1, table.header_line),
                               role == Role::twist ? "twist_deg" : "strain"));
}

}  // namespace

std::vector<LoadPoint> read_load_points(const std::filesystem::path& file, const Test& test) {
  const Table table = open_table(file, {}, "", 1);
  const Channel load = load_channel(table, test.experiment);
  std::vector<Column> columns{load.column};
  const auto segments =
      std::ranges::find_if(table.columns, [](const Column& each) { return meaning_of(each.name) == Meaning::segment; });
  if (segments != table.columns.end()) columns.push_back(*segments);
  const Rows rows = read_rows(table, columns, columns.size());
  if (!rows.faults.empty())
    throw InputError(fmt::format("{}: {} Correct or remove it", table.file, rows.faults.front()));

  const std::vector<Segment>& program = test.experiment.program;
  const std::vector<std::size_t> own_lines = lines_of_test(table, test.name);
  std::vector<LoadPoint> points;
  for (std::size_t i = 0; i < rows.lines.size(); ++i) {
    if (!own_lines.empty() && !std::ranges::binary_search(own_lines, rows.lines[i])) continue;
    LoadPoint point{0, rows.columns[0][i] * load.factor};
    try {
      if (columns.size() == 1) {
        point.segment = segment_reaching(program, points.empty() ? LoadPoint{} : points.back(), point.load);
      } else if (const double number = rows.columns[1][i];
                 number >= 1 && number < 1e9 && number == std::floor(number)) {
        point.segment = static_cast<std::size_t>(number) - 1;
      } else {
        throw InputError("a segment is a whole number from 1");
      }
      model::make_load_path(test.experiment, std::array{point});
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}:{}: for the test {}, {}. Correct the row", table.file, rows.lines[i],
                                   text::in_quotes(test.name), error.what()));
    }
    points.push_back(point);
  }
  return points;
}

}  // namespace tdtfit::input
