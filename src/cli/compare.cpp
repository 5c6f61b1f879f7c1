#include "tdtfit/compare.hpp"

#include <memory>

#include "cli/commands.hpp"
#include "cli/long_command.hpp"
#include "tdtfit/inspect.hpp"

namespace tdtfit::cli {
namespace {

struct CompareArguments {
  std::vector<std::string> runs;
  std::string output;
  std::optional<std::string> scatter;
  JobFlags flags;
};

ExitCode run(const CompareArguments& options) {
  std::vector<std::string> again{"compare"};
  again.insert(again.end(), options.runs.begin(), options.runs.end());
  again.insert(again.end(), {"-o", options.output});
  if (options.scatter) again.insert(again.end(), {"--scatter", *options.scatter});
  return run_long_command(options.output, again, [&] {
    CompareOptions chosen{
        .folder = options.output, .max_seconds = options.flags.max_seconds(), .control = options.flags.control()};
    if (options.scatter) chosen.scatter = parse_scatter(*options.scatter);
    return compare_runs({options.runs.begin(), options.runs.end()}, chosen).documents.summary;
  });
}

}  // namespace

Command compare_command() {
  auto options = std::make_shared<CompareArguments>();
  Command command("compare", "Test whether fitted samples differ, and in what");
  command.required("RUN", options->runs, "Two or more run folders, or their checkpoint.h5 files");
  command.required("-o,--output", options->output, "The folder for comparison.html, .csv and .json");
  command.option("--scatter", options->scatter,
                 "The known scatter of specimens, such as 2%. With 0%, compare them as tested (default: what "
                 "replicates show, or about 2%)");
  options->flags.declare(command);
  command.footer(
      "Each run is one sample. Samples differ when they differ by more than specimens do.\n"
      "Ratios are given against the first run.\n"
      "The same command continues a comparison that was stopped.\n\n"
      "Example:\n  mpirun -np 4 tdtfit compare runs/annealed runs/drawn -o runs/comparison");
  command.on_every_rank();
  command.action([options] { return run(*options); });
  return command;
}

}  // namespace tdtfit::cli
