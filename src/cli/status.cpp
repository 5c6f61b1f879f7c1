#include <iostream>
#include <memory>

#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit::cli {
namespace {

struct StatusArguments {
  std::string run;
  bool json = false;
};

ExitCode run(const StatusArguments& options) {
  const RunStatus status = read_status(options.run);
  for (const std::string& warning : status.run.warnings) log_warning(warning);
  std::cout << (options.json ? status.documents.json : status.documents.summary);
  return ExitCode::done;
}

}  // namespace

Command status_command() {
  const auto options = std::make_shared<StatusArguments>();
  Command command("status", "Show how far a live, stopped or finished run has come");
  command.required("RUN", options->run, "A run folder, or its checkpoint.h5");
  command.flag("--json", options->json, "Print JSON, for scripts");
  command.footer(R"(Example:
  tdtfit status runs/first

It reads the latest checkpoint, and never disturbs a running job.)");
  command.action([options] { return run(*options); });
  return command;
}

}  // namespace tdtfit::cli
