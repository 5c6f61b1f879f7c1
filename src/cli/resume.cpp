#include <memory>

#include "cli/commands.hpp"
#include "cli/long_command.hpp"
#include "tdtfit/fit.hpp"

namespace tdtfit::cli {
namespace {

struct ResumeArguments {
  std::string run;
  std::optional<int> starts;
  std::optional<int> draws;
  bool intervals = false;
  bool discard_extension = false;
  JobFlags job;
};

ExitCode run(const ResumeArguments& options) {
  return run_fit_command(run_folder(options.run).string(), options.job, [&] {
    return resume_fit(options.run, {.starts = options.starts,
                                    .draws = options.draws,
                                    .intervals = options.intervals,
                                    .max_seconds = options.job.max_seconds(),
                                    .control = options.job.control(),
                                    .discard_extension = options.discard_extension});
  });
}

}  // namespace

Command resume_command() {
  const auto options = std::make_shared<ResumeArguments>();
  Command command("resume", "Continue a stopped fit, or extend a finished one");
  command.required("RUN", options->run, "A run folder. It needs only its checkpoint.h5");
  command.option("--starts", options->starts, 1, most_starts, "Extend the search to this many starts in all");
  command.option("--draws", options->draws, 1, most_draws,
                 "Extend the posterior to this many draws in all, or add it to a run that has none");
  command.flag("--intervals", options->intervals, "Add the intervals that 'fit --no-intervals' skipped");
  command.flag("--discard-extension", options->discard_extension,
               "Give up an unfinished extension, and keep the finished result");
  options->job.declare(command);
  command.footer(R"(Examples:
  mpirun -np 8 tdtfit resume runs/first
  tdtfit resume runs/first --starts 256
  tdtfit resume runs/first --draws 8000

The result is the same as that of a fit which was never stopped.
A finished result stays as it is until its extension has finished too.)");
  command.on_every_rank();
  command.action([options] { return run(*options); });
  return command;
}

}  // namespace tdtfit::cli
