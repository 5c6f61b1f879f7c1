#include "tdtfit/fit.hpp"

#include <memory>

#include "cli/commands.hpp"
#include "cli/data_options.hpp"
#include "cli/long_command.hpp"
#include "cli/solver_names.hpp"

namespace tdtfit::cli {
namespace {

struct FitArguments {
  std::string study;
  std::string folder;
  std::optional<std::string> solver;
  std::optional<int> starts;
  std::optional<std::uint64_t> seed;
  std::optional<int> draws;
  std::optional<std::string> scatter;
  bool no_intervals = false;
  bool overwrite = false;
  JobFlags job;
  DataOptions data;
  std::vector<std::string> petsc;
};

Study study_of(const FitArguments& options) {
  Study study = load_study_or_data(options.study, options.data);
  study.search.starts = options.starts.value_or(study.search.starts);
  study.search.seed = options.seed.value_or(study.search.seed);
  study.sampling.draws = options.draws.value_or(study.sampling.draws);
  if (options.scatter) study.scatter = parse_scatter(*options.scatter);
  return study;
}

Run fit(const FitArguments& options) {
  return run_fit([&] { return study_of(options); }, {.solver = {.kind = solver_named(options.solver)},
                                                     .intervals = !options.no_intervals,
                                                     .folder = options.folder,
                                                     .overwrite = options.overwrite,
                                                     .max_seconds = options.job.max_seconds(),
                                                     .petsc_options = options.petsc,
                                                     .control = options.job.control()});
}

}  // namespace

Command fit_command() {
  const auto options = std::make_shared<FitArguments>();
  Command command("fit", "Fit the parameters to measured curves, and say what the data determine");
  command.required("STUDY", options->study, "A study file, or one data file that the options below describe");
  command.required("-o,--output", options->folder, "The run folder. If it holds this fit, the fit is continued");
  command.choice("--solver", options->solver, solver_names(),
                 "The solver of the search (default: fast). PETSc confirms the best fit in any case");
  command.option("--starts", options->starts, 1, most_starts,
                 "The number of starts of the search (default: the study's, or 32)");
  command.option("--seed", options->seed, "The seed of the search (default: the study's, or 1)");
  command.option("--draws", options->draws, 1, most_draws,
                 "The draws of the posterior (default: the study's, or 2000)");
  command.option("--scatter", options->scatter,
                 "The known scatter of the specimens' strength, such as 2% (default: the study's, or estimated)");
  command.flag("--no-intervals", options->no_intervals,
               "Skip the profiles and the posterior, for a quick look. 'resume --intervals' adds them later");
  command.flag("--overwrite", options->overwrite, "Discard the run in the folder and start afresh");
  options->job.declare(command);
  declare_data_options(command, options->data);
  command.petsc_options(options->petsc);
  command.footer(R"(Examples:
  tdtfit fit study.toml -o runs/first
  mpirun -np 8 tdtfit fit study.toml -o runs/thorough --starts 256
  tdtfit fit bar.csv --radius 6.35mm --length 17.6mm --rate 0.25deg/s --material copper -o runs/bar

Ctrl-C, SIGTERM and SIGUSR1 save the run and stop it. The result is the same on any number of ranks.)");
  command.on_every_rank();
  command.action([options] { return run_fit_command(options->folder, options->job, [&] { return fit(*options); }); });
  return command;
}

}  // namespace tdtfit::cli
