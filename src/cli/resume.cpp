#include <memory>

#include "cli/commands.hpp"
#include "cli/long_command.hpp"
#include "input/limits.hpp"
#include "run/fit_job.hpp"

namespace tdtfit::cli {
namespace {

struct Options {
  std::string run;
  std::optional<int> starts;
  bool intervals = false;
  JobFlags job;
};

ExitCode run(const Options& options) {
  return run_fit_job(store::folder_of(options.run).string(), options.job,
                     [&](run::Job& job) { run::resume_fit(job, options.run, options.starts, options.intervals); });
}

}  // namespace

Command resume_command() {
  const auto options = std::make_shared<Options>();
  Command command("resume", "Continue a stopped fit, or extend a finished one");
  command.required("RUN", options->run, "A run folder. It needs only its checkpoint.h5");
  command.option("--starts", options->starts, 1, input::max_starts, "Extend the search to this many starts in all");
  command.flag("--intervals", options->intervals, "Add the intervals that 'fit --no-intervals' skipped");
  options->job.declare(command);
  command.footer(R"(Examples:
  mpirun -np 8 tdtfit resume runs/first
  tdtfit resume runs/first --starts 256

The result is the same as that of a fit which was never stopped.)");
  command.on_every_rank();
  command.action([options] { return run(*options); });
  return command;
}

}  // namespace tdtfit::cli
