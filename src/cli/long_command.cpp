#include "cli/long_command.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <filesystem>
#include <iostream>

#include "cli/log.hpp"
#include "cluster/quoting.hpp"
#include "parallel/signals.hpp"
#include "tdtfit/errors.hpp"
#include "text/units.hpp"

namespace tdtfit::cli {
namespace {

void say_how_to_continue(const Interrupted& stop, const std::vector<std::string>& arguments) {
  if (stop.run() == nullptr) {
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

std::optional<double> JobFlags::max_seconds() const {
  if (!max_time) return std::nullopt;
  const double seconds = text::parse_quantity(*max_time, text::Dimension::time, "--max-time");
  if (seconds > 0) return seconds;
  throw InputError(fmt::format("--max-time is {}, but must be positive, such as 10min.", *max_time));
}

JobControl JobFlags::control() const {
  return {.all_ranks = true, .progress_bar = !quiet, .listener = log_listener(quiet)};
}

ExitCode run_long_command(const std::string& folder, const std::vector<std::string>& resume_arguments,
                          const std::function<std::string()>& call) {
  parallel::catch_stop_signals();
  if (folder.empty()) throw InputError("the name of the folder is empty. Give one, such as runs/first.");
  try {
    const std::string summary = call();
    if (is_first_rank()) std::cout << summary << std::flush;
    return ExitCode::done;
  } catch (const Interrupted& stop) {
    say_how_to_continue(stop, resume_arguments);
    return ExitCode::stopped;
  }
}

ExitCode run_fit_command(const std::string& folder, const JobFlags& flags, const std::function<Run()>& call) {
  const ExitCode code = run_long_command(folder, {"resume", folder.starts_with('-') ? "./" + folder : folder}, [&] {
    const Run run = call();
    return is_first_rank() ? summary_of(run) : "";
  });
  if (code == ExitCode::done && !flags.quiet && is_first_rank()) {
    log_info(fmt::format("the report is {}", (std::filesystem::path(folder) / "report.html").string()));
  }
  return code;
}

}  // namespace tdtfit::cli
