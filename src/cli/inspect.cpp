#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <memory>

#include "cli/commands.hpp"
#include "cli/curve_options.hpp"
#include "input/inspection.hpp"
#include "report/inspection_text.hpp"
#include "tdtfit/errors.hpp"
#include "text/csv.hpp"

namespace tdtfit::cli {
namespace {

struct Options {
  std::string file;
  bool csv = false;
  bool raw = false;
  bool study = false;
  input::CurveOptions curve;
};

Test as_read(const input::Inspection& inspection) {
  Test test{.name = inspection.test.name, .experiment = inspection.test.experiment};
  if (!inspection.record) return test;
  for (const input::Reading& sample : inspection.record->curve.readings) {
    test.points.push_back({0, sample.load});
    test.measured.push_back(sample.response);
  }
  test.warnings = inspection.record->curve.warnings;
  return test;
}

void print_points(const std::vector<input::Inspection>& inspections, bool raw) {
  std::string_view header;
  for (const input::Inspection& inspection : inspections) {
    const Test test = raw ? as_read(inspection) : inspection.test;
    for (const std::string& note : test.notes) spdlog::info("{}: {}", test.name, note);
    for (const std::string& warning : test.warnings) spdlog::warn("{}: {}", test.name, warning);
    if (const std::string_view own = text::curve_csv_header(test.experiment.kind); own != header)
      fmt::print("{}", header = own);
    fmt::print("{}", text::curve_csv_rows(test.name, test.experiment.kind, test.points, test.measured));
  }
}

ExitCode run(const Options& options) {
  if (options.study) {
    if (options.csv || options.raw)
      throw InputError("--study prints a study file, and --csv and --raw print points. Choose one");
    fmt::print("{}", input::starter_study(options.file, options.curve));
    return ExitCode::done;
  }
  const std::vector<input::Inspection> inspections = input::inspect(options.file, options.curve);
  if (options.csv || options.raw) {
    print_points(inspections, options.raw);
  } else {
    for (const input::Inspection& each : inspections)
      fmt::print("{}{}", &each == inspections.data() ? "" : "\n", report::describe_inspection(each));
  }
  return ExitCode::done;
}

}  // namespace

Command inspect_command() {
  auto options = std::make_shared<Options>();
  Command command("inspect", "Show how a study or a data file is understood");
  command.required("FILE", options->file, "A study (.toml), or a data file: delimited text or .xlsx");
  command.flag("--csv", options->csv, "Print the points as they would be fitted");
  command.flag("--raw", options->raw, "Print every row as CSV, in the same units but without corrections");
  command.flag("--study", options->study, "Print a study file for a data file, to start from");
  add_curve_options(command, options->curve);
  command.footer(
      "The options from --material on describe a data file, in place of a study.\n\n"
      "Examples:\n"
      "  tdtfit inspect export.txt\n"
      "  tdtfit inspect rods.xlsx --sheet \"Data 1\" --twist-column 4 --torque-column 5 --csv\n"
      "  tdtfit inspect bar.csv --material copper --radius 6.35mm --length 17.6mm --study > bar.toml");
  command.action([options] { return run(*options); });
  return command;
}

}  // namespace tdtfit::cli
