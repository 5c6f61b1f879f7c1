#include "cli/long_command.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <iostream>

#include "cluster/quoting.hpp"
#include "parallel/signals.hpp"
#include "report/fit_report.hpp"
#include "tdtfit/errors.hpp"
#include "text/units.hpp"

namespace tdtfit::cli {
namespace {

std::optional<double> max_seconds(const JobFlags& flags) {
  if (!flags.max_time) return std::nullopt;
  const double seconds = text::parse_quantity(*flags.max_time, text::Dimension::time, "--max-time");
  if (seconds > 0) return seconds;
  throw InputError(fmt::format("--max-time is {}, but must be positive, such as 10min.", *flags.max_time));
}

void say_how_to_continue(const run::Job& job, const std::vector<std::string>& arguments) {
  if (!job.has_begun()) {
    std::cerr << "Stopped before any work began. To continue, run the same command again.\n";
    return;
  }
  std::string command = cluster::shell_word(program_invocation_name);
  for (const std::string& argument : arguments) command += " " + cluster::shell_word(argument);
  std::cerr << fmt::format("To continue, on any number of ranks:\n  {}\n", command);
}

}  // namespace

void JobFlags::declare(Command& command) {
  command.option("--max-time", max_time, "Save and stop with exit code 75 after this long, such as 90s, 10min or 2h");
  command.flag("-q,--quiet", quiet, "Print no progress, only warnings and the result");
}

ExitCode run_job(const std::string& folder, const JobFlags& flags, const std::vector<std::string>& resume_arguments,
                 const std::function<void(run::Job&)>& body) {
  parallel::catch_stop_signals();
  if (folder.empty()) throw InputError("the name of the folder is empty. Give one, such as runs/first.");
  run::Job job({.folder = folder,
                .max_seconds = max_seconds(flags),
                .ranks = parallel::Ranks::all,
                .voice = flags.quiet ? run::Voice::warnings : run::Voice::all});
  if (job.conduct([&] { body(job); }) == run::Ending::done) return ExitCode::done;
  say_how_to_continue(job, resume_arguments);
  return ExitCode::stopped;
}

ExitCode run_fit_job(const std::string& folder, const JobFlags& flags, const std::function<void(run::Job&)>& body) {
  return run_job(folder, flags, {"resume", folder.starts_with('-') ? "./" + folder : folder}, [&](run::Job& job) {
    body(job);
    if (!job.leads()) return;
    std::cout << report::fit_summary(job.run()) << std::flush;
    job.info(fmt::format("the report is {}", (std::filesystem::path(folder) / "report.html").string()));
  });
}

}  // namespace tdtfit::cli
