#include "input/inspection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/measurement.hpp"
#include "input/scatter.hpp"
#include "input/text.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::input {
namespace {

/// The options, with the kind of test that the columns show if none is stated.
CurveOptions with_kind(const std::filesystem::path& file, CurveOptions options) {
  if (is_study_file(file) || options["--kind"]) return options;
  if (options["--strain-column"] || options["--stress-column"] || options["--stress-unit"])
    options["--kind"] = "uniaxial";
  return options;
}

bool looks_uniaxial(const Table& table) {
  const auto stresses = likeliest_columns(table, Role::stress);
  return likeliest_columns(table, Role::torque).empty() && stresses.size() == 1 &&
         fold(stresses[0].name).find("shear") == std::string::npos;
}

std::vector<Inspection> inspect_with(const std::filesystem::path& file, CurveOptions& options) {
  StudyPlan plan =
      plan_study_or_curve(file, options, is_study_file(file) ? Completeness::required : Completeness::optional);
  std::vector<Inspection> inspections;
  for (const auto& [test, data] : plan.tests) {
    Inspection& inspection = inspections.emplace_back(Inspection{test});
    if (!data) continue;
    Table table = open_table(data->file, data->table, data->place);
    if (!is_study_file(file) && !options["--kind"] && test.experiment.radius == 0 && looks_uniaxial(table)) {
      options["--kind"] = "uniaxial";
      return inspect_with(file, options);
    }
    inspection.reading = read_curve(std::move(table), *data, test.experiment);
    inspection.test = with_curve(test, inspection.reading->curve, *data);
  }
  for (const Inspection& inspection : inspections) {
    if (is_study_file(file)) check_feasible(plan, inspection.test);
  }
  return inspections;
}

std::string entry(std::string_view label, std::string_view text) { return fmt::format("  {:<12}{}\n", label, text); }

std::string extents(const Curve& curve) {
  const Extent loads = extent_of(curve.samples, &Sample::load);
  const Extent responses = extent_of(curve.samples, &Sample::response);
  return fmt::format("{} {} to {}, {} {} to {}", curve.load_name(), curve.show_load(loads.low),
                     curve.show_load(loads.high), curve.response_name(), curve.show_response(responses.low),
                     curve.show_response(responses.high));
}

std::string describe_reading(const Reading& reading) {
  const Table& table = reading.table;
  std::string text = entry("File", fmt::format("{}: {}", table.file, table.form));
  text +=
      entry("Table",
            fmt::format("{} in lines {} to {}, {}", counted(reading.rows, "row"), table.first_line, reading.last_line,
                        table.header_line > 0 ? fmt::format("header in line {}", table.header_line) : "no header"));
  std::vector<std::string> skipped;
  const std::size_t preamble = (table.header_line > 0 ? table.header_line : table.first_line) - 1;
  if (preamble > 0) skipped.push_back(counted(preamble, "line") + " before the table");
  if (reading.comment_count > 0) skipped.push_back(counted(reading.comment_count, "comment"));
  if (reading.footer_line > 0)
    skipped.push_back(fmt::format("what follows the table from line {}", reading.footer_line));
  if (!skipped.empty()) text += entry("Skipped", join(skipped));
  for (const Column& column : table.columns) {
    const auto channel =
        std::ranges::find(reading.channels, column.index, [](const Channel& each) { return each.column.index; });
    std::string use = "not used";
    if (channel != reading.channels.end()) {
      use = fmt::format("the {}", name_of(channel->role));
      if (channel->scale != 1) use += fmt::format(", times {}", channel->scale);
      if (channel->unit != column.unit) use += ", in " + in_quotes(channel->unit);
    }
    text += entry(&column == table.columns.data() ? "Columns" : "", fmt::format("{}: {}", column.describe(), use));
  }
  return text + entry("As read", extents(reading.curve));
}

std::string plot(const Curve& curve) {
  constexpr std::size_t width = 64;
  constexpr std::size_t height = 14;
  const auto from_zero = [](Extent extent) { return Extent{std::min(extent.low, 0.0), std::max(extent.high, 0.0)}; };
  const auto cell = [](double value, Extent extent, std::size_t cells) {
    return extent.size() > 0 ? static_cast<std::size_t>(
                                   std::lround((value - extent.low) / extent.size() * static_cast<double>(cells - 1)))
                             : 0;
  };
  const Extent loads = from_zero(extent_of(curve.samples, &Sample::load));
  const Extent responses = from_zero(extent_of(curve.samples, &Sample::response));
  std::vector<std::string> rows(height, std::string(width, ' '));
  for (const Sample& sample : curve.samples)
    rows[height - 1 - cell(sample.response, responses, height)][cell(sample.load, loads, width)] = '*';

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

std::string describe_program(const Curve& curve, const std::vector<Segment>& program) {
  constexpr std::size_t most = 12;
  std::string text;
  for (std::size_t i = 0; i < std::min(program.size(), most); ++i) {
    const auto [end, rate] = program[i];
    text += entry(i == 0 ? "Program" : "",
                  fmt::format("{}at {}", std::isinf(end) ? "" : fmt::format("to {} ", curve.show_load(end)),
                              rate > 0 ? curve.show_rate(rate) : "a rate that is not known"));
  }
  return program.size() > most ? text + entry("", fmt::format("and {} more", counted(program.size() - most, "segment")))
                               : text;
}

}  // namespace

std::vector<Inspection> inspect(const std::filesystem::path& file, const CurveOptions& options) {
  CurveOptions settled = with_kind(file, options);
  return inspect_with(file, settled);
}

std::string describe(const Inspection& inspection) {
  const Test& test = inspection.test;
  Curve fitted{.kind = test.experiment.kind};
  for (std::size_t i = 0; i < test.points.size(); ++i)
    fitted.samples.push_back({test.points[i].load, test.measured[i]});

  std::string text = fmt::format("Test {}{}\n", in_quotes(test.name), test.held_out ? ", held out of the fit" : "");
  if (!inspection.reading) return text + entry("File", "none") + describe_program(fitted, test.experiment.program);
  text += describe_reading(*inspection.reading);
  if (test.notes.empty()) text += entry("Corrections", "none");
  for (const std::string& note : test.notes) text += entry(&note == test.notes.data() ? "Corrections" : "", note);
  for (const std::string& warning : test.warnings) text += entry("Warning", warning);
  text += entry("As fitted", fmt::format("{}, {}", counted(test.points.size(), "point"), extents(fitted)));
  return text + describe_program(fitted, test.experiment.program) + plot(fitted);
}

std::string starter_study(const std::filesystem::path& file, const CurveOptions& options) {
  if (is_study_file(file))
    throw InputError(fmt::format("{}: is a study file already. Give a data file", file.string()));
  CurveOptions settled = with_kind(file, options);
  const Inspection inspection = inspect_with(file, settled).front();
  const Experiment& experiment = inspection.test.experiment;
  const bool torsion = experiment.kind == TestKind::torsion;
  if (inspection.reading) {
    for (const Channel& channel : inspection.reading->channels) {
      auto& column = settled[fmt::format("--{}-column", name_of(channel.role))];
      if (!column && channel.role != Role::time) column = std::to_string(channel.column.index + 1);
    }
  }
  // No default is safe for these, so the study is refused until they are filled in.
  const auto leave_open = [&](bool missing, const char* flag, const char* blank) {
    if (missing && !settled[flag]) settled[flag] = blank;
  };
  leave_open(experiment.shear_modulus == 0 || experiment.burgers_vector == 0, "--material", "?");
  leave_open(torsion && experiment.radius == 0, "--radius", "? mm");
  leave_open(torsion, "--length", "? mm");
  leave_open(experiment.program.front().rate == 0, "--rate", torsion ? "? deg/s" : "? 1/s");
  return "# Replace any \"?\", and check the temperature. The path of the data is relative to this file.\n\n" +
         curve_study_text(file, settled);
}

}  // namespace tdtfit::input
