#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <memory>

#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/solver_names.hpp"
#include "cluster/quoting.hpp"
#include "cluster/sbatch.hpp"
#include "cluster/time_limit.hpp"
#include "tdtfit/errors.hpp"
#include "tdtfit/fit.hpp"
#include "tdtfit/inspect.hpp"
#include "text/units.hpp"

namespace tdtfit::cli {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

struct SubmitArguments {
  Words studies;
  std::optional<std::string> folder;
  std::optional<int> ntasks;
  std::optional<std::string> time;
  std::optional<std::string> launcher;
  std::optional<std::string> mpi;
  Words modules;
  std::optional<std::string> solver;
  std::optional<int> starts;
  std::optional<std::uint64_t> seed;
  std::optional<int> draws;
  std::optional<std::string> scatter;
  std::optional<std::string> max_time;
  bool no_intervals = false;
  bool dry_run = false;
  Words sbatch_options;
};

double positive_seconds(const std::string& text, const std::string& option) {
  const double seconds = text::parse_quantity(text, text::Dimension::time, option);
  if (!(seconds > 0 && seconds < 1e9)) {
    throw InputError(fmt::format("{}: '{}' is out of range. Give a time such as 30min or 2h.", option, text));
  }
  return seconds;
}

/// SLURM's own forms pass as they are. It counts in whole minutes.
std::string slurm_time(const std::string& text) {
  if (cluster::parse_slurm_time(text) || cluster::is_no_limit(text)) return text;
  const auto minutes = static_cast<long>(std::ceil(positive_seconds(text, "--time") / 60));
  return fmt::format("{:02}:{:02}:00", minutes / 60, minutes % 60);
}

Words fit_options(const SubmitArguments& options) {
  Words words;
  if (options.solver) words.insert(words.end(), {"--solver", *options.solver});
  if (options.starts) words.insert(words.end(), {"--starts", std::to_string(*options.starts)});
  if (options.seed) words.insert(words.end(), {"--seed", std::to_string(*options.seed)});
  if (options.draws) words.insert(words.end(), {"--draws", std::to_string(*options.draws)});
  if (options.scatter) words.insert(words.end(), {"--scatter", *options.scatter});
  if (options.no_intervals) words.emplace_back("--no-intervals");
  if (options.max_time) {
    positive_seconds(*options.max_time, "--max-time");
    words.insert(words.end(), {"--max-time", *options.max_time});
  }
  return words;
}

/// Finds now what the job would refuse after hours in the queue.
void check_fit(const cluster::BatchJob::Fit& fit, const SubmitArguments& options) {
  Study study = load_study(fit.study);
  study.search.seed = options.seed.value_or(study.search.seed);
  if (options.scatter) study.scatter = parse_scatter(*options.scatter);
  for (const Test& test : study.tests) {
    for (const std::string& warning : test.warnings) log_warning(fmt::format("{}: {}", test.name, warning));
  }
  try {
    tdtfit::check_fit(study);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", fit.study.string(), error.what()));
  }
  try {
    tdtfit::check_fit(study, {.solver = {.kind = solver_named(options.solver)}, .folder = fit.run});
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}\nA job cannot use --overwrite, so remove the run folder instead.", error.what()));
  }
}

std::vector<cluster::BatchJob::Fit> plan_fits(const SubmitArguments& options, const fs::path& folder) {
  std::vector<cluster::BatchJob::Fit> fits;
  for (const fs::path study : options.studies) {
    if (study.empty()) throw InputError("the name of a study is empty.");
    const cluster::BatchJob::Fit fit{fs::absolute(study), folder / study.stem()};
    const auto twin = std::find_if(fits.begin(), fits.end(), [&](const auto& other) { return other.run == fit.run; });
    if (twin != fits.end()) {
      throw InputError(fmt::format("{} and {} would both be fitted into {}. Rename one, or submit them apart with -o.",
                                   twin->study.string(), fit.study.string(), fit.run.string()));
    }
    check_fit(fit, options);
    fits.push_back(fit);
  }
  return fits;
}

void check_plugin(const SubmitArguments& options) {
  if (!options.mpi || options.mpi == "auto") return;
  if (options.mpi->empty() || options.mpi == "list" || !std::ranges::all_of(*options.mpi, cluster::is_plain)) {
    throw InputError(
        fmt::format("--mpi: '{}' is not the name of a plugin. 'srun --mpi=list' shows them.", *options.mpi));
  }
  if (options.launcher == "mpirun") throw InputError("--mpi names a plugin of srun, but --launcher is mpirun.");
}

cluster::BatchJob plan_job(const SubmitArguments& options) {
  if (!options.sbatch_options.empty() && !options.sbatch_options.front().starts_with('-')) {
    throw InputError(
        fmt::format("'{}' is not an option of sbatch. Put the studies before the --.", options.sbatch_options.front()));
  }
  if (options.folder == "") throw InputError("-o: the name of the folder is empty.");
  check_plugin(options);
  const fs::path folder = fs::absolute(options.folder.value_or("runs"));
  return {.program = fs::read_symlink("/proc/self/exe"),
          .folder = folder,
          .fits = plan_fits(options, folder),
          .fit_options = fit_options(options),
          .launcher = options.launcher.value_or("auto"),
          .mpi = options.mpi.value_or("auto"),
          .modules = options.modules,
          .ntasks = options.ntasks,
          .time = options.time ? std::optional(slurm_time(*options.time)) : std::nullopt,
          .sbatch_options = options.sbatch_options};
}

ExitCode run(const SubmitArguments& options) {
  const cluster::BatchJob job = plan_job(options);
  if (options.dry_run) {
    std::cout << cluster::job_script(job);
    return ExitCode::done;
  }
  const cluster::Submission submission = cluster::submit(job);
  std::cout << submission.reply;
  log_info(fmt::format("the job script is {}, and its logs go beside it", submission.script.string()));
  for (const auto& fit : job.fits) {
    log_info(fmt::format("follow it with: tdtfit status {}", cluster::shell_word(fit.run.string())));
  }
  return ExitCode::done;
}

}  // namespace

Command submit_command() {
  auto options = std::make_shared<SubmitArguments>();
  Command command("submit", "Check studies, and submit their fits to SLURM");
  command.required("STUDY", options->studies, "Study files. Several become one job array");
  command.option("-o,--output", options->folder, "NAME.toml is fitted into OUTPUT/NAME (default: runs)");
  command.option("--ntasks", options->ntasks, 1, 1'000'000, "MPI ranks for each study (default: SLURM's)");
  command.option("--time", options->time,
                 "Limit of one allocation, as 2h, 02:00:00 or infinite (default: the partition's)");
  command.choice("--launcher", options->launcher, {"auto", "srun", "mpirun"},
                 "What starts the ranks. The default, auto, takes srun if it has a plugin for this build's MPI");
  command.option("--mpi", options->mpi,
                 "The plugin for srun --mpi, such as pmix or pmi2, or 'default' for the site's (default: by the MPI)");
  command.option("--module", options->modules, "Load this module in the job. May be given many times");
  command.choice("--solver", options->solver, {"fast", "bdf", "arkimex"}, "As for fit");
  command.option("--starts", options->starts, 1, most_starts, "As for fit");
  command.option("--seed", options->seed, "As for fit");
  command.option("--draws", options->draws, 1, most_draws, "As for fit");
  command.option("--scatter", options->scatter, "As for fit");
  command.flag("--no-intervals", options->no_intervals, "As for fit");
  command.option("--max-time", options->max_time, "Give each allocation back after this long, and requeue");
  command.flag("--dry-run", options->dry_run, "Check the studies and print the job script. Write and submit nothing");
  command.passed_on("SBATCH_OPTIONS", options->sbatch_options,
                    "Any options of sbatch, such as --account and --partition");
  command.footer(
      "The job saves its run ahead of the time limit, and requeues itself until the fit is done.\n"
      "It gives up if a whole allocation made no progress.\n\n"
      "Examples:\n"
      "  tdtfit submit bar.toml --ntasks 32 --time 2h -- --account=metals --partition=short\n"
      "  tdtfit submit batch-*.toml -o runs/batches --module openmpi --module petsc\n"
      "  tdtfit submit bar.toml --dry-run > bar.sbatch");
  command.action([options] { return run(*options); });
  return command;
}

}  // namespace tdtfit::cli
