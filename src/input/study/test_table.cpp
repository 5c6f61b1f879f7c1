#include "input/study/test_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "input/limits.hpp"
#include "input/study/data_keys.hpp"
#include "input/study/materials.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

struct MaterialKeys {
  Keys keys;
  Setting name = keys["name"];
  Setting shear_modulus = keys["shear_modulus"];
  Setting youngs_modulus = keys["youngs_modulus"];
  Setting burgers_vector = keys["burgers_vector"];
  Setting density = keys["density"];
  Setting specific_heat = keys["specific_heat"];
};

struct SegmentKeys {
  Keys keys;
  Setting twist = keys["twist"];
  Setting strain = keys["strain"];
  Setting rate = keys["rate"];
};

/// A value outside these limits is a slip of the unit, whatever the metal.
struct Plausible {
  Dimension dimension;
  double min;
  double max;
  std::string_view usual;
};

constexpr Plausible any_modulus{Dimension::stress, 1e8, 2e12, "5 to 400 GPa"};
constexpr Plausible any_burgers_vector{Dimension::length, 5e-11, 2e-9, "0.2 to 0.4 nm"};
constexpr Plausible any_density{Dimension::density, 300, 3e4, "2000 to 20000 kg/m^3"};
constexpr Plausible any_specific_heat{Dimension::specific_heat, 5, 1e4, "100 to 1000 J/(kg K)"};
constexpr Plausible any_size{Dimension::length, 1e-9, 100, "µm to m"};
constexpr Plausible any_area{Dimension::area, 1e-18, 1, "µm² to cm²"};

/// `otherwise` if the setting is absent.
double read_value(const Setting& setting, const Plausible& plausible, double otherwise = 0) {
  if (!setting) return otherwise;
  const double value = setting.positive(plausible.dimension);
  if (value < plausible.min || value > plausible.max) {
    setting.refuse(fmt::format("= {} is far from the usual {}. Check the unit", text::in_quotes(setting.spelling),
                               plausible.usual));
  }
  return value;
}

Material built_in_material(const Setting& name) {
  if (!name) return {};
  std::vector<std::string> names;
  for (const Material& known : materials) names.emplace_back(known.name);
  return materials.at(name.choice(names));
}

/// Gives Young's modulus, which serves only to judge a curve's elastic slope.
double read_material(const TestKeys& test, const Setting& table, bool required, Experiment& experiment) {
  const auto material = read_keys<MaterialKeys>(table);
  const Material built_in = built_in_material(material.name);
  const auto most_specific = [](const Setting& own, const Setting& common, const Plausible& plausible, double usual) {
    return read_value(own, plausible, read_value(common, plausible, usual));
  };
  experiment.shear_modulus =
      most_specific(test.shear_modulus, material.shear_modulus, any_modulus, built_in.shear_modulus);
  experiment.burgers_vector =
      most_specific(test.burgers_vector, material.burgers_vector, any_burgers_vector, built_in.burgers_vector);
  if (required && (experiment.shear_modulus == 0 || experiment.burgers_vector == 0)) {
    const Setting& missing = experiment.shear_modulus > 0 ? material.burgers_vector : material.shear_modulus;
    (material.name.flag.empty() ? missing : material.name)
        .refuse_missing("Under [material], give shear_modulus and burgers_vector, or a built-in name = \"copper\"");
  }

  experiment.adiabatic = test.adiabatic && test.adiabatic.boolean();
  experiment.density = read_value(material.density, any_density);
  experiment.specific_heat = read_value(material.specific_heat, any_specific_heat);
  if (experiment.adiabatic && !(material.density && material.specific_heat)) {
    (material.density ? material.specific_heat : material.density)
        .refuse_missing("An adiabatic test needs density and specific_heat under [material]");
  }
  return most_specific(test.youngs_modulus, material.youngs_modulus, any_modulus,
                       2 * (1 + built_in.poisson_ratio) * experiment.shear_modulus);
}

const Setting& either(const Setting& radius, const Setting& diameter) {
  if (radius && diameter) diameter.refuse(fmt::format("and {} are both given. Keep one", radius.name()));
  return diameter ? diameter : radius;
}

/// The sizes that a test states. The others are zero.
struct Sizes {
  double radius = 0;
  double inner_radius = 0;
  double length = 0;
  double area = 0;
};

Sizes read_sizes(const TestKeys& test) {
  Sizes sizes{.radius = read_value(either(test.radius, test.diameter), any_size) / (test.diameter ? 2 : 1),
              .length = read_value(test.length, any_size)};
  if (const Setting& bore = either(test.inner_radius, test.inner_diameter)) {
    sizes.inner_radius = bore.quantity(Dimension::length) / (test.inner_diameter ? 2 : 1);
    if (sizes.inner_radius < 0 || sizes.inner_radius >= sizes.radius)
      bore.refuse("must lie between zero and the outer size of the tube");
  }
  constexpr std::string_view twice = "gives the cross-section a second time. Keep one of diameter, width and area";
  if (sizes.radius > 0) forbid({&test.width, &test.thickness, &test.area}, twice);
  if (test.area) forbid({&test.width, &test.thickness}, twice);
  if (!test.width != !test.thickness)
    (test.width ? test.thickness : test.width).refuse_missing("A flat specimen needs its width and its thickness");
  sizes.area = std::numbers::pi * (sizes.radius * sizes.radius - sizes.inner_radius * sizes.inner_radius) +
               read_value(test.width, any_size) * read_value(test.thickness, any_size) +
               read_value(test.area, any_area);
  return sizes;
}

/// Wire papers state the shear strain at the surface, and its rate, in place of the twist.
double twist_per_strain(const Setting& setting, const Experiment& experiment) {
  if (experiment.radius == 0 || experiment.length == 0)
    setting.refuse(
        "as a surface strain needs the radius and length. For tension or compression, state kind = \"uniaxial\"");
  return experiment.length / experiment.radius;
}

double read_rate(const Setting& rate, const Experiment& experiment, const Sizes& sizes) {
  if (experiment.kind == TestKind::uniaxial) {
    if (!text::has_dimension(rate.spelling, Dimension::speed)) return rate.positive(Dimension::strain_rate);
    if (sizes.length == 0) rate.refuse("as the speed of the crosshead needs the length of the specimen");
    return rate.positive(Dimension::speed) / sizes.length;
  }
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

std::vector<Segment> read_program(const Setting& setting, const Experiment& experiment, const Sizes& sizes) {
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
    program.push_back({end, read_rate(segment.rate, experiment, sizes)});
  }
  return program;
}

TestKind read_kind(const TestKeys& test, const Setting& table) {
  const auto kind = test.kind ? static_cast<TestKind>(test.kind.choice({"torsion", "uniaxial"})) : TestKind::torsion;
  if (kind == TestKind::uniaxial) {
    forbid(table, torsion_keys, "has no place in a uniaxial test. Remove it");
    return kind;
  }
  forbid(table, uniaxial_column_keys, "is for kind = \"uniaxial\". In torsion, name the columns with twist and torque");
  forbid(table, other_uniaxial_keys, "is for kind = \"uniaxial\"");
  return kind;
}

/// All but the material.
Experiment read_experiment(const TestKeys& test, TestKind kind, const Sizes& sizes, bool required) {
  Experiment experiment{.kind = kind};
  if (kind == TestKind::torsion) {
    if (required && sizes.radius == 0) test.radius.refuse_missing("Add radius = \"VALUE UNIT\", or diameter");
    if (required && sizes.length == 0) test.length.refuse_missing("Add length = \"VALUE UNIT\", the gauge length");
    experiment.radius = sizes.radius;
    experiment.inner_radius = sizes.inner_radius;
    experiment.length = sizes.length;
  }
  if (test.temperature.type == Setting::Type::table) {
    if (!test.data) test.temperature.refuse("names a column, and this test has no data file. State its value");
  } else if (required || test.temperature) {
    experiment.temperature = test.temperature.positive(Dimension::temperature);
  }

  if (test.rate && test.program)
    test.program.refuse("and rate are both given. Keep one: each segment has its own rate");
  if (test.rate) experiment.program = {{unbounded, read_rate(test.rate, experiment, sizes)}};
  if (test.program) experiment.program = read_program(test.program, experiment, sizes);
  if (experiment.program.empty() && !test.data)
    test.rate.refuse_missing("Give a rate, a program, or data with a time column");
  return experiment;
}

}  // namespace

TestPlan read_test_table(const Setting& table, const Setting& material, const std::filesystem::path& folder,
                         Completeness completeness) {
  const auto keys = read_keys<TestKeys>(table);
  TestPlan plan;
  Test& test = plan.test;
  const bool required = completeness == Completeness::required;
  const TestKind kind = read_kind(keys, table);
  const bool torsion = kind == TestKind::torsion;
  const Sizes sizes = read_sizes(keys);
  test.experiment = read_experiment(keys, kind, sizes, required);
  const double youngs_modulus = read_material(keys, material, required, test.experiment);
  if (keys.data) {
    plan.data = read_data_request(keys, kind, folder, {sizes.area, sizes.length, youngs_modulus});
    if (table.line > 0) plan.data->place = table.place();
    plan.data->rate_required = required;
    if (keys.rate) plan.data->rate = test.experiment.program.front().rate;
    if (keys.program) plan.data->program = test.experiment.program;
  } else {
    forbid(table, data_file_keys,
           "describes a data file, and this test has none. Add data = \"FILE\", or remove the key");
  }

  if (!keys.name && !plan.data) keys.name.refuse_missing("Add name = \"...\" to this test");
  test.name = keys.name || !plan.data ? keys.name.text() : plan.data->file.stem().string();
  test.sample = keys.sample ? keys.sample.text() : test.name;
  if (keys.condition) test.condition = keys.condition.text();
  if (keys.noise) test.noise = keys.noise.positive(torsion ? Dimension::torque : Dimension::stress);
  test.held_out = keys.held_out && keys.held_out.boolean();
  return plan;
}

}  // namespace tdtfit::input
