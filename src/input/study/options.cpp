#include "input/study/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

constexpr std::string_view room_temperature = "298 K";
constexpr std::string_view generated_name = "command line";

constexpr auto option_table = std::to_array<CurveOption>({
    {"--material", "material.name", "A built-in material, such as copper, aluminium, nickel or steel"},
    {"--shear-modulus", "material.shear_modulus", "Such as 48GPa"},
    {"--burgers-vector", "material.burgers_vector", "Such as 0.255nm"},
    {"--kind", "kind", "torsion (the default) or uniaxial"},
    {"--radius", "radius", "Such as 6.35mm"},
    {"--diameter", "diameter", "In place of the radius"},
    {"--inner-radius", "inner_radius", "Of a tube"},
    {"--inner-diameter", "inner_diameter", "Of a tube"},
    {"--length", "length", "The gauge length, such as 17.6mm"},
    {"--temperature", "temperature", "Such as 473K or 25C (default: 298 K)"},
    {"--rate", "rate", "Such as 0.25deg/s, 2rpm or 0.001/s (default: from the time column)"},
    {"--noise", "noise", "The scatter of the torque or stress, such as 0.1Nm"},
    {"--sheet", "sheet", "The worksheet of a workbook"},
    {"--rows", "rows", "The lines that hold the numbers, as FIRST:LAST"},
    {"--separator", "separator", "Between cells: , ; | tab or space"},
    {"--decimal", "decimal", "The decimal mark: . or ,"},
    {"--twist-column", "twist.column", "A name, or a position from 1"},
    {"--twist-unit", "twist.unit", "Such as deg, rad or rev"},
    {"--twist-scale", "twist.scale", "A factor on the column; the unit is that of the product"},
    {"--torque-column", "torque.column", "A name, or a position from 1"},
    {"--torque-unit", "torque.unit", "Such as Nm, Nmm or lbf.in"},
    {"--torque-scale", "torque.scale", "A factor on the column; the unit is that of the product"},
    {"--strain-column", "strain.column", "Of a uniaxial test"},
    {"--strain-unit", "strain.unit", "% or 1"},
    {"--stress-column", "stress.column", "Of a uniaxial test"},
    {"--stress-unit", "stress.unit", "Such as MPa"},
    {"--time-column", "time.column", "A name, or a position from 1"},
    {"--time-unit", "time.unit", "Such as s or min"},
    {"--range", "range", "The twist or strain to fit, as MAX or MIN:MAX, such as 0deg:90deg"},
    {"--compliance", "compliance", "The rig's give, such as 0.02deg/Nm, or auto"},
    {"--no-correction", "corrections", "Corrections to leave out, such as slack,fracture, or all"},
});

std::optional<std::string> value_of(const CurveOptions& options, std::string_view flag) {
  const auto found = options.find(flag);
  return found == options.end() ? std::nullopt : found->second;
}

std::string toml_scalar(std::string_view text) {
  const bool integer = !text.empty() && text.size() < 10 && text[0] != '0' && std::ranges::all_of(text, text::is_digit);
  return integer ? std::string(text) : text::toml_string(text);
}

std::string toml_value(std::string_view key, std::string_view text) {
  if (key == "corrections") {
    if (text == "all") return "false";
    std::string switches = text::toml_string(text);
    text::replace_all(switches, ",", "\" = false, \"");
    return fmt::format("{{ {} = false }}", switches);
  }
  const std::size_t colon = text.find(':');
  if ((key == "range" || key == "rows") && colon != std::string_view::npos) {
    return fmt::format("[{}, {}]", toml_scalar(text.substr(0, colon)), toml_scalar(text.substr(colon + 1)));
  }
  return key.ends_with("column") ? toml_scalar(text) : text::toml_string(text);
}

/// The user wrote no study file, so a complaint about one of its lines should name the option behind it.
[[noreturn]] void refuse_option(std::string message, const std::filesystem::path& curve) {
  if (message.starts_with(generated_name)) message.erase(0, message.find(": ") + 2);
  const std::string key = message.substr(0, message.find_first_of(" :"));
  const auto* option = std::ranges::find_if(option_table, [&](const CurveOption& candidate) {
    return candidate.key == key || candidate.key == "material." + key;
  });
  if (option != option_table.end() && message.find(" is missing") == key.size()) {
    const CurveOption& wanted = option->key.starts_with("material") ? option_table.front() : *option;
    message = fmt::format("{} is missing ({})", wanted.flag, wanted.help);
  } else if (option != option_table.end()) {
    message.replace(0, key.size(), option->flag);
  }
  throw InputError(fmt::format("{}: {}", curve.string(), message));
}

}  // namespace

std::span<const CurveOption> curve_option_table() { return option_table; }

bool is_study_file(const std::filesystem::path& file) { return text::fold(file.extension().string()) == ".toml"; }

std::string curve_study_text(const std::filesystem::path& curve, const CurveOptions& options) {
  constexpr std::string_view material_table = "material.";
  std::string material = "[material]\n";
  std::string test = fmt::format("[[test]]\nname = {}\ndata = {}\n", text::toml_string(curve.stem().string()),
                                 text::toml_string(curve.string()));
  for (const CurveOption& option : option_table) {
    auto value = value_of(options, option.flag);
    if (!value && option.key == "temperature") value = room_temperature;
    if (!value) continue;
    const bool of_material = option.key.starts_with(material_table);
    (of_material ? material : test) += fmt::format(
        "{} = {}\n", option.key.substr(of_material ? material_table.size() : 0), toml_value(option.key, *value));
  }
  return material + "\n" + test;
}

StudyPlan plan_study_or_curve(const std::filesystem::path& file, const CurveOptions& options,
                              Completeness completeness) {
  if (is_study_file(file)) {
    for (const auto& [flag, value] : options) {
      if (value)
        throw InputError(
            fmt::format("{}: {} describes a bare data file. Set it in the study file", file.string(), flag));
    }
    return plan_study(read_study_text(file), file, completeness);
  }
  if (std::error_code error; !std::filesystem::exists(file, error)) {
    throw InputError(fmt::format("{}: there is no such file. Check the name", file.string()));
  }
  try {
    StudyPlan plan = plan_study(curve_study_text(file, options), generated_name, completeness);
    auto& [test, data] = plan.tests.front();
    plan.study.name = test.name;
    if (data) data->place.clear();
    if (completeness == Completeness::required && !value_of(options, "--temperature")) {
      test.notes.push_back(
          fmt::format("The temperature is taken as {}; --temperature sets another.", room_temperature));
    }
    return plan;
  } catch (const InputError& error) {
    refuse_option(error.what(), file);
  }
}

Study load_study_or_curve(const std::filesystem::path& file, const CurveOptions& options) {
  return carry_out(plan_study_or_curve(file, options, Completeness::required));
}

}  // namespace tdtfit::input
