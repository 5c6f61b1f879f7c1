#include "input/study/test_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "input/limits.hpp"
#include "input/study/materials.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using Type = Setting::Type;

struct MaterialKeys {
  Keys keys;
  Setting name = keys["name"];
  Setting shear_modulus = keys["shear_modulus"];
  Setting burgers_vector = keys["burgers_vector"];
};

struct TestKeys {
  Keys keys;
  Setting name = keys["name"];
  Setting sample = keys["sample"];
  Setting kind = keys["kind"];
  Setting held_out = keys["held_out"];
  Setting noise = keys["noise"];

  Setting radius = keys["radius"];
  Setting diameter = keys["diameter"];
  Setting inner_radius = keys["inner_radius"];
  Setting inner_diameter = keys["inner_diameter"];
  Setting length = keys["length"];
  Setting temperature = keys["temperature"];
  Setting shear_modulus = keys["shear_modulus"];
  Setting burgers_vector = keys["burgers_vector"];
  Setting rate = keys["rate"];
  Setting program = keys["program"];

  Setting data = keys["data"];
  Setting sheet = keys["sheet"];
  Setting rows = keys["rows"];
  Setting separator = keys["separator"];
  Setting decimal = keys["decimal"];
  Setting twist = keys["twist"];
  Setting torque = keys["torque"];
  Setting strain = keys["strain"];
  Setting stress = keys["stress"];
  Setting time = keys["time"];
  Setting range = keys["range"];
  Setting compliance = keys["compliance"];
  Setting corrections = keys["corrections"];
};

struct SegmentKeys {
  Keys keys;
  Setting twist = keys["twist"];
  Setting strain = keys["strain"];
  Setting rate = keys["rate"];
};

struct ColumnKeys {
  Keys keys;
  Setting column = keys["column"];
  Setting unit = keys["unit"];
  Setting scale = keys["scale"];
};

struct RangeKeys {
  Keys keys;
  Setting min = keys["min"];
  Setting max = keys["max"];
};

void forbid(std::initializer_list<const Setting*> settings, std::string_view why) {
  for (const Setting* setting : settings) {
    if (*setting) setting->refuse(why);
  }
}

/// A value outside these limits is a slip of the unit, whatever the metal.
double plausible(const Setting& setting, Dimension dimension, double min, double max, std::string_view usual) {
  const double value = setting.positive(dimension);
  if (value < min || value > max) {
    setting.refuse(
        fmt::format("= {} is far from the usual {}. Check the unit", text::in_quotes(setting.spelling), usual));
  }
  return value;
}

void read_material(const TestKeys& test, const Setting& table, bool required, Experiment& experiment) {
  const auto material = read_keys<MaterialKeys>(table);
  if (material.name) {
    std::vector<std::string> names;
    for (const Material& known : materials) names.emplace_back(known.name);
    const Material& chosen = materials.at(material.name.choice(names));
    experiment.shear_modulus = chosen.shear_modulus;
    experiment.burgers_vector = chosen.burgers_vector;
  }
  for (const Setting* modulus : {&material.shear_modulus, &test.shear_modulus}) {
    if (*modulus) experiment.shear_modulus = plausible(*modulus, Dimension::stress, 1e8, 2e12, "5 to 200 GPa");
  }
  for (const Setting* vector : {&material.burgers_vector, &test.burgers_vector}) {
    if (*vector) experiment.burgers_vector = plausible(*vector, Dimension::length, 5e-11, 2e-9, "0.2 to 0.4 nm");
  }
  if (!required || (experiment.shear_modulus > 0 && experiment.burgers_vector > 0)) return;
  (experiment.shear_modulus > 0 ? material.burgers_vector : material.shear_modulus)
      .refuse("is missing. Under [material], give shear_modulus and burgers_vector, or a built-in name = \"copper\"");
}

double read_radius(const Setting& radius, const Setting& diameter) {
  if (radius && diameter) diameter.refuse(fmt::format("and {} are both given. Keep one", radius.key));
  return diameter ? diameter.quantity(Dimension::length) / 2 : radius.quantity(Dimension::length);
}

void read_geometry(const TestKeys& test, bool required, Experiment& experiment) {
  const auto check_size = [](const Setting& size) { return plausible(size, Dimension::length, 1e-9, 100, "µm to m"); };
  if (required || test.radius || test.diameter) {
    experiment.radius = read_radius(test.radius, test.diameter);
    check_size(test.diameter ? test.diameter : test.radius);
  }
  if (required || test.length) experiment.length = check_size(test.length);
  if (!test.inner_radius && !test.inner_diameter) return;
  experiment.inner_radius = read_radius(test.inner_radius, test.inner_diameter);
  if (experiment.inner_radius < 0 || experiment.inner_radius >= experiment.radius) {
    (test.inner_radius ? test.inner_radius : test.inner_diameter)
        .refuse("must lie between zero and the outer size of the tube");
  }
}

/// Wire papers state the shear strain at the surface, and its rate, in place of the twist.
double twist_per_strain(const Setting& setting, const Experiment& experiment) {
  if (experiment.radius == 0 || experiment.length == 0)
    setting.refuse("as a surface strain needs the radius and length");
  return experiment.length / experiment.radius;
}

double read_rate(const Setting& rate, const Experiment& experiment) {
  if (experiment.kind == TestKind::uniaxial) return rate.positive(Dimension::strain_rate);
  if (!text::has_dimension(rate.spelling, Dimension::strain_rate)) return rate.positive(Dimension::twist_rate);
  if (rate.spelling.find("min") != std::string::npos && rate.spelling.find('%') == std::string::npos) {
    rate.refuse("per minute may mean revolutions or surface strain. Write rpm for the one, and 1/s for the other");
  }
  return rate.positive(Dimension::strain_rate) * twist_per_strain(rate, experiment);
}

double read_segment_end(const SegmentKeys& segment, const Experiment& experiment) {
  if (experiment.kind == TestKind::uniaxial) {
    forbid({&segment.twist}, "has no place in a uniaxial test. Write strain");
    return segment.strain.quantity(Dimension::strain);
  }
  if (!segment.strain) return segment.twist.quantity(Dimension::angle);
  forbid({&segment.twist}, "and strain are both given. Keep one");
  return segment.strain.quantity(Dimension::strain) * twist_per_strain(segment.strain, experiment);
}

std::vector<Segment> read_program(const Setting& setting, const Experiment& experiment) {
  if (setting.list().size() > max_segments)
    setting.refuse(fmt::format("has more than the limit of {} segments", max_segments));
  std::vector<Segment> program;
  for (const Setting& entry : setting.list()) {
    const auto segment = read_keys<SegmentKeys>(entry);
    const double end = read_segment_end(segment, experiment);
    if (end == (program.empty() ? 0 : program.back().end)) {
      entry.refuse(
          "has a segment that ends where it starts. Give the load at its end, counted from the start of the test");
    }
    program.push_back({end, read_rate(segment.rate, experiment)});
  }
  return program;
}

ColumnHint read_column(const Setting& setting) {
  ColumnHint hint;
  const auto read_place = [&](const Setting& column) {
    if (column.type == Type::text) {
      hint.name = column.text();
    } else if (column) {
      hint.index = static_cast<std::size_t>(column.integer(1, max_columns) - 1);
    }
  };
  if (setting.type != Type::table) {
    read_place(setting);
    return hint;
  }
  const auto column = read_keys<ColumnKeys>(setting);
  read_place(column.column);
  if (column.unit) hint.unit = column.unit.text();
  if (hint.unit && !text::is_unit(*hint.unit)) {
    column.unit.refuse(fmt::format("{} is not known. Write one such as deg, rad, N m, lbf in, MPa, % or s",
                                   text::in_quotes(*hint.unit)));
  }
  if (column.scale) hint.scale = column.scale.quantity(Dimension::strain);
  if (hint.scale == 0.0) column.scale.refuse("must not be zero");
  return hint;
}

TableHints read_table_hints(const TestKeys& test) {
  TableHints hints;
  if (test.sheet) hints.sheet = test.sheet.type == Type::integer ? test.sheet.spelling : test.sheet.text();
  if (test.separator)
    hints.separator = std::string_view(",;|\t ").at(test.separator.choice({",", ";", "|", "tab", "space"}));
  if (test.decimal) hints.decimal = static_cast<DecimalMark>(test.decimal.choice({".", ","}));
  if (test.rows) {
    constexpr auto most = static_cast<std::int64_t>(max_data_bytes);
    if (test.rows.list().size() != 2) test.rows.refuse("must be [first, last]: two line numbers of the data file");
    const std::int64_t first = test.rows.list()[0].integer(1, most);
    hints.first_line = static_cast<std::size_t>(first);
    hints.last_line = static_cast<std::size_t>(test.rows.list()[1].integer(first, most));
  }
  return hints;
}

void read_range(const Setting& range, Dimension load, DataRequest& request) {
  if (range.type == Type::table) {
    const auto ends = read_keys<RangeKeys>(range);
    if (ends.min) request.min_load = ends.min.quantity(load);
    if (ends.max) request.max_load = ends.max.quantity(load);
  } else if (range.type == Type::list) {
    if (range.children.size() != 2) range.refuse("must have two entries, as in [\"0 deg\", \"90 deg\"]");
    request.min_load = range.children[0].quantity(load);
    request.max_load = range.children[1].quantity(load);
  } else if (range) {
    request.max_load = range.quantity(load);
  }
  if (request.min_load >= request.max_load) range.refuse("is empty. Give the lower end first");
}

Corrections read_corrections(const Setting& setting) {
  if (setting.type == Type::boolean) return setting.boolean() ? Corrections{} : Corrections::none();
  Keys keys(setting);
  const auto on = [&](std::string_view key) {
    const Setting value = keys[key];
    return !value || value.boolean();
  };
  const Corrections corrections{.wraps = on("wraps"),
                                .spikes = on("spikes"),
                                .pauses = on("pauses"),
                                .sign = on("sign"),
                                .offset = on("offset"),
                                .slack = on("slack"),
                                .fracture = on("fracture"),
                                .reversals = on("reversals"),
                                .rate_jumps = on("rate_jumps"),
                                .repeats = on("repeats"),
                                .reduce = on("reduce")};
  keys.refuse_unknown();
  return corrections;
}

std::filesystem::path find_data(const Setting& data, const std::filesystem::path& folder) {
  std::string with_slashes = data.text();
  std::ranges::replace(with_slashes, '\\', '/');
  std::error_code error;
  for (const std::string& name : {data.text(), with_slashes}) {
    if (std::filesystem::exists(folder / name, error)) return folder / name;
  }
  const std::filesystem::path wanted = folder / with_slashes;
  std::vector<std::string> present;
  for (const auto& entry : std::filesystem::directory_iterator(wanted.parent_path() / ".", error)) {
    if (entry.path().extension() != ".toml") present.push_back(entry.path().filename().string());
  }
  std::ranges::sort(present);
  const std::string guess = text::nearest(wanted.filename().string(), present);
  data.refuse(fmt::format("names {}, which does not exist. The path is relative to the study file{}", wanted.string(),
                          guess.empty() ? "" : "; the nearest name there is " + text::in_quotes(guess)));
}

DataRequest read_data_request(const TestKeys& test, bool torsion, const std::filesystem::path& folder) {
  DataRequest request{.file = find_data(test.data, folder),
                      .table = read_table_hints(test),
                      .load = read_column(torsion ? test.twist : test.strain),
                      .response = read_column(torsion ? test.torque : test.stress),
                      .corrections = read_corrections(test.corrections)};
  if (test.time.type == Type::boolean) {
    request.use_time = test.time.boolean();
  } else {
    request.time = read_column(test.time);
  }
  read_range(test.range, torsion ? Dimension::angle : Dimension::strain, request);
  request.find_compliance = text::fold(test.compliance.spelling) == "auto";
  if (test.compliance && !request.find_compliance) {
    request.compliance = test.compliance.quantity(torsion ? Dimension::twist_per_torque : Dimension::strain_per_stress);
    if (request.compliance < 0) test.compliance.refuse("must not be negative");
  }
  return request;
}

Experiment read_experiment(const TestKeys& test, const Setting& material, bool required) {
  Experiment experiment;
  if (test.kind) experiment.kind = static_cast<TestKind>(test.kind.choice({"torsion", "uniaxial"}));
  if (experiment.kind == TestKind::torsion) {
    forbid({&test.strain, &test.stress},
           "is for kind = \"uniaxial\". In torsion, name the columns with twist and torque");
    read_geometry(test, required, experiment);
  } else {
    forbid({&test.radius, &test.diameter, &test.inner_radius, &test.inner_diameter, &test.length, &test.twist,
            &test.torque},
           "has no place in a uniaxial test, whose data are true strain and stress. Remove it");
  }
  read_material(test, material, required, experiment);
  if (required || test.temperature) experiment.temperature = test.temperature.positive(Dimension::temperature);

  if (test.rate && test.program)
    test.program.refuse("and rate are both given. Keep one: each segment has its own rate");
  if (test.rate) experiment.program = {{unbounded, read_rate(test.rate, experiment)}};
  if (test.program) experiment.program = read_program(test.program, experiment);
  if (experiment.program.empty() && !test.data)
    test.rate.refuse("is missing. Give a rate, a program, or data with a time column");
  return experiment;
}

}  // namespace

TestPlan read_test_table(const Setting& table, const Setting& material, const std::filesystem::path& folder,
                         Completeness completeness) {
  const auto keys = read_keys<TestKeys>(table);
  TestPlan plan;
  Test& test = plan.test;
  test.experiment = read_experiment(keys, material, completeness == Completeness::required);
  const bool torsion = test.experiment.kind == TestKind::torsion;
  if (keys.data) {
    plan.data = read_data_request(keys, torsion, folder);
    plan.data->place = table.place();
    plan.data->rate_required = completeness == Completeness::required;
    if (keys.rate) plan.data->rate = test.experiment.program.front().rate;
    if (keys.program) plan.data->program = test.experiment.program;
  } else {
    forbid({&keys.sheet, &keys.rows, &keys.separator, &keys.decimal, &keys.twist, &keys.torque, &keys.strain,
            &keys.stress, &keys.time, &keys.range, &keys.compliance, &keys.corrections},
           "describes a data file, and this test has none. Add data = \"FILE\", or remove the key");
  }

  if (!keys.name && !plan.data) keys.name.refuse("is missing. Add name = \"...\" to this test");
  test.name = keys.name || !plan.data ? keys.name.text() : plan.data->file.stem().string();
  test.sample = keys.sample ? keys.sample.text() : test.name;
  if (keys.noise) test.noise = keys.noise.positive(torsion ? Dimension::torque : Dimension::stress);
  test.held_out = keys.held_out && keys.held_out.boolean();
  return plan;
}

}  // namespace tdtfit::input
