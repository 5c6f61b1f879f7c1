#include "store/study_layout.hpp"

#include <functional>
#include <optional>

// The writers take their structs apart by structured binding, so that a new field cannot be left out unnoticed.

namespace tdtfit::store {
namespace {

using hdf5::Group;

struct Units {
  const char* load;
  const char* rate;
  const char* response;
  const char* compliance;
};

Units units_of(TestKind kind) {
  return kind == TestKind::torsion ? Units{"rad", "rad/s", "N m", "rad/(N m)"} : Units{"1", "1/s", "Pa", "1/Pa"};
}

std::optional<double> read_optional(const Group& group, const std::string& name) {
  return group.has(name) ? std::optional(group.read_number(name)) : std::nullopt;
}

void require_same_length(std::size_t a, std::size_t b) {
  if (a != b) throw hdf5::Error("the columns of a test differ in length");
}

void write_setting(const Group& group, std::string_view parameter_unit, const ParameterSetting& setting) {
  const auto& [min, max, start, per_sample, prior] = setting;
  const std::string unit(parameter_unit.empty() ? "1" : parameter_unit);
  group.write_number("min", min, unit);
  group.write_number("max", max, unit);
  if (start) group.write_number("start", *start, unit);
  group.set_attribute("per_sample", per_sample ? 1 : 0);
  if (!prior) return;
  group.write_number("prior_median", prior->median, unit);
  group.write_number("prior_factor", prior->factor, "1");
}

ParameterSetting read_setting(const Group& group) {
  ParameterSetting setting{.min = group.read_number("min"),
                           .max = group.read_number("max"),
                           .start = read_optional(group, "start"),
                           .per_sample = group.attribute("per_sample") != 0};
  if (group.has("prior_median")) setting.prior = {group.read_number("prior_median"), group.read_number("prior_factor")};
  return setting;
}

void write_carried_prior(const Group& group, const CarriedPrior& prior) {
  const auto& [source, names, mean, covariance] = prior;
  group.write_text("source", source);
  write_texts(group, "names", names);
  group.write("mean", mean, "1");
  group.write("covariance", covariance, "1");
}

CarriedPrior read_carried_prior(const Group& group) {
  CarriedPrior prior{group.read_text("source"), read_texts(group, "names"), group.read("mean"),
                     group.read("covariance")};
  if (prior.mean.size() != prior.names.size() || prior.covariance.size() != prior.mean.size() * prior.mean.size()) {
    throw hdf5::Error("the parts of the carried prior differ in size");
  }
  return prior;
}

void write_rig(const Group& group, const RigUncertainty& rig, const Units& units) {
  const auto& [load_zero, response_zero, compliance] = rig;
  group.write_number("load_zero", load_zero, units.load);
  group.write_number("response_zero", response_zero, units.response);
  group.write_number("compliance", compliance, units.compliance);
}

RigUncertainty read_rig(const Group& group) {
  return {group.read_number("load_zero"), group.read_number("response_zero"), group.read_number("compliance")};
}

void write_experiment(const Group& group, const Experiment& experiment) {
  const auto& [kind, shear_modulus, burgers_vector, temperature, radius, inner_radius, length, program, adiabatic,
               density, specific_heat] = experiment;
  group.write_text("kind", kind == TestKind::torsion ? "torsion" : "uniaxial");
  group.write_number("shear_modulus", shear_modulus, "Pa");
  group.write_number("burgers_vector", burgers_vector, "m");
  group.write_number("temperature", temperature, "K");
  group.write_number("radius", radius, "m");
  group.write_number("inner_radius", inner_radius, "m");
  group.write_number("length", length, "m");
  if (adiabatic) group.write_number("adiabatic", 1, "1");
  if (density > 0) group.write_number("density", density, "kg/m^3");
  if (specific_heat > 0) group.write_number("specific_heat", specific_heat, "J/(kg K)");
  std::vector<double> ends;
  std::vector<double> rates;
  for (const auto& [end, rate] : program) {
    ends.push_back(end);
    rates.push_back(rate);
  }
  group.write("program_end", ends, units_of(kind).load);
  group.write("program_rate", rates, units_of(kind).rate);
}

Experiment read_experiment(const Group& group) {
  Experiment experiment{.kind = group.read_text("kind") == "torsion" ? TestKind::torsion : TestKind::uniaxial,
                        .shear_modulus = group.read_number("shear_modulus"),
                        .burgers_vector = group.read_number("burgers_vector"),
                        .temperature = group.read_number("temperature"),
                        .radius = group.read_number("radius"),
                        .inner_radius = group.read_number("inner_radius"),
                        .length = group.read_number("length"),
                        .adiabatic = read_optional(group, "adiabatic").value_or(0) != 0,
                        .density = read_optional(group, "density").value_or(0),
                        .specific_heat = read_optional(group, "specific_heat").value_or(0)};
  const std::vector<double> ends = group.read("program_end");
  const std::vector<double> rates = group.read("program_rate");
  require_same_length(ends.size(), rates.size());
  for (std::size_t i = 0; i < ends.size(); ++i) experiment.program.push_back({ends[i], rates[i]});
  return experiment;
}

void write_points(const Group& group, const std::vector<LoadPoint>& points, const Units& units) {
  std::vector<std::int64_t> segments;
  std::vector<double> loads;
  for (const auto& [segment, load] : points) {
    segments.push_back(static_cast<std::int64_t>(segment) + 1);
    loads.push_back(load);
  }
  group.write_integers("segment", segments);
  group.write("load", loads, units.load);
}

std::vector<LoadPoint> read_points(const Group& group) {
  const std::vector<std::int64_t> segments = group.read_integers("segment");
  const std::vector<double> loads = group.read("load");
  require_same_length(segments.size(), loads.size());
  std::vector<LoadPoint> points;
  for (std::size_t i = 0; i < loads.size(); ++i) {
    points.push_back({static_cast<std::size_t>(segments[i] - 1), loads[i]});
  }
  return points;
}

void write_test(const Group& list, const std::string& key, const Test& test) {
  const auto& [name, sample, experiment, points, measured, averaged, noise, held_out, notes, warnings, rig, condition] =
      test;
  const Units units = units_of(experiment.kind);
  const Group group = list.create_group(key);
  group.write_text("name", name);
  group.write_text("sample", sample);
  if (!condition.empty()) group.write_text("condition", condition);
  write_experiment(group, experiment);
  write_points(group, points, units);
  group.write("measured", measured, units.response);
  if (!averaged.empty()) group.write("averaged", averaged, "1");
  if (noise) group.write_number("noise", *noise, units.response);
  group.set_attribute("held_out", held_out ? 1 : 0);
  write_texts(group, "notes", notes);
  write_texts(group, "warnings", warnings);
  if (rig != RigUncertainty{}) write_rig(group.create_group("rig"), rig, units);
}

Test read_test(const Group& list, const std::string& key) {
  const Group group = list.group(key);
  Test test;
  test.name = group.read_text("name");
  test.sample = group.read_text("sample");
  if (group.has("condition")) test.condition = group.read_text("condition");
  test.experiment = read_experiment(group);
  test.points = read_points(group);
  test.measured = group.read("measured");
  require_same_length(test.points.size(), test.measured.size());
  if (group.has("averaged")) {
    test.averaged = group.read("averaged");
    require_same_length(test.points.size(), test.averaged.size());
  }
  test.noise = read_optional(group, "noise");
  test.held_out = group.attribute("held_out") != 0;
  test.notes = read_texts(group, "notes");
  test.warnings = read_texts(group, "warnings");
  if (group.has("rig")) test.rig = read_rig(group.group("rig"));
  return test;
}

}  // namespace

void write_study(const Group& group, const Study& study) {
  const auto& [name, text, parameters, tests, search, terms, scatter, carried_prior, sampling] = study;
  const auto& [starts, seed] = search;
  group.write_text("name", name);
  group.write_text("text", text);
  group.set_attribute("starts", static_cast<std::uint64_t>(starts));
  group.set_attribute("seed", seed);
  const Group settings = group.create_group("parameters");
  for (const ParameterInfo& info : parameter_table) {
    write_setting(settings.create_group(std::string(info.name)), info.unit, parameters[info.id]);
  }
  std::vector<std::string> term_names;
  for (const auto& [term, setting] : terms) {
    term_names.push_back(term);
    write_setting(settings.create_group(term), "", setting);
  }
  write_texts(group, "terms", term_names);
  if (scatter) group.write_number("scatter", *scatter, "1");
  if (carried_prior) write_carried_prior(group.create_group("prior"), *carried_prior);
  group.write_number("draws", sampling.draws, "1");
  write_list(group, "tests", tests, write_test);
}

Study read_study(const Group& group) {
  Study study;
  study.name = group.read_text("name");
  study.text = group.read_text("text");
  study.search = {.starts = static_cast<int>(group.attribute("starts")), .seed = group.attribute("seed")};
  const Group settings = group.group("parameters");
  for (const ParameterInfo& info : parameter_table) {
    study.parameters[info.id] = read_setting(settings.group(std::string(info.name)));
  }
  // Version 0.1 wrote none of these. A term that is not listed is off.
  for (const std::string& term : group.has("terms") ? read_texts(group, "terms") : std::vector<std::string>{}) {
    study.terms[term] = read_setting(settings.group(term));
  }
  study.scatter = read_optional(group, "scatter");
  if (group.has("prior")) study.carried_prior = read_carried_prior(group.group("prior"));
  study.sampling.draws = static_cast<int>(read_optional(group, "draws").value_or(study.sampling.draws));
  study.tests = read_list<Test>(group, "tests", read_test);
  return study;
}

void write_texts(const Group& parent, const std::string& name, const std::vector<std::string>& texts) {
  write_list(parent, name, texts, std::mem_fn(&Group::write_text));
}

std::vector<std::string> read_texts(const Group& parent, const std::string& name) {
  return read_list<std::string>(parent, name, std::mem_fn(&Group::read_text));
}

}  // namespace tdtfit::store
