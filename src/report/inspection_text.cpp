#include "report/inspection_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "input/corrections/noise.hpp"
#include "text/strings.hpp"

namespace tdtfit::report {
namespace {

using input::Extent;
using input::extent_of;

std::string entry(std::string_view label, std::string_view text) { return fmt::format("  {:<12}{}\n", label, text); }

std::string extents(const input::Curve& curve) {
  const Extent loads = extent_of(curve.readings, &input::Reading::load);
  const Extent responses = extent_of(curve.readings, &input::Reading::response);
  return fmt::format("{} {} to {}, {} {} to {}", curve.load_name(), curve.show_load(loads.low),
                     curve.show_load(loads.high), curve.response_name(), curve.show_response(responses.low),
                     curve.show_response(responses.high));
}

std::string describe_record(const input::Record& record) {
  const input::Table& table = record.table;
  std::string text = entry("File", fmt::format("{}: {}", table.file, table.form));
  text += entry(
      "Table",
      fmt::format("{} in lines {} to {}, {}", text::counted(record.rows, "row"), table.first_line, record.last_line,
                  table.header_line > 0 ? fmt::format("header in line {}", table.header_line) : "no header"));
  std::vector<std::string> skipped;
  const std::size_t preamble = (table.header_line > 0 ? table.header_line : table.first_line) - 1;
  if (preamble > 0) skipped.push_back(text::counted(preamble, "line") + " before the table");
  if (record.comment_count > 0) skipped.push_back(text::counted(record.comment_count, "comment"));
  if (record.footer_line > 0) skipped.push_back(fmt::format("what follows the table from line {}", record.footer_line));
  if (!skipped.empty()) text += entry("Skipped", text::join(skipped));
  for (const input::Column& column : table.columns) {
    const auto channel =
        std::ranges::find(record.channels, column.index, [](const input::Channel& each) { return each.column.index; });
    std::string use = "not used";
    if (channel != record.channels.end()) {
      use = fmt::format("the {}", name_of(channel->role));
      if (channel->scale != 1) use += fmt::format(", times {}", channel->scale);
      if (channel->unit != column.unit) use += ", in " + text::in_quotes(channel->unit);
    }
    text += entry(&column == table.columns.data() ? "Columns" : "", fmt::format("{}: {}", column.describe(), use));
  }
  return text + entry("As read", extents(record.curve));
}

std::string plot(const input::Curve& curve) {
  constexpr std::size_t width = 64;
  constexpr std::size_t height = 14;
  const auto from_zero = [](Extent extent) { return Extent{std::min(extent.low, 0.0), std::max(extent.high, 0.0)}; };
  const auto cell = [](double value, Extent extent, std::size_t cells) {
    return extent.size() > 0 ? static_cast<std::size_t>(
                                   std::lround((value - extent.low) / extent.size() * static_cast<double>(cells - 1)))
                             : 0;
  };
  const Extent loads = from_zero(extent_of(curve.readings, &input::Reading::load));
  const Extent responses = from_zero(extent_of(curve.readings, &input::Reading::response));
  std::vector<std::string> rows(height, std::string(width, ' '));
  for (const input::Reading& reading : curve.readings)
    rows[height - 1 - cell(reading.response, responses, height)][cell(reading.load, loads, width)] = '*';

  std::string text = "\n";
  for (std::size_t i = 0; i < height; ++i) {
    const std::string label = i == 0            ? curve.show_response(responses.high)
                              : i + 1 == height ? curve.show_response(responses.low)
                                                : "";
    text += fmt::format("{:>14} |{}\n", label, rows[i].substr(0, rows[i].find_last_not_of(' ') + 1));
  }
  return text + fmt::format("{:>14} +{:-<{}}\n{:>16}{:<{}}{:>{}}\n", "", "", width, "", curve.show_load(loads.low),
                            width / 2, curve.show_load(loads.high), width / 2);
}

std::string describe_program(const input::Curve& curve, const std::vector<Segment>& program) {
  constexpr std::size_t most = 12;
  std::string text;
  for (std::size_t i = 0; i < std::min(program.size(), most); ++i) {
    const auto [end, rate] = program[i];
    text += entry(i == 0 ? "Program" : "",
                  fmt::format("{}at {}", std::isinf(end) ? "" : fmt::format("to {} ", curve.show_load(end)),
                              rate > 0 ? curve.show_rate(rate) : "a rate that is not known"));
  }
  return program.size() > most
             ? text + entry("", fmt::format("and {} more", text::counted(program.size() - most, "segment")))
             : text;
}

std::string describe_phases(const std::vector<PhaseRows>& phases) {
  constexpr std::size_t at_each_end = 8;
  std::string text;
  for (std::size_t i = 0; i < phases.size(); ++i) {
    if (i == at_each_end && phases.size() > 2 * at_each_end + 1) {
      text += entry("", fmt::format("{} more, which --json lists", phases.size() - 2 * at_each_end));
      i = phases.size() - at_each_end;
    }
    const auto& [phase, first, last, kept] = phases[i];
    text += entry(i == 0 ? "Phases" : "", fmt::format("{:<12}{}{}", phase,
                                                      first == last ? fmt::format("line {}", first)
                                                                    : fmt::format("lines {} to {}", first, last),
                                                      kept ? "" : ", left out"));
  }
  return text;
}

}  // namespace

std::vector<PhaseRows> phases_of(const input::Inspection& inspection) {
  std::vector<PhaseRows> phases;
  for (const auto& [phase, first, last, kept] : inspection.phases)
    phases.push_back({std::string(input::phase_names.at(static_cast<std::size_t>(phase))), first, last, kept});
  return phases;
}

std::string inspections_as_json(const std::vector<InspectedTest>& tests) {
  using Document = nlohmann::ordered_json;
  Document list = Document::array();
  for (const InspectedTest& each : tests) {
    Document phases = Document::array();
    for (const auto& [phase, first, last, kept] : each.phases)
      phases.push_back({{"phase", phase}, {"first_line", first}, {"last_line", last}, {"kept", kept}});
    list.push_back(
        {{"name", each.test.name}, {"warnings", each.test.warnings}, {"phases", phases}, {"notes", each.test.notes}});
  }
  return Document{{"tests", list}}.dump(2, ' ', false, Document::error_handler_t::replace) + '\n';
}

std::string describe_inspection(const input::Inspection& inspection) {
  const Test& test = inspection.test;
  input::Curve fitted{.kind = test.experiment.kind};
  for (std::size_t i = 0; i < test.points.size(); ++i)
    fitted.readings.push_back({test.points[i].load, test.measured[i]});

  std::string text =
      fmt::format("Test {}{}\n", text::in_quotes(test.name), test.held_out ? ", held out of the fit" : "");
  if (!inspection.record) return text + entry("File", "none") + describe_program(fitted, test.experiment.program);
  for (const std::string& warning : test.warnings) text += entry("Warning", warning);
  text += describe_record(*inspection.record) + describe_phases(phases_of(inspection));
  if (test.notes.empty()) text += entry("Corrections", "none");
  for (const std::string& note : test.notes) text += entry(&note == test.notes.data() ? "Corrections" : "", note);
  text += entry("As fitted", fmt::format("{}, {}", text::counted(test.points.size(), "point"), extents(fitted)));
  return text + describe_program(fitted, test.experiment.program) + plot(fitted);
}

}  // namespace tdtfit::report
