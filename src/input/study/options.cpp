#include "input/study/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "input/channels/record.hpp"
#include "input/channels/roles.hpp"
#include "input/channels/uniaxial.hpp"
#include "input/corrections/pipeline.hpp"
#include "input/study/data_keys.hpp"
#include "input/study/parameters_table.hpp"
#include "tdtfit/errors.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

constexpr std::string_view room_temperature = "298 K";

constexpr auto option_table = std::to_array<CurveOption>({
    {"--material", "material.name", "A built-in material, such as copper, aluminium, nickel or steel"},
    {"--shear-modulus", "material.shear_modulus", "Such as 48GPa"},
    {"--youngs-modulus", "material.youngs_modulus", "To judge a uniaxial curve's elastic slope by, such as 130GPa"},
    {"--burgers-vector", "material.burgers_vector", "Such as 0.255nm"},
    {"--density", "material.density", "For --adiabatic, such as 8960kg/m^3"},
    {"--specific-heat", "material.specific_heat", "For --adiabatic, such as 385J/kgK"},
    {"--kind", "kind", "torsion or uniaxial (default: as the options and the columns show)"},
    {"--measure", "measure", "What the strain and stress columns hold: true or engineering"},
    {"--loading", "loading", "tension or compression"},
    {"--radius", "radius", "Such as 6.35mm"},
    {"--diameter", "diameter", "In place of the radius"},
    {"--inner-radius", "inner_radius", "Of a tube"},
    {"--inner-diameter", "inner_diameter", "Of a tube"},
    {"--width", "width", "Of a flat specimen"},
    {"--thickness", "thickness", "Of a flat specimen"},
    {"--area", "area", "The cross-section of any other specimen, such as 20mm^2"},
    {"--length", "length", "The gauge length, such as 17.6mm"},
    {"--temperature", "temperature", "Such as 473K or 25C (default: 298 K)"},
    {"--adiabatic", "adiabatic", "Plastic work heats the specimen, as in a fast test", true},
    {"--rate", "rate", "Such as 0.25deg/s, 2rpm, 0.001/s or 5mm/min (default: from the time column)"},
    {"--noise", "noise", "The scatter of the torque or stress, such as 0.1Nm"},
    {"--sheet", "sheet", "The worksheet of a workbook"},
    {"--rows", "rows", "The lines that hold the numbers, as FIRST:LAST"},
    {"--split-by", "split_by", "The columns that tell several tests apart, such as Temperature,Rate"},
    {"--separator", "separator", "Between cells: , ; | tab or space"},
    {"--decimal", "decimal", "The decimal mark: . or ,"},
    {"--twist-column", "twist.column", "A name, or a position from 1"},
    {"--twist-unit", "twist.unit", "Such as deg, rad or rev"},
    {"--twist-scale", "twist.scale", "A factor on the column; the unit is that of the product"},
    {"--torque-column", "torque.column", "A name, or a position from 1"},
    {"--torque-unit", "torque.unit", "Such as Nm, Nmm or lbf.in"},
    {"--torque-scale", "torque.scale", "A factor on the column; the unit is that of the product"},
    {"--shear-stress", "shear_stress", "How a shear stress was derived from the torque: elastic, uniform or surface"},
    {"--strain-column", "strain.column", "Of a uniaxial test"},
    {"--strain-unit", "strain.unit", "% or 1"},
    {"--strain-scale", "strain.scale", "A factor on the column"},
    {"--strain-plastic", "strain.plastic", "The strain lacks its elastic part", true},
    {"--stress-column", "stress.column", "Of a uniaxial test"},
    {"--stress-unit", "stress.unit", "Such as MPa"},
    {"--stress-scale", "stress.scale", "A factor on the column"},
    {"--extension-column", "extension.column", "In place of the strain, with --length"},
    {"--extension-unit", "extension.unit", "Such as mm"},
    {"--extension-scale", "extension.scale", "A factor on the column"},
    {"--force-column", "force.column", "In place of the stress, with the cross-section"},
    {"--force-unit", "force.unit", "Such as N or kN"},
    {"--force-scale", "force.scale", "A factor on the column"},
    {"--time-column", "time.column", "A name, or a position from 1"},
    {"--time-unit", "time.unit", "Such as s or min"},
    {"--time-scale", "time.scale", "A factor on the column"},
    {"--temperature-column", "temperature.column", "In place of --temperature: its value where loading starts"},
    {"--temperature-unit", "temperature.unit", "K, C or F"},
    {"--range", "range", "The twist or strain to fit, as MAX or MIN:MAX, such as 0deg:90deg"},
    {"--compliance", "compliance", "The rig's give, such as 0.02deg/Nm, or auto"},
    {"--preload", "corrections.preload", "A torque in the first row is a preload, and no offset", true},
    {"--no-correction", "corrections", "Corrections to leave out, such as slack,fracture, or all"},
});

std::optional<std::string> value_of(const CurveOptions& options, std::string_view flag) {
  const auto found = options.find(flag);
  return found == options.end() ? std::nullopt : found->second;
}

bool measures_temperature(const CurveOptions& options) {
  return value_of(options, "--temperature-column") || value_of(options, "--temperature-unit");
}

using Type = Setting::Type;

std::vector<std::string_view> items_in(std::string_view list, std::string_view separators) {
  std::vector<std::string_view> items;
  for (std::size_t begin = 0; begin <= list.size();) {
    const std::size_t end = std::min(list.find_first_of(separators, begin), list.size());
    items.push_back(text::trim(list.substr(begin, end - begin)));
    begin = end + 1;
  }
  return items;
}

void turn_off(Setting& corrections, std::string_view names) {
  if (names == "all") return corrections.set_switch(false);
  corrections.type = Type::table;
  for (const std::string_view name : items_in(names, ",")) corrections.entry(name).set_switch(false);
}

void set_value(Setting& setting, const CurveOption& option, std::string_view value) {
  const std::size_t colon = value.find(':');
  if (option.key == "corrections") {
    turn_off(setting, value);
  } else if (option.is_switch && (value == "true" || value == "false")) {
    setting.set_switch(value == "true");
  } else if (option.key == "split_by" || ((option.key == "range" || option.key == "rows") && colon != text::npos)) {
    const Setting blank = setting;
    setting.type = Type::list;
    for (const std::string_view item : items_in(value, option.key == "split_by" ? ":," : ":"))
      setting.children.emplace_back(blank).set_text_or_position(item);
  } else if (option.key.ends_with("column")) {
    setting.set_text_or_position(value);
  } else {
    setting.set_text(value);
  }
}

/// The kind that the given options imply, if they do.
std::optional<std::string> kind_from(const CurveOptions& options) {
  const auto any_given = [&](std::initializer_list<std::string_view> starts) {
    return std::ranges::any_of(options, [&](const auto& option) {
      return option.second && std::ranges::any_of(starts, [&](auto start) { return option.first.starts_with(start); });
    });
  };
  if (any_given({"--twist-", "--torque-", "--shear-stress"})) return "torsion";
  if (any_given({"--strain-", "--stress-", "--force-", "--extension-", "--measure", "--loading", "--width", "--area"}))
    return "uniaxial";
  return std::nullopt;
}

/// Torsion is the default, but a strain rate without the size of a bar speaks against it.
bool is_kind_in_doubt(const Table& table, const CurveOptions& options) {
  const std::string rate = value_of(options, "--rate").value_or("");
  const bool sized =
      (value_of(options, "--radius") || value_of(options, "--diameter")) && value_of(options, "--length");
  return !value_of(options, "--kind") && !kind_from(options) && likeliest_columns(table, Role::torque).empty() &&
         (text::has_dimension(rate, Dimension::speed) || (text::has_dimension(rate, Dimension::strain_rate) && !sized));
}

/// Asks too for all that a test in tension or compression would need.
void ask_for_kind(const std::filesystem::path& file, const Table& table, CurveOptions options) {
  options["--kind"] = "uniaxial";
  options["--rate"].reset();
  Questions questions;
  questions.ask(
      "nothing shows the kind of test. The rate suggests tension or compression; torsion needs --kind torsion, "
      "--radius and --length.",
      {{"kind", "\"uniaxial\""}});
  const StudyPlan plan = plan_study(curve_settings(file, options), "", Completeness::optional);
  Form form;
  uniaxial_channels(table, plan.tests.front().data.value(), form, questions);
  questions.throw_if_any(table);
}

}  // namespace

std::span<const CurveOption> curve_option_table() { return option_table; }

bool is_study_file(const std::filesystem::path& file) { return text::fold(file.extension().string()) == ".toml"; }

Setting curve_settings(const std::filesystem::path& curve, const CurveOptions& options) {
  const Setting blank{.type = Type::table, .file = curve.string(), .line = 0};
  Setting material = blank;
  Setting test = blank;
  test.entry("name").set_text(curve.stem().string());
  test.entry("data").set_text(curve.string());
  test.entry("data").spelling = curve.string();  // A file's name need not be UTF-8.
  for (const CurveOption& option : option_table) {
    auto value = value_of(options, option.flag);
    if (option.key == "temperature" && measures_temperature(options)) {
      if (!value) continue;
      throw InputError(fmt::format("{}: --temperature and its column are both given. Keep one", blank.file));
    }
    if (!value && option.key == "temperature") value = room_temperature;
    const std::size_t dot = option.key.find('.');
    const std::string_view outer = option.key.substr(0, dot);
    Setting* table = outer == "material" ? &material : &test;
    if (dot != text::npos && table == &test) {
      if (!value) continue;
      table = &test.entry(outer);
      table->type = Type::table;
      table->flag = option.flag;
    }
    // An option that is not given leaves an absent setting, by which a complaint can name it.
    Setting& setting = table->entry(option.key.substr(dot + 1));
    setting.flag = option.flag;
    setting.help = option.help;
    if (value) set_value(setting, option, *value);
  }
  material.key = "material";
  Setting root = blank;
  root.children = {material, {.type = Type::list, .file = blank.file, .line = 0, .key = "test", .children = {test}}};
  return root;
}

CurveStudy open_curve(const std::filesystem::path& file, CurveOptions options, Completeness completeness) {
  if (std::error_code error; !std::filesystem::exists(file, error))
    throw InputError(fmt::format("{}: there is no such file. Check the name", file.string()));
  Setting settings = curve_settings(file, options);
  Table table = open_table(file, read_table_hints(read_keys<TestKeys>(settings.entry("test").children.front())), "");
  if (!options["--kind"] && kind_from(options).value_or(looks_uniaxial(table) ? "uniaxial" : "torsion") == "uniaxial") {
    options["--kind"] = "uniaxial";
    settings = curve_settings(file, options);
  }
  if (is_kind_in_doubt(table, options)) ask_for_kind(file, table, options);
  StudyPlan plan = plan_study(settings, "", completeness);
  plan.study.name = text::as_utf8(file.stem().string());
  plan.study.text = to_toml(settings);
  const bool assumed = completeness == Completeness::required && !options["--temperature"];
  for (auto& [test, data] : plan.tests) {
    if (assumed && test.experiment.temperature == text::parse_quantity(room_temperature, Dimension::temperature, ""))
      test.notes.push_back(
          fmt::format("The temperature is taken as {}; --temperature sets another.", room_temperature));
  }
  return {std::move(options), std::move(plan), std::move(table)};
}

StudyPlan plan_study_file(const std::filesystem::path& file, const CurveOptions& options) {
  for (const auto& [flag, value] : options) {
    if (value)
      throw InputError(fmt::format("{}: {} describes a bare data file. Set it in the study file", file.string(), flag));
  }
  return plan_study(read_study_text(file), file);
}

Study load_study_or_curve(const std::filesystem::path& file, const CurveOptions& options) {
  if (is_study_file(file)) return carry_out(plan_study_file(file, options));
  CurveStudy curve = open_curve(file, options, Completeness::required);
  if (curve.is_split()) return carry_out(curve.plan);
  const auto& [test, data] = curve.plan.tests.front();
  Study study = curve.plan.study;
  study.tests = {with_corrected_curve(test, read_curve(std::move(curve.table), *data, test.experiment).curve, *data)};
  check_feasible(study, study.tests.front(), curve.plan.parameters);
  return study;
}

}  // namespace tdtfit::input
