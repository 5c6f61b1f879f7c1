#include "tdtfit/simulate.hpp"

#include <iostream>
#include <memory>

#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/solver_names.hpp"

namespace tdtfit::cli {
namespace {

constexpr int most_nodes = 100'000;

struct SimulateArguments {
  std::string study;
  std::optional<std::string> at;
  std::optional<std::string> from;
  std::optional<std::string> sample;
  std::optional<std::string> solver;
  std::optional<std::string> scheme;
  std::optional<std::string> fields;
  std::optional<int> nodes;
  std::optional<int> points;
  bool plausible = false;
  bool band = false;
  std::vector<std::string> tests;
  std::vector<std::string> petsc;
};

SimulateOptions chosen_options(const SimulateArguments& options) {
  return {.tests = options.tests,
          .points = options.points,
          .at = options.at,
          .from = options.from,
          .sample = options.sample,
          .plausible = options.plausible,
          .band = options.band,
          .solver = {.kind = solver_named(options.solver),
                     .scheme = options.scheme == "paper" ? Scheme::paper : Scheme::graded,
                     .nodes = options.nodes.value_or(SolverOptions{}.nodes)},
          .petsc_options = options.petsc,
          .fields_file = options.fields,
          .listener = log_listener()};
}

ExitCode run(const SimulateArguments& options) {
  const SimulateOptions chosen = chosen_options(options);
  std::cout << simulations_csv(simulate_study(load_study(options.study), chosen));
  return ExitCode::done;
}

}  // namespace

Command simulate_command() {
  const auto options = std::make_shared<SimulateArguments>();
  Command command("simulate", "Predict the tests of a study, and print their curves as CSV");
  command.required("STUDY", options->study,
                   "The study file. Each parameter needs a value or a start, unless --from is given");
  command.option("--at", options->at,
                 "A table of where to solve: a twist_deg or strain column, and optionally segment");
  command.option("--points", options->points, 1, most_points,
                 "Solve at this many points in each segment (default: the data's points, or 200)");
  command.option("--test", options->tests, "Only the test of this name; may be repeated");
  command.option("--from", options->from, "Take all parameters from this run: its best fit");
  command.option("--sample", options->sample, "With --from: use this sample's parameters for every test");
  command.flag("--plausible", options->plausible, "With --from: use the plausible set in place of the best fit");
  command.flag("--band", options->band, "With --from: add columns for the 95 % band of the posterior");
  command.choice("--solver", options->solver, solver_names(), "The SIMD solver (default), or the full DAE on PETSc");
  command.choice("--scheme", options->scheme, {"graded", "paper"},
                 "Second order on a graded mesh (default), or the paper's differences");
  command.option("--nodes", options->nodes, 4, most_nodes,
                 "Radial nodes of PETSc, the paper's scheme and the fields (default: 1000)");
  command.option("--fields", options->fields,
                 "Write stresses, distortion, densities and chi over the radius to this HDF5 file");
  command.petsc_options(options->petsc);
  command.footer(
      "Examples:\n"
      "  tdtfit simulate experiments/paper/bar.toml > curve.csv\n"
      "  tdtfit simulate experiments/paper/wires.toml --from runs/campaign --fields wires.h5\n"
      "  tdtfit simulate experiments/paper/bar.toml --solver bdf -ts_monitor");
  command.action([options] { return run(*options); });
  return command;
}

}  // namespace tdtfit::cli
