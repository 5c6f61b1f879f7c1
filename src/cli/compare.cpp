#include "tdtfit/compare.hpp"

#include <memory>

#include "cli/commands.hpp"
#include "cli/long_command.hpp"

namespace tdtfit::cli {
namespace {

struct Options {
  std::vector<std::string> runs;
  std::string output;
  JobFlags flags;
};

ExitCode run(const Options& options) {
  std::vector<std::string> again{"compare"};
  again.insert(again.end(), options.runs.begin(), options.runs.end());
  again.insert(again.end(), {"-o", options.output});
  return run_long_command(options.output, again, [&] {
    const CompareOptions chosen{
        .folder = options.output, .max_seconds = options.flags.max_seconds(), .control = options.flags.control()};
    return compare_runs({options.runs.begin(), options.runs.end()}, chosen).documents.summary;
  });
}

}  // namespace

Command compare_command() {
  auto options = std::make_shared<Options>();
  Command command("compare", "Test whether fitted samples differ, and in what");
  command.required("RUN", options->runs, "Two or more run folders, or their checkpoint.h5 files");
  command.required("-o,--output", options->output, "The folder for comparison.html, .csv and .json");
  options->flags.declare(command);
  command.footer(
      "Each pair is refitted with one parameter set and, if that fails, with different initial states.\n"
      "The same command continues a comparison that was stopped.\n\n"
      "Example:\n  mpirun -np 4 tdtfit compare runs/annealed runs/drawn -o runs/comparison");
  command.on_every_rank();
  command.action([options] { return run(*options); });
  return command;
}

}  // namespace tdtfit::cli
