#include <memory>

#include "cli/commands.hpp"
#include "cli/curve_options.hpp"
#include "cli/long_command.hpp"
#include "input/limits.hpp"
#include "run/fit_job.hpp"
#include "solver/solver.hpp"

namespace tdtfit::cli {
namespace {

struct Options {
  std::string study;
  std::string folder;
  std::optional<std::string> solver;
  std::optional<int> starts;
  std::optional<std::uint64_t> seed;
  bool no_intervals = false;
  bool overwrite = false;
  JobFlags job;
  input::CurveOptions curve;
  std::vector<std::string> petsc;
};

Run wanted_run(const Options& options) {
  Run run{.study = input::load_study_or_curve(options.study, options.curve),
          .solver = {.kind = solver::find_solver_kind(options.solver.value_or("fast")).value()},
          .intervals = !options.no_intervals,
          .petsc_options = options.petsc};
  SearchSettings& search = run.study.search;
  search = {.starts = options.starts.value_or(search.starts), .seed = options.seed.value_or(search.seed)};
  return run;
}

ExitCode run(const Options& options) {
  return run_fit_job(options.folder, options.job, [&](run::Job& job) {
    run::run_fit(
        job, [&] { return wanted_run(options); }, options.overwrite);
  });
}

}  // namespace

Command fit_command() {
  const auto options = std::make_shared<Options>();
  Command command("fit", "Fit the parameters to measured curves, and say what the data determine");
  command.required("STUDY", options->study, "A study file, or one data file that the options below describe");
  command.required("-o,--output", options->folder, "The run folder. If it holds this fit, the fit is continued");
  command.choice("--solver", options->solver, {"fast", "bdf", "arkimex"},
                 "The solver of the search (default: fast). PETSc confirms the best fit in any case");
  command.option("--starts", options->starts, 1, input::max_starts,
                 "The number of starts of the search (default: the study's, or 32)");
  command.option("--seed", options->seed, "The seed of the search (default: the study's, or 1)");
  command.flag("--no-intervals", options->no_intervals,
               "Skip the profiles, for a quick look. 'resume --intervals' adds them later");
  command.flag("--overwrite", options->overwrite, "Discard the run in the folder and start afresh");
  options->job.declare(command);
  add_curve_options(command, options->curve);
  command.petsc_options(options->petsc);
  command.footer(R"(Examples:
  tdtfit fit study.toml -o runs/first
  mpirun -np 8 tdtfit fit study.toml -o runs/thorough --starts 256
  tdtfit fit bar.csv --radius 6.35mm --length 17.6mm --rate 0.25deg/s --material copper -o runs/bar

Ctrl-C, SIGTERM and SIGUSR1 save the run and stop it. The result is the same on any number of ranks.)");
  command.on_every_rank();
  command.action([options] { return run(*options); });
  return command;
}

}  // namespace tdtfit::cli
