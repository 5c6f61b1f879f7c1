#include "tdtfit/inspect.hpp"

#include <iostream>
#include <memory>
#include <utility>

#include "cli/commands.hpp"
#include "cli/data_options.hpp"
#include "cli/log.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::cli {
namespace {

struct InspectArguments {
  std::string file;
  bool csv = false;
  bool raw = false;
  bool study = false;
  bool json = false;
  DataOptions data;
};

void print_points(std::vector<InspectedTest> inspected, bool raw) {
  std::vector<Test> tests;
  for (InspectedTest& each : inspected) {
    const Test& test = tests.emplace_back(std::move(raw ? each.as_read : each.test));
    for (const std::string& warning : test.warnings) log_warning(test.name + ": " + warning);
    for (const std::string& note : test.notes) log_info(test.name + ": " + note);
  }
  std::cout << points_csv(tests);
}

ExitCode run(const InspectArguments& options) {
  const bool points = options.csv || options.raw;
  if (options.study && points) {
    throw InputError("--study prints a study file, and --csv and --raw print points. Choose one");
  }
  if (options.json && (options.study || points))
    throw InputError("--json prints the phases and notes alone. Choose one");
  if (options.json) {
    std::cout << inspection_json(inspect_file(options.file, options.data));
  } else if (options.study) {
    std::cout << draft_study(options.file, options.data);
  } else if (points) {
    print_points(inspect_file(options.file, options.data), options.raw);
  } else {
    const char* gap = "";
    for (const InspectedTest& each : inspect_file(options.file, options.data)) {
      std::cout << std::exchange(gap, "\n") << each.description;
    }
  }
  return ExitCode::done;
}

}  // namespace

Command inspect_command() {
  auto options = std::make_shared<InspectArguments>();
  Command command("inspect", "Show how a study or a data file is understood");
  command.required("FILE", options->file, "A study (.toml), or a data file: delimited text or .xlsx");
  command.flag("--csv", options->csv, "Print the points as they would be fitted");
  command.flag("--raw", options->raw, "Print every row as CSV, in the same units but without corrections");
  command.flag("--json", options->json, "Print the phase of each row, the corrections and the warnings as JSON");
  command.flag("--study", options->study, "Print a study file for a data file, to start from");
  declare_data_options(command, options->data);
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
