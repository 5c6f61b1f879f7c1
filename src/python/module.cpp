// tdtfit._core: the API, with plain arguments. tdtfit/_core.pyi has the signatures, and the package the docstrings.

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "python/call.hpp"
#include "python/convert.hpp"

namespace tdtfit::python {
namespace {

using namespace py::literals;
using Path = std::filesystem::path;
using Names = std::vector<std::string>;
using Number = std::optional<double>;
using Count = std::optional<int>;
using Name = std::optional<std::string>;
using Range = std::pair<Number, Number>;

constexpr double infinity = std::numeric_limits<double>::infinity();

/// The value of an enumeration whose names are given in order.
template <class Enum>
Enum choice(const std::string& field, const std::string& name, const Names& names) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return static_cast<Enum>(found - names.begin());
  throw InputError(py::str("{} is {!r}, but must be one of {}").format(field, name, names).cast<std::string>());
}

SolverOptions solver_options(const std::string& solver, Count nodes = {}) {
  return {.kind = choice<SolverKind>("solver", solver, {"fast", "bdf", "arkimex"}),
          .nodes = nodes.value_or(SolverOptions{}.nodes)};
}

Run run_of(const RunSource& source) {
  const auto* run = std::get_if<Run>(&source);
  return run != nullptr ? *run : read_run(std::get<Path>(source));
}

/// Running out of time gives the run so far.
Run whole_or_partial(const std::function<Run()>& job) {
  try {
    return job();
  } catch (const Interrupted& stop) {
    if (stop.run() == nullptr) throw;
    return *stop.run();
  }
}

void add_exceptions(py::module_& module) {
  static const py::handle input_error = PyErr_NewExceptionWithDoc(
      "tdtfit.InputError", "A file or an argument is wrong. The message names the place and the cause.",
      PyExc_ValueError, nullptr);
  static const py::handle interrupted = PyErr_NewExceptionWithDoc(
      "tdtfit.Interrupted", "A job ran out of time. If it has a folder, the same call continues it.",
      PyExc_RuntimeError, nullptr);
  module.attr("InputError") = input_error;
  module.attr("Interrupted") = interrupted;
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const InputError& error) {
      PyErr_SetObject(input_error.ptr(), text(error.what()).ptr());
    } catch (const Interrupted& error) {
      PyErr_SetString(interrupted.ptr(), error.what());
    } catch (const std::system_error& error) {
      PyErr_SetObject(PyExc_OSError, py::make_tuple(error.code().value(), text(error.what())).ptr());
    }
  });
}

void add_studies(py::module_& module) {
  module.attr("default_starts") = SearchSettings{}.starts;
  module.attr("default_seed") = SearchSettings{}.seed;
  module.attr("default_draws") = SamplingSettings{}.draws;
  module.def("parameters", [] {
    py::list rows;
    for (const auto& [name, unit, meaning, min, max, prior, optional] : describe_parameters()) {
      rows.append(py::make_tuple(name, unit, meaning, min, max, py::make_tuple(prior.median, prior.factor), optional));
    }
    return rows;
  });
  module.def("load_study", [](const Path& file, const DataOptions& options) {
    return to_python(Call()([&] { return load_study_or_data(file, options); }));
  });
  module.def("inspect", [](const Path& file, const DataOptions& options) {
    py::list tests;
    for (const auto& [test, as_read, description, phases] : Call()([&] { return inspect_file(file, options); })) {
      py::list rows;
      for (const auto& [phase, first, last, kept] : phases)
        rows.append(package_class("Phase")(phase, first, last, kept));
      tests.append(
          package_class("Inspection")(to_python(test), to_python(as_read), text(description), py::tuple(rows)));
    }
    return tests;
  });
}

py::list test_details(const Run& run) {
  py::list tests;
  if (!run.result) return tests;
  for (const TestResult& test : run.result->tests) {
    const Curve& curve = test.curve;
    tests.append(py::dict("parameters"_a = to_python(test.parameters, test.terms), "model"_a = array(test.model),
                          "curve"_a = to_python(curve.points, {.response = curve.response}, curve.lower, curve.upper)));
  }
  return tests;
}

py::dict draws_of(const Run& run) {
  py::dict columns;
  if (!run.result) return columns;
  const Draws& draws = run.result->draws;
  for (std::size_t column = 0; column < draws.names.size(); ++column) {
    std::vector<double> values;
    for (std::size_t i = column; i < draws.values.size(); i += draws.names.size()) values.push_back(draws.values[i]);
    columns[text(draws.names[column])] = array(values);
  }
  return columns;
}

void add_fits(py::module_& module) {
  py::class_<Run>(module, "StoredRun")
      .def("has_result", [](const Run& run) { return run.result.has_value(); })
      .def("study", [](const Run& run) { return to_python(run.study); })
      .def("progress", [](const Run& run) { return to_python(run.progress); })
      .def("version", [](const Run& run) { return text(run.version); })
      .def("documents", [](const Run& run) { return to_python(documents_of(run)); })
      .def("test_details", test_details)
      .def("draws", draws_of);
  module.def("read_run", [](const Path& path) {
    Call call;
    return call([&] {
      Run run = read_run(path);
      for (const std::string& warning : run.warnings) call.listener()(Severity::warning, warning);
      return run;
    });
  });
  module.def("fit", [](py::handle given, const std::optional<Path>& folder, const std::string& solver, bool intervals,
                       bool overwrite, Number max_seconds) {
    Call call;
    const Study study = study_from(given);
    const FitOptions options{.solver = solver_options(solver),
                             .intervals = intervals,
                             .folder = folder.value_or(""),
                             .overwrite = overwrite,
                             .max_seconds = max_seconds,
                             .control = call.control()};
    return call([&] { return whole_or_partial([&] { return run_fit([&] { return study; }, options); }); });
  });
  module.def("resume", [](const Path& folder, Count starts, Count draws, bool intervals, Number max_seconds,
                          bool discard_extension) {
    Call call;
    const ResumeOptions options{.starts = starts,
                                .draws = draws,
                                .intervals = intervals,
                                .max_seconds = max_seconds,
                                .control = call.control(),
                                .discard_extension = discard_extension};
    return call([&] { return whole_or_partial([&] { return resume_fit(folder, options); }); });
  });
}

py::object solve(py::handle given, const Terms& values, py::handle load, py::handle segment, bool derivatives,
                 bool fields, const std::string& solver, Count nodes) {
  Call call;
  Parameters parameters;
  Terms terms = values;
  for (const ParameterInfo& info : parameter_table) {
    const auto value = terms.extract(std::string(info.name));
    if (!value) throw InputError("parameters has no value for " + std::string(info.name));
    parameters[info.id] = value.mapped();
  }
  const Experiment experiment = experiment_from(given, "experiment");
  const std::vector<LoadPoint> points = points_from(load, segment, "");
  const SolverOptions options = solver_options(solver, nodes);
  const Outcome<Solution> solution = call([&] {
    return simulate_with_terms(experiment, parameters, terms, points, options, {derivatives, fields});
  });
  if (solution) return to_python(points, *solution);
  if (solution.failure().kind == Failure::Kind::infeasible) throw InputError(solution.failure().message);
  throw std::runtime_error(solution.failure().message);
}

void add_predictions(py::module_& module) {
  module.def("solve", solve);
  module.def("simulate",
             [](py::handle given, const std::optional<RunSource>& run, const Names& tests, Count points,
                const Name& sample, bool plausible, bool band, const std::string& solver, Count nodes, bool fields) {
               Call call;
               const Study study = study_from(given);
               const SimulateOptions options{.tests = tests,
                                             .points = points,
                                             .from = run,
                                             .sample = sample,
                                             .plausible = plausible,
                                             .band = band,
                                             .solver = solver_options(solver, nodes),
                                             .fields = fields,
                                             .listener = call.listener()};
               py::dict curves;
               for (const Simulation& test : call([&] { return simulate_study(study, options); })) {
                 curves[text(test.name)] = to_python(test.points, test.solution, test.lower, test.upper);
               }
               return curves;
             });
  module.def("export_run", [](const RunSource& run, const std::string& format, const std::vector<double>& temperatures,
                              const std::vector<double>& rates, Number max_strain, const Name& sample, bool plausible,
                              const Name& name, Number poisson, const std::string& stress_unit, bool best_fit) {
    Call call;
    const ExportOptions options{.format = choice<ExportFormat>("format", format, {"abaqus", "csv"}),
                                .temperatures = temperatures,
                                .rates = rates,
                                .max_strain = max_strain,
                                .sample = sample,
                                .plausible = plausible,
                                .name = name,
                                .poisson = poisson,
                                .stress_unit = choice<StressUnit>("stress_unit", stress_unit, {"Pa", "MPa"}),
                                .listener = call.listener(),
                                .best_fit = best_fit};
    return text(call([&] { return export_run(run, options); }));
  });
}

void add_analyses(py::module_& module) {
  module.def("compare", [](const std::vector<RunSource>& runs, const std::optional<Path>& folder, Number scatter,
                           Number max_seconds) {
    Call call;
    CompareOptions options{.folder = folder.value_or(""), .max_seconds = max_seconds, .control = call.control()};
    options.scatter = scatter;
    return to_python(call([&] { return compare_runs(runs, options).documents; }));
  });
  module.def("validate", [](const std::vector<RunSource>& runs, const std::optional<Path>& folder, Number max_seconds,
                            const Name& by) {
    Call call;
    ValidateOptions options{.folder = folder.value_or(""), .max_seconds = max_seconds, .control = call.control()};
    for (const LeaveOut known : {LeaveOut::condition, LeaveOut::test, LeaveOut::sample}) {
      if (by == name_of(known)) options.by = known;
    }
    if (by && !options.by) throw InputError("by is '" + *by + "', but must be 'condition', 'test' or 'sample'");
    return to_python(call([&] { return validate_runs(runs, options).documents; }));
  });
  module.def("suggest", [](const RunSource& run, const Name& like, Range temperature, Range rate, Range radius,
                           Number max_strain, Number max_twist) {
    Call call;
    const SuggestOptions options{.like = like,
                                 .limits = {.temperature = {temperature.first, temperature.second},
                                            .rate = {rate.first, rate.second},
                                            .radius = {radius.first, radius.second},
                                            .max_strain = max_strain,
                                            .max_twist = max_twist},
                                 .listener = call.listener()};
    return to_python(call([&] { return suggest_tests(run_of(run), options).documents; }));
  });
}

py::tuple variables_of(const LeastSquares& problem) {
  py::list names;
  std::vector<double> lowest;
  std::vector<double> highest;
  std::vector<double> start;
  for (const LeastSquares::Variable& variable : problem.variables()) {
    names.append(text(variable.name));
    lowest.push_back(variable.lowest);
    highest.push_back(variable.highest);
    start.push_back(variable.start);
  }
  return py::make_tuple(names, array(lowest), array(highest), array(start));
}

void add_objectives(py::module_& module) {
  py::class_<LeastSquares>(module, "LeastSquares")
      .def(py::init([](py::handle study) { return LeastSquares(study_from(study)); }))
      .def("variables", variables_of)
      .def("residuals",
           [](LeastSquares& problem, py::handle x) {
             const auto found = problem.evaluate(numbers(x, "x"), false);
             return array(found ? found->values : std::vector(problem.size(), infinity));
           })
      .def("jacobian", [](LeastSquares& problem, py::handle x) {
        const auto found = problem.evaluate(numbers(x, "x"), true);
        return array(found ? found->jacobian : std::vector(problem.size() * problem.variables().size(), std::nan("")));
      });
  py::class_<PosteriorDensity>(module, "Posterior")
      .def(py::init([](const RunSource& run) { return Call()([&] { return PosteriorDensity(run); }); }))
      .def("names", &PosteriorDensity::names)
      .def("draws", [](const PosteriorDensity& density) { return array(density.draws()); })
      .def("log_density", [](PosteriorDensity& density, py::handle x) { return density.log_density(numbers(x, "x")); });
}

}  // namespace
}  // namespace tdtfit::python

PYBIND11_MODULE(_core, module) {
  using namespace tdtfit::python;
  module.attr("__version__") = tdtfit::version().number;
  Call::watch_interpreter();
  add_exceptions(module);
  add_studies(module);
  add_fits(module);
  add_predictions(module);
  add_analyses(module);
  add_objectives(module);
}
