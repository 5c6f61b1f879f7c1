#include "python/convert.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <utility>

namespace tdtfit::python {
namespace {

using namespace py::literals;

std::string shown(py::handle value) { return py::module_::import("reprlib").attr("repr")(value).cast<std::string>(); }

[[noreturn]] void refuse(const std::string& field, py::handle value, const std::string& requirement) {
  throw InputError(field + " is " + shown(value) + ", but must be " + requirement);
}

template <class T>
constexpr const char* kind_of = std::is_same_v<T, bool>          ? "True or False"
                                : std::is_same_v<T, std::string> ? "a string"
                                : std::is_floating_point_v<T>    ? "a number, in SI units"
                                : std::is_integral_v<T>          ? "a whole number, and not negative"
                                                                 : "a list of strings";

/// A Python object, and how a program would name it.
class Field {
 public:
  Field(py::handle value, std::string name)
      : value_(py::reinterpret_borrow<py::object>(value)), name_(std::move(name)) {}

  py::handle value() const { return value_; }
  const std::string& name() const { return name_; }
  explicit operator bool() const { return !value_.is_none(); }
  Field operator[](const char* attribute) const { return {value_.attr(attribute), name_ + "." + attribute}; }

  bool is(const char* type) const { return py::isinstance(value_, package_class(type)); }
  const Field& require(const char* type) const {
    if (!is(type)) refuse(name_, value_, std::string("a tdtfit.") + type);
    return *this;
  }

  template <class T>
  T as() const try {
    return value_.cast<T>();
  } catch (const py::cast_error&) {
    refuse(name_, value_, kind_of<T>);
  }
  std::optional<double> optional_number() const { return *this ? std::optional(as<double>()) : std::nullopt; }
  std::vector<double> numbers() const { return python::numbers(value_, name_); }

  std::vector<Field> items() const {
    if (!py::isinstance<py::iterable>(value_)) refuse(name_, value_, "a list");
    std::vector<Field> items;
    for (const py::handle item : value_) items.emplace_back(item, name_ + "[" + std::to_string(items.size()) + "]");
    return items;
  }
  /// A Prior or a Segment, or any two numbers in its place.
  std::pair<double, double> pair() const {
    const std::vector<double> two = numbers();
    if (two.size() != 2) refuse(name_, value_, "two numbers");
    return {two[0], two[1]};
  }

 private:
  py::object value_;
  std::string name_;
};

ParameterSetting setting_from(const Field& given, const ParameterDescription& defaults) {
  if (!given.is("Setting")) return {.min = given.as<double>(), .max = given.as<double>()};
  ParameterSetting setting{.min = given["min"].optional_number().value_or(defaults.min),
                           .max = given["max"].optional_number().value_or(defaults.max),
                           .start = given["start"].optional_number(),
                           .per_sample = given["per_sample"].as<bool>()};
  if (given["prior"]) {
    const auto [median, factor] = given["prior"].pair();
    setting.prior = Prior{median, factor};
  }
  return setting;
}

void add_settings(const Field& settings, Study& study) {
  if (!py::isinstance<py::dict>(settings.value())) refuse(settings.name(), settings.value(), "a dict");
  const std::vector<ParameterDescription> known = describe_parameters();
  for (const auto& [key, value] : settings.value().cast<py::dict>()) {
    const auto name = py::str(key).cast<std::string>();
    const auto row = std::ranges::find(known, name, &ParameterDescription::name);
    if (row == known.end()) throw InputError(settings.name() + " has " + shown(key) + ", which is not in PARAMETERS");
    const std::optional<Parameter> of_the_nine = find_parameter(name);
    (of_the_nine ? study.parameters[*of_the_nine] : study.terms[name]) =
        setting_from({value, settings.name() + "[" + name + "]"}, *row);
  }
}

Test test_from(const Field& test) {
  const Field rig = test.require("Test")["rig"].require("RigUncertainty");
  return {.name = test["name"].as<std::string>(),
          .sample = test[test["sample"] ? "sample" : "name"].as<std::string>(),
          .experiment = experiment_from(test["experiment"].value(), test["experiment"].name()),
          .points = points_from(test["load"].value(), test["segment"].value(), test.name() + "."),
          .measured = test["measured"].numbers(),
          .averaged = test["averaged"].numbers(),
          .noise = test["noise"].optional_number(),
          .held_out = test["held_out"].as<bool>(),
          .notes = test["notes"].as<std::vector<std::string>>(),
          .warnings = test["warnings"].as<std::vector<std::string>>(),
          .rig = {rig["load_zero"].as<double>(), rig["response_zero"].as<double>(), rig["compliance"].as<double>()},
          .condition = test["condition"].as<std::string>()};
}

CarriedPrior carried_prior_from(const Field& prior) {
  const Field covariance = prior.require("CarriedPrior")["covariance"];
  return {prior["source"].as<std::string>(), prior["names"].as<std::vector<std::string>>(), prior["mean"].numbers(),
          numbers(py::module_::import("numpy").attr("ravel")(covariance.value()), covariance.name())};
}

py::list texts(const std::vector<std::string>& lines) {
  py::list list;
  for (const std::string& line : lines) list.append(text(line));
  return list;
}

py::object array_or_none(std::span<const double> values) { return values.empty() ? py::none() : array(values); }

/// The keywords `load` and `segment`.
py::dict columns_of(std::span<const LoadPoint> points) {
  std::vector<double> loads;
  std::vector<double> segments;
  for (const auto& [segment, load] : points) {
    loads.push_back(load);
    segments.push_back(static_cast<double>(segment));
  }
  return py::dict("load"_a = array(loads), "segment"_a = array(segments).attr("astype")("int64"));
}

py::object to_python(const Experiment& experiment) {
  py::list program;
  for (const auto& [end, rate] : experiment.program) program.append(package_class("Segment")(end, rate));
  return package_class("Experiment")("kind"_a = experiment.kind == TestKind::torsion ? "torsion" : "uniaxial",
                                     "shear_modulus"_a = experiment.shear_modulus,
                                     "burgers_vector"_a = experiment.burgers_vector,
                                     "temperature"_a = experiment.temperature, "radius"_a = experiment.radius,
                                     "inner_radius"_a = experiment.inner_radius, "length"_a = experiment.length,
                                     "program"_a = program, "adiabatic"_a = experiment.adiabatic,
                                     "density"_a = experiment.density, "specific_heat"_a = experiment.specific_heat);
}

py::object to_python(const ParameterSetting& setting) {
  if (setting == ParameterSetting{setting.min, setting.min}) return py::float_(setting.min);
  const py::object prior =
      setting.prior ? package_class("Prior")(setting.prior->median, setting.prior->factor) : py::none();
  return package_class("Setting")(setting.min, setting.max, setting.start, setting.per_sample, prior);
}

py::object to_python(const std::optional<CarriedPrior>& prior) {
  if (!prior) return py::none();
  const std::size_t size = prior->names.size();
  return package_class("CarriedPrior")(text(prior->source), prior->names, array(prior->mean),
                                       array(prior->covariance).attr("reshape")(size, size));
}

py::object derivatives_of(const Solution& solution) {
  if (solution.derivatives.empty()) return py::none();
  py::dict columns;
  for (const ParameterInfo& info : parameter_table) {
    std::vector<double> column;
    for (const Parameters& row : solution.derivatives) column.push_back(row[info.id]);
    columns[text(info.name)] = array(column);
  }
  return columns;
}

py::object fields_of(const Solution& solution) {
  if (solution.fields.empty()) return py::none();
  using F = RadialFields;
  py::dict tables("radius"_a = array(solution.fields.front().radius));
  for (const auto& [name, field] : {std::pair{"tau", &F::tau},
                                    {"tau_Y", &F::tau_Y},
                                    {"tau_B", &F::tau_B},
                                    {"beta", &F::beta},
                                    {"rho", &F::rho},
                                    {"rho_g", &F::rho_g},
                                    {"chi", &F::chi},
                                    {"temperature", &F::temperature}}) {
    std::vector<double> table;
    for (const F& row : solution.fields) table.insert(table.end(), (row.*field).begin(), (row.*field).end());
    if (!table.empty()) tables[name] = array(table).attr("reshape")(solution.fields.size(), -1);
  }
  return tables;
}

}  // namespace

py::object package_class(const char* name) { return py::module_::import("tdtfit").attr(name); }

py::str text(std::string_view bytes) {
  return py::reinterpret_steal<py::str>(PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace"));
}

py::object array(std::span<const double> values) {
  const py::bytearray bytes(reinterpret_cast<const char*>(values.data()), values.size_bytes());
  return py::module_::import("numpy").attr("frombuffer")(bytes);
}

std::vector<double> numbers(py::handle values, const std::string& field) {
  try {
    const py::buffer_info view = py::buffer(py::module_::import("tdtfit.studies").attr("_floats")(values)).request();
    const auto* first = static_cast<const double*>(view.ptr);
    if (view.ndim == 1) return {first, first + view.size};
  } catch (const py::error_already_set& error) {
    if (!error.matches(PyExc_ValueError) && !error.matches(PyExc_TypeError)) throw;
  }
  refuse(field, values, "an array of numbers with one dimension");
}

std::vector<LoadPoint> points_from(py::handle load, py::handle segment, const std::string& prefix) {
  const std::vector<double> loads = numbers(load, prefix + "load");
  const std::vector<double> segments =
      segment.is_none() ? std::vector<double>(loads.size()) : numbers(segment, prefix + "segment");
  const auto is_index = [](double value) { return value >= 0 && value <= INT_MAX && value == std::floor(value); };
  if (segments.size() != loads.size() || !std::ranges::all_of(segments, is_index)) {
    refuse(prefix + "segment", segment, "None, or a whole number from 0 for each load");
  }
  std::vector<LoadPoint> points;
  for (std::size_t i = 0; i < loads.size(); ++i) points.push_back({static_cast<std::size_t>(segments[i]), loads[i]});
  return points;
}

Experiment experiment_from(py::handle experiment, const std::string& field) {
  const Field given = Field(experiment, field).require("Experiment");
  const auto kind = given["kind"].as<std::string>();
  if (kind != "torsion" && kind != "uniaxial")
    refuse(field + ".kind", given["kind"].value(), "'torsion' or 'uniaxial'");
  std::vector<Segment> program;
  for (const Field& segment : given["program"].items()) {
    const auto [end, rate] = segment.pair();
    program.push_back({end, rate});
  }
  return {.kind = kind == "torsion" ? TestKind::torsion : TestKind::uniaxial,
          .shear_modulus = given["shear_modulus"].as<double>(),
          .burgers_vector = given["burgers_vector"].as<double>(),
          .temperature = given["temperature"].as<double>(),
          .radius = given["radius"].as<double>(),
          .inner_radius = given["inner_radius"].as<double>(),
          .length = given["length"].as<double>(),
          .program = program,
          .adiabatic = given["adiabatic"].as<bool>(),
          .density = given["density"].as<double>(),
          .specific_heat = given["specific_heat"].as<double>()};
}

Study study_from(py::handle study) {
  const Field given = Field(study, "study").require("Study");
  Study made{.name = given["name"].as<std::string>(),
             .search = {given["starts"].as<int>(), given["seed"].as<std::uint64_t>()},
             .scatter = given["scatter"].optional_number(),
             .sampling = {given["draws"].as<int>()}};
  add_settings(given["parameters"], made);
  for (const Field& item : given["tests"].items()) {
    Test test = test_from(item);
    // Results and curves go by these names.
    if (std::ranges::count(made.tests, test.name, &Test::name) > 0) {
      refuse(item.name() + ".name", item["name"].value(), "unlike that of any other test");
    }
    made.tests.push_back(std::move(test));
  }
  if (given["carried_prior"]) made.carried_prior = carried_prior_from(given["carried_prior"]);
  made.text = Field(study.attr("_true_text")(), "study.text").as<std::string>();
  return made;
}

py::object to_python(const Test& test) {
  const py::object rig =
      package_class("RigUncertainty")(test.rig.load_zero, test.rig.response_zero, test.rig.compliance);
  return package_class("Test")(text(test.name), to_python(test.experiment), "measured"_a = array(test.measured),
                               "sample"_a = text(test.sample), "noise"_a = test.noise, "held_out"_a = test.held_out,
                               "averaged"_a = array(test.averaged), "notes"_a = texts(test.notes),
                               "warnings"_a = texts(test.warnings), "rig"_a = rig, "condition"_a = text(test.condition),
                               **columns_of(test.points));
}

py::object to_python(const Study& study) {
  py::list tests;
  for (const Test& test : study.tests) tests.append(to_python(test));
  py::dict settings;
  for (const ParameterInfo& info : parameter_table) settings[text(info.name)] = to_python(study.parameters[info.id]);
  for (const auto& [name, setting] : study.terms) settings[text(name)] = to_python(setting);
  return package_class("Study")(tests, settings, "name"_a = text(study.name), "starts"_a = study.search.starts,
                                "seed"_a = study.search.seed, "draws"_a = study.sampling.draws,
                                "scatter"_a = study.scatter, "carried_prior"_a = to_python(study.carried_prior),
                                "text"_a = text(study.text));
}

py::object to_python(const Progress& progress) {
  return package_class("Progress")(progress.finished, progress.stage, progress.stage_done, progress.stage_tasks,
                                   progress.saved_tasks, progress.seconds, progress.seconds_left);
}

py::dict to_python(const Documents& documents) {
  return py::dict("summary"_a = text(documents.summary), "json"_a = text(documents.json), "csv"_a = text(documents.csv),
                  "html"_a = text(documents.html));
}

py::dict to_python(const Parameters& parameters, const Terms& terms) {
  py::dict values;
  for (const ParameterInfo& info : parameter_table) values[text(info.name)] = parameters[info.id];
  for (const auto& [name, value] : terms) values[text(name)] = value;
  return values;
}

py::object to_python(std::span<const LoadPoint> points, const Solution& solution, std::span<const double> lower,
                     std::span<const double> upper) {
  return package_class("Curve")("response"_a = array(solution.response), "lower"_a = array_or_none(lower),
                                "upper"_a = array_or_none(upper), "derivatives"_a = derivatives_of(solution),
                                "fields"_a = fields_of(solution), **columns_of(points));
}

}  // namespace tdtfit::python
