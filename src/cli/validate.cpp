#include "tdtfit/validate.hpp"

#include <memory>

#include "cli/commands.hpp"
#include "cli/long_command.hpp"

namespace tdtfit::cli {
namespace {

struct ValidateArguments {
  std::vector<std::string> runs;
  std::string output;
  std::optional<std::string> by;
  JobFlags flags;
};

ExitCode run(const ValidateArguments& options) {
  std::vector<std::string> again{"validate"};
  again.insert(again.end(), options.runs.begin(), options.runs.end());
  again.insert(again.end(), {"-o", options.output});
  if (options.by) again.insert(again.end(), {"--by", *options.by});
  return run_long_command(options.output, again, [&] {
    ValidateOptions chosen{
        .folder = options.output, .max_seconds = options.flags.max_seconds(), .control = options.flags.control()};
    for (const LeaveOut by : {LeaveOut::condition, LeaveOut::test, LeaveOut::sample}) {
      if (options.by == name_of(by)) chosen.by = by;
    }
    return validate_runs({options.runs.begin(), options.runs.end()}, chosen).documents.summary;
  });
}

}  // namespace

Command validate_command() {
  auto options = std::make_shared<ValidateArguments>();
  Command command("validate", "Predict each condition from the others, and rank the models of several runs");
  command.required("RUN", options->runs, "One or more run folders with the same tests, or their checkpoint.h5 files");
  command.required("-o,--output", options->output, "The folder for validation.html and .json");
  command.choice(
      "--by", options->by, {"condition", "test", "sample"},
      "What to leave out together. By default a condition with its replicates, or a test if there is one condition");
  options->flags.declare(command);
  command.footer(
      "Each run is refitted with each condition left out in turn. The closest fit is often not the best prediction.\n"
      "The same command continues a validation that was stopped.\n\n"
      "Example:\n  mpirun -np 4 tdtfit validate runs/paper runs/terms -o runs/validation");
  command.on_every_rank();
  command.action([options] { return run(*options); });
  return command;
}

}  // namespace tdtfit::cli
