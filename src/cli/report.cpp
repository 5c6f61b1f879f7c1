#include <iostream>
#include <memory>

#include "cli/commands.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit::cli {
namespace {

struct ReportArguments {
  std::string run;
  std::optional<std::string> output;
};

ExitCode run(const ReportArguments& options) {
  const WrittenReport report = write_report(options.run, options.output);
  std::cout << report.summary << "\nThe report is " << report.file.string() << '\n';
  return ExitCode::done;
}

}  // namespace

Command report_command() {
  auto options = std::make_shared<ReportArguments>();
  Command command("report", "Write a run's report.html and print its summary");
  command.required("RUN", options->run, "A run folder, or its checkpoint.h5");
  command.option("-o,--output", options->output, "Where to write the page (default: RUN/report.html)");
  command.footer(
      "It needs only checkpoint.h5. A live or stopped run is reported as it stands, and marked as partial.\n\n"
      "Example:\n  tdtfit report runs/al");
  command.action([options] { return run(*options); });
  return command;
}

}  // namespace tdtfit::cli
