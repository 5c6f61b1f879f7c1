#pragma once

#include <array>
#include <initializer_list>
#include <span>
#include <string_view>

#include "input/study/settings.hpp"

namespace tdtfit::input {

/// The keys of a [[test]].
struct TestKeys {
  Keys keys;
  Setting name = keys["name"];
  Setting sample = keys["sample"];
  Setting condition = keys["condition"];
  Setting kind = keys["kind"];
  Setting held_out = keys["held_out"];
  Setting noise = keys["noise"];

  Setting radius = keys["radius"];
  Setting diameter = keys["diameter"];
  Setting inner_radius = keys["inner_radius"];
  Setting inner_diameter = keys["inner_diameter"];
  Setting width = keys["width"];
  Setting thickness = keys["thickness"];
  Setting area = keys["area"];
  Setting length = keys["length"];
  Setting temperature = keys["temperature"];
  Setting adiabatic = keys["adiabatic"];
  Setting shear_modulus = keys["shear_modulus"];
  Setting youngs_modulus = keys["youngs_modulus"];
  Setting burgers_vector = keys["burgers_vector"];
  Setting rate = keys["rate"];
  Setting program = keys["program"];

  Setting data = keys["data"];
  Setting split_by = keys["split_by"];
  Setting sheet = keys["sheet"];
  Setting rows = keys["rows"];
  Setting separator = keys["separator"];
  Setting decimal = keys["decimal"];
  Setting twist = keys["twist"];
  Setting torque = keys["torque"];
  Setting strain = keys["strain"];
  Setting stress = keys["stress"];
  Setting force = keys["force"];
  Setting extension = keys["extension"];
  Setting time = keys["time"];
  Setting measure = keys["measure"];
  Setting loading = keys["loading"];
  Setting shear_stress = keys["shear_stress"];
  Setting range = keys["range"];
  Setting compliance = keys["compliance"];
  Setting corrections = keys["corrections"];
};

// The keys that only some tests may have.
inline constexpr auto torsion_keys = std::to_array<std::string_view>({"twist", "torque", "shear_stress"});
inline constexpr auto uniaxial_column_keys =
    std::to_array<std::string_view>({"strain", "stress", "force", "extension"});
inline constexpr auto other_uniaxial_keys =
    std::to_array<std::string_view>({"measure", "loading", "width", "thickness", "area"});
inline constexpr auto data_file_keys = std::to_array<std::string_view>(
    {"split_by", "sheet", "rows", "separator", "decimal", "twist", "torque", "strain", "stress", "force", "extension",
     "time", "measure", "loading", "shear_stress", "range", "compliance", "corrections"});

/// Refuses the first of these keys that a table gives.
inline void forbid(const Setting& table, std::span<const std::string_view> keys, std::string_view why) {
  for (const std::string_view key : keys) {
    if (const Setting* setting = table.find(key)) setting->refuse(why);
  }
}

/// Refuses the first of these settings that is given.
inline void forbid(std::initializer_list<const Setting*> settings, std::string_view why) {
  for (const Setting* setting : settings) {
    if (*setting) setting->refuse(why);
  }
}

}  // namespace tdtfit::input
