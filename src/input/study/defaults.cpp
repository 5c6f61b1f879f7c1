#include "input/study/defaults.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "input/study/test_keys.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// Keys that a test cannot have both of.
constexpr auto rival_keys =
    std::to_array<std::pair<std::string_view, std::string_view>>({{"rate", "program"},
                                                                  {"strain", "extension"},
                                                                  {"stress", "force"},
                                                                  {"inner_radius", "inner_diameter"},
                                                                  {"radius", "diameter"},
                                                                  {"radius", "area"},
                                                                  {"radius", "width"},
                                                                  {"radius", "thickness"},
                                                                  {"diameter", "area"},
                                                                  {"diameter", "width"},
                                                                  {"diameter", "thickness"},
                                                                  {"area", "width"},
                                                                  {"area", "thickness"}});

bool applies(std::string_view key, const Setting& test, const Setting& defaults) {
  const auto states = [&](std::string_view name) { return test.find(name) != nullptr; };
  const auto is_among = [&](const auto& keys) { return std::ranges::count(keys, key) > 0; };
  const auto is_rival = [&](const auto& pair) {
    return (pair.first == key && states(pair.second)) || (pair.second == key && states(pair.first));
  };
  if (states(key) || std::ranges::any_of(rival_keys, is_rival)) return false;
  if (!states("data") && defaults.find("data") == nullptr && is_among(data_file_keys)) return false;
  const Setting* kind = test.find("kind");
  if (kind == nullptr) return true;
  if (text::fold(text::trim(kind->spelling)) == "uniaxial") return !is_among(torsion_keys);
  return !is_among(uniaxial_column_keys) && !is_among(other_uniaxial_keys);
}

}  // namespace

Setting with_defaults(const Setting& test, const Setting& defaults) {
  Setting whole = test;
  std::ranges::copy_if(defaults.children, std::back_inserter(whole.children),
                       [&](const Setting& each) { return applies(each.key, test, defaults); });
  return whole;
}

}  // namespace tdtfit::input
