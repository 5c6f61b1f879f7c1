#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <utility>

#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/parameter_source.hpp"
#include "input/study/load_points.hpp"
#include "parallel/launch.hpp"
#include "solver/petsc/options.hpp"
#include "solver/solver.hpp"
#include "store/fields_file.hpp"
#include "text/csv.hpp"
#include "text/strings.hpp"

namespace tdtfit::cli {
namespace {

using store::Simulation;

constexpr int default_points = 200;
constexpr int max_points = 100'000;
constexpr int max_nodes = 100'000;
// Points times nodes. Seven fields of this size fill 560 MB.
constexpr double max_field_size = 1e7;

struct Options {
  std::string study;
  std::optional<std::string> at;
  std::optional<std::string> from;
  std::optional<std::string> sample;
  std::optional<std::string> solver;
  std::optional<std::string> scheme;
  std::optional<std::string> fields;
  std::optional<int> nodes;
  std::optional<int> points;
  std::vector<std::string> tests;
  std::vector<std::string> petsc;
};

SolverOptions solver_options(const Options& options) {
  SolverOptions chosen;
  if (options.solver) chosen.kind = *solver::find_solver_kind(*options.solver);
  if (options.scheme == "paper") chosen.scheme = Scheme::paper;
  chosen.nodes = options.nodes.value_or(chosen.nodes);
  return chosen;
}

void check(const Options& options, const SolverOptions& chosen) {
  if (options.at && options.points) throw InputError("--at and --points both say where to solve. Give one of them.");
  if (options.sample && !options.from) throw InputError("--sample picks a sample of a run. Add --from RUN.");
  if (chosen.kind == SolverKind::fast && !options.petsc.empty()) {
    throw InputError(fmt::format("{} is for PETSc. Add --solver bdf or --solver arkimex.", options.petsc.front()));
  }
  if (options.fields) store::check_fields_destination(*options.fields);
}

std::vector<const Test*> chosen_tests(const Study& study, const Options& options) {
  std::vector<std::string> names;
  std::vector<const Test*> tests;
  for (const Test& test : study.tests) {
    names.push_back(test.name);
    if (options.tests.empty() || std::ranges::count(options.tests, test.name) > 0) tests.push_back(&test);
  }
  for (const std::string& name : options.tests) {
    if (std::ranges::count(names, name) > 0) continue;
    throw InputError(fmt::format("{}: there is no test {}. Did you mean {}?", options.study, text::in_quotes(name),
                                 text::in_quotes(text::nearest(name, names))));
  }
  return tests;
}

/// `count` points in each segment, spaced as squares to crowd the yield point at its start.
std::vector<LoadPoint> grid(const Experiment& experiment, int count) {
  std::vector<LoadPoint> points;
  double start = 0;
  for (std::size_t segment = 0; segment < experiment.program.size(); ++segment) {
    const double end = experiment.program[segment].end;
    for (int i = 1; i <= count; ++i) points.push_back({segment, std::lerp(start, end, std::pow(1.0 * i / count, 2))});
    start = end;
  }
  return points;
}

std::vector<LoadPoint> points_for(const Test& test, const Options& options) {
  if (options.at) return input::read_load_points(*options.at, test);
  if (!test.points.empty() && !options.points) return test.points;
  if (std::isinf(test.experiment.program.back().end)) {
    throw InputError(
        fmt::format("{}: test {} has a rate but no end. Give it a `program` or `data`, or add --at TABLE.csv.",
                    options.study, text::in_quotes(test.name)));
  }
  return grid(test.experiment, options.points.value_or(default_points));
}

std::vector<Simulation> plan(const Study& study, const Options& options) {
  const std::optional<Run> run = options.from ? std::optional(read_fitted_run(*options.from)) : std::nullopt;
  if (run && study.parameters != default_parameter_settings() && study.parameters != run->study.parameters) {
    log_info(fmt::format("all nine parameters come from {}, and none from {}", *options.from, options.study));
  }
  std::vector<Simulation> simulations;
  for (const Test* test : chosen_tests(study, options)) {
    const Parameters parameters =
        run ? parameters_for(*test, *run, options.sample) : parameters_in(study, options.study);
    for (const std::string& warning : test->warnings) log_warning(fmt::format("{}: {}", test->name, warning));
    simulations.push_back({test, parameters, points_for(*test, options)});
  }
  return simulations;
}

void check_field_size(const std::vector<Simulation>& simulations, int nodes) {
  double size = 0;
  for (const Simulation& simulation : simulations) {
    size += static_cast<double>(simulation.points.size()) *
            (simulation.test->experiment.kind == TestKind::torsion ? nodes : 1);
  }
  if (size <= max_field_size) return;
  throw InputError(
      fmt::format("each field would have {:.0f} values, and the limit is {:.0f}. Ask for fewer with --points, --at, "
                  "--nodes or --test.",
                  size, max_field_size));
}

Solution solve(solver::Solver& solver, const Simulation& simulation, const Options& options) {
  const auto about = [&](std::string_view what) {
    return fmt::format("{}: test {}: {}", options.study, text::in_quotes(simulation.test->name), what);
  };
  try {
    Outcome<Solution> solution = solver.solve(simulation.test->experiment, simulation.parameters, simulation.points,
                                              {.fields = options.fields.has_value()});
    if (solution) return std::move(*solution);
    if (solution.failure().kind == Failure::Kind::infeasible) throw InputError(solution.failure().message);
    throw std::runtime_error(about(solution.failure().message));
  } catch (const InputError& error) {
    throw InputError(about(error.what()));
  }
}

void print(const std::vector<Simulation>& simulations) {
  std::optional<TestKind> heading;
  for (const auto& [test, parameters, points, solution] : simulations) {
    const TestKind kind = test->experiment.kind;
    if (std::exchange(heading, kind) != kind) std::cout << text::curve_csv_header(kind);
    std::cout << text::curve_csv_rows(test->name, kind, points, solution.response);
  }
}

ExitCode simulate(const Options& options) {
  const SolverOptions chosen = solver_options(options);
  // Only the first rank of a launch works. But PETSc needs MPI, whose start waits for all the others.
  if (chosen.kind != SolverKind::fast) parallel::start_mpi();
  if (parallel::launcher_rank() != 0) return ExitCode::done;

  check(options, chosen);
  const Study study = load_study(options.study);
  std::vector<Simulation> simulations = plan(study, options);
  if (options.fields) check_field_size(simulations, chosen.nodes);

  solver::set_petsc_options(options.petsc);
  const auto solver = solver::make_solver(chosen);
  for (Simulation& simulation : simulations) simulation.solution = solve(*solver, simulation, options);
  for (const std::string& option : solver::unused_petsc_options()) {
    log_warning(fmt::format("PETSc made no use of {}. Is it misspelt?", option));
  }

  if (options.fields) store::write_fields(*options.fields, simulations, chosen);
  print(simulations);
  return ExitCode::done;
}

}  // namespace

Command simulate_command() {
  const auto options = std::make_shared<Options>();
  Command command("simulate", "Predict the tests of a study, and print their curves as CSV");
  command.required("STUDY", options->study,
                   "The study file. Each parameter needs a value or a start, unless --from is given");
  command.option("--at", options->at,
                 "A table of where to solve: a twist_deg or strain column, and optionally segment");
  command.option("--points", options->points, 1, max_points,
                 "Solve at this many points in each segment (default: the data's points, or 200)");
  command.option("--test", options->tests, "Only the test of this name; may be repeated");
  command.option("--from", options->from, "Take all parameters from this run");
  command.option("--sample", options->sample, "With --from: use this sample's parameters for every test");
  command.choice("--solver", options->solver, {"fast", "bdf", "arkimex"},
                 "The SIMD solver (default), or the full DAE on PETSc");
  command.choice("--scheme", options->scheme, {"graded", "paper"},
                 "Second order on a graded mesh (default), or the paper's differences");
  command.option("--nodes", options->nodes, 4, max_nodes,
                 "Radial nodes of PETSc, the paper's scheme and the fields (default: 1000)");
  command.option("--fields", options->fields,
                 "Write stresses, distortion, densities and chi over the radius to this HDF5 file");
  command.petsc_options(options->petsc);
  command.footer(
      "Examples:\n"
      "  tdtfit simulate experiments/paper/bar.toml > curve.csv\n"
      "  tdtfit simulate experiments/paper/wires.toml --from runs/campaign --fields wires.h5\n"
      "  tdtfit simulate experiments/paper/bar.toml --solver bdf -ts_monitor");
  command.on_every_rank();
  command.action([options] { return simulate(*options); });
  return command;
}

}  // namespace tdtfit::cli
