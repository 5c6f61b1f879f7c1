#include "tdtfit/simulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "analysis/derived/bands.hpp"
#include "api/checks.hpp"
#include "api/parameter_source.hpp"
#include "api/runs.hpp"
#include "input/study/load_points.hpp"
#include "model/named_values.hpp"
#include "report/predictions.hpp"
#include "solver/petsc/options.hpp"
#include "solver/solver.hpp"
#include "store/fields_file.hpp"
#include "text/csv.hpp"
#include "text/strings.hpp"

namespace tdtfit {
namespace {

constexpr int default_points = 200;
/// Points times nodes. One field of this size fills 80 MB.
constexpr double max_field_size = 1e7;
/// A band keeps the curve of each draw. At this many points they fill 100 MB.
constexpr std::size_t max_band_points = 20'000;

Outcome<Solution> solve(solver::Solver& solver, const Experiment& experiment, const model::Values& values,
                        std::span<const LoadPoint> points, Extras extras) {
  Outcome<solver::Prediction> prediction = solver.solve(experiment, values, points, extras);
  if (!prediction) return prediction.failure();
  Solution solution{.response = prediction->response, .fields = std::move(prediction->fields)};
  for (std::size_t i = 0; extras.derivatives && i < points.size(); ++i) {
    solution.derivatives.push_back(model::parameters_of(prediction->derivatives_at(i)));
  }
  return solution;
}

void check(const SimulateOptions& options) {
  api::check(options.solver, "options.solver");
  if (options.points) api::check_count(*options.points, 1, most_points, "options.points");
  if (options.at && options.points) throw InputError("--at and --points both say where to solve. Give one of them.");
  if (options.sample && !options.from) throw InputError("--sample picks a sample of a run. Add --from RUN.");
  if ((options.plausible || options.band) && !options.from) {
    throw InputError(fmt::format("{} comes from a run. Add --from RUN.", options.band ? "--band" : "--plausible"));
  }
  if (options.solver.kind == SolverKind::fast && !options.petsc_options.empty()) {
    throw InputError(
        fmt::format("{} is for PETSc. Add --solver bdf or --solver arkimex.", options.petsc_options.front()));
  }
  if (options.fields_file) store::check_fields_destination(*options.fields_file);
}

std::vector<const Test*> chosen_tests(const Study& study, const std::vector<std::string>& wanted) {
  std::vector<std::string> names;
  std::vector<const Test*> tests;
  for (const Test& test : study.tests) {
    names.push_back(test.name);
    if (wanted.empty() || std::ranges::count(wanted, test.name) > 0) tests.push_back(&test);
  }
  for (const std::string& name : wanted) {
    if (std::ranges::count(names, name) > 0) continue;
    throw InputError(fmt::format("study {} has no test {}. Did you mean {}?", text::in_quotes(study.name),
                                 text::in_quotes(name), text::in_quotes(text::nearest(name, names))));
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

std::vector<LoadPoint> points_for(const Test& test, const SimulateOptions& options) {
  if (options.at) return input::read_load_points(*options.at, test);
  if (!test.points.empty() && !options.points) return test.points;
  if (std::isinf(test.experiment.program.back().end)) {
    throw InputError(fmt::format("test {} has a rate but no end. Give it a `program` or `data`, or add --at TABLE.csv.",
                                 text::in_quotes(test.name)));
  }
  return grid(test.experiment, options.points.value_or(default_points));
}

bool has_own_parameters(const Study& study, const Run& run) {
  const bool sets_any = study.parameters != default_parameter_settings() || !study.terms.empty();
  return sets_any && (study.parameters != run.study.parameters || study.terms != run.study.terms);
}

class Simulator {
 public:
  Simulator(const Study& study, const SimulateOptions& options) : study_(study), options_(options) {
    if (!options.from) return;
    run_ = api::run_to_predict_from(*options.from, options.listener);
    if (options.band) api::require_posterior(*run_, "--band");
    if (!has_own_parameters(study, *run_)) return;
    api::tell(options.listener, Severity::info,
              fmt::format("all parameters come from {}, and none from the study", api::name_of(*options.from)));
  }

  std::vector<Simulation> simulate() {
    std::vector<Simulation> simulations;
    for (const Test* test : chosen_tests(study_, options_.tests)) simulations.push_back(plan(*test));
    if (with_fields()) check_field_size(simulations);

    solver::set_petsc_options(options_.petsc_options);
    const auto solver = solver::make_solver(options_.solver);
    for (Simulation& simulation : simulations) {
      simulation.solution = solution_of(*solver, simulation);
      if (options_.band) add_band(simulation);
    }
    if (options_.solver.kind == SolverKind::fast) return simulations;
    for (const std::string& option : solver::unused_petsc_options()) {
      warn(fmt::format("PETSc made no use of {}. Is it misspelt?", option));
    }
    return simulations;
  }

 private:
  bool with_fields() const { return options_.fields || options_.fields_file; }
  void warn(const std::string& message) const { api::tell(options_.listener, Severity::warning, message); }

  /// What to add where a run's best fit fails.
  std::string other_set() const {
    if (!run_ || options_.plausible) return "";
    return fmt::format(". That is the run's best fit: try its plausible set, with --plausible{}",
                       run_->result->sampling ? "" : ", once `tdtfit resume RUN --draws 2000` has added one");
  }

  /// Whether the run has already given this warning about the test's data.
  bool is_doubt_of_run(const Test& test, const std::string& warning) const {
    return run_ && std::ranges::any_of(run_->study.tests, [&](const Test& fitted) {
             return fitted.name == test.name && std::ranges::count(fitted.warnings, warning) > 0;
           });
  }

  api::FittedValues fitted_values(const std::string& sample) const {
    return {*run_, options_.sample.value_or(sample), options_.sample.has_value()};
  }

  model::Values values_for(const Test& test) const {
    if (!run_) return api::values_in(study_);
    if (const auto warning = api::extrapolation_warning(test, *run_); warning && !options_.band) warn(*warning);
    return options_.plausible ? fitted_values(test.sample).plausible() : fitted_values(test.sample).best();
  }

  void add_band(Simulation& simulation) const {
    const std::size_t points = simulation.points.size();
    if (points > max_band_points) {
      throw InputError(
          fmt::format("test {} has {} points, and a band may have {}. Ask for fewer with --points or --at.",
                      text::in_quotes(simulation.name), points, max_band_points));
    }
    const auto fast = solver::make_solver({.scheme = options_.solver.scheme, .nodes = options_.solver.nodes});
    const std::vector<model::Values> draws = fitted_values(simulation.sample).draws();
    const analysis::Band band =
        analysis::band_over(draws.size(), run_->result->misfit.value_or(0), [&](std::size_t draw) {
          const auto drawn = fast->solve(simulation.experiment, draws[draw], simulation.points);
          return drawn ? std::optional(drawn->response) : std::nullopt;
        });
    const std::string name = text::in_quotes(simulation.name);
    if (const auto caveat = report::band_caveat(band.unsolved, !band.lower.empty())) {
      warn(fmt::format("test {}: {}", name, *caveat));
    }
    if (const double outside = analysis::departure_from_band(simulation.solution.response, band.lower, band.upper);
        outside > 0) {
      warn(fmt::format("test {}: the curve lies up to {:.0f} % outside the 95 % band{}", name, 100 * outside,
                       other_set()));
    }
    const std::vector unknown(points, std::nan(""));
    simulation.lower = band.lower.empty() ? unknown : band.lower;
    simulation.upper = band.upper.empty() ? unknown : band.upper;
  }

  Simulation plan(const Test& test) const {
    const model::Values values = values_for(test);
    for (const std::string& warning : test.warnings) {
      if (!is_doubt_of_run(test, warning)) warn(fmt::format("{}: {}", test.name, warning));
    }
    return {.name = test.name,
            .sample = test.sample,
            .experiment = test.experiment,
            .parameters = model::parameters_of(values),
            .terms = model::terms_of(values),
            .points = points_for(test, options_)};
  }

  void check_field_size(const std::vector<Simulation>& simulations) const {
    double size = 0;
    for (const Simulation& simulation : simulations) {
      size += static_cast<double>(simulation.points.size()) *
              (simulation.experiment.kind == TestKind::torsion ? options_.solver.nodes : 1);
    }
    if (size <= max_field_size) return;
    throw InputError(
        fmt::format("each field would have {:.0f} values, and the limit is {:.0f}. Ask for fewer with --points, --at, "
                    "--nodes or --test.",
                    size, max_field_size));
  }

  Solution solution_of(solver::Solver& solver, const Simulation& simulation) const {
    const auto about = [&](std::string_view what) {
      return fmt::format("test {}: {}", text::in_quotes(simulation.name), what);
    };
    try {
      Outcome<Solution> solution =
          solve(solver, simulation.experiment, model::values_of(simulation.parameters, simulation.terms),
                simulation.points, {.fields = with_fields()});
      if (solution) return std::move(*solution);
      const std::string message = solution.failure().message + other_set();
      if (solution.failure().kind == Failure::Kind::infeasible) throw InputError(message);
      throw std::runtime_error(about(message));
    } catch (const InputError& error) {
      throw InputError(about(error.what()));
    }
  }

  const Study& study_;
  const SimulateOptions& options_;
  std::optional<Run> run_;
};

}  // namespace

Outcome<Solution> simulate(const Experiment& experiment, const Parameters& parameters,
                           std::span<const LoadPoint> points, const SolverOptions& options, Extras extras) {
  return simulate_with_terms(experiment, parameters, {}, points, options, extras);
}

Outcome<Solution> simulate_with_terms(const Experiment& experiment, const Parameters& parameters, const Terms& terms,
                                      std::span<const LoadPoint> points, const SolverOptions& options, Extras extras) {
  api::check(experiment, "experiment");
  api::check(terms, "terms");
  api::check_points(points, experiment, "points");
  api::check(options, "options");
  return solve(*solver::make_solver(options), experiment, model::values_of(parameters, terms), points, extras);
}

std::vector<Simulation> simulate_study(const Study& study, const SimulateOptions& options) {
  api::check(study);
  check(options);
  std::vector<Simulation> simulations = Simulator(study, options).simulate();
  if (options.fields_file) store::write_fields(*options.fields_file, simulations, options.solver);
  return simulations;
}

std::string simulations_csv(const std::vector<Simulation>& simulations) {
  std::string csv;
  std::string header;
  for (std::size_t i = 0; i < simulations.size(); ++i) {
    const auto& [name, sample, experiment, parameters, terms, points, solution, lower, upper] = simulations[i];
    const std::string field = fmt::format("simulations[{}].", i);
    api::check_size(solution.response.size(), field + "solution.response", points.size(), "of the points");
    if (!lower.empty()) api::check_size(lower.size(), field + "lower", points.size(), "of the points");
    api::check_size(upper.size(), field + "upper", lower.size(), "of the lower ends");
    const std::string own = text::curve_csv_header(experiment.kind, !lower.empty());
    if (std::exchange(header, own) != own) csv += own;
    csv += text::curve_csv_rows(name, experiment.kind, points, solution.response, lower, upper);
  }
  return csv;
}

}  // namespace tdtfit
