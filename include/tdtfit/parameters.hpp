#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace tdtfit {

enum class Parameter { T_P, s, chi0, K_rho, K, k0, k1, rho_i, chi_i };
inline constexpr std::size_t parameter_count = 9;

/// One T for each of the nine parameters.
template <class T>
struct PerParameter {
  std::array<T, parameter_count> items{};

  constexpr T& operator[](Parameter id) { return items[static_cast<std::size_t>(id)]; }
  constexpr const T& operator[](Parameter id) const { return items[static_cast<std::size_t>(id)]; }
  constexpr auto begin() const { return items.begin(); }
  constexpr auto end() const { return items.end(); }
  bool operator==(const PerParameter&) const = default;
};

using Parameters = PerParameter<double>;

/// The optional terms, which go by name: `tau_a` and `mu_slope`. One that is absent is off.
using Terms = std::map<std::string, double, std::less<>>;

/// A log-normal prior, cut off at the bounds. Without them 95 % of it lies between median / factor and median × factor.
struct Prior {
  double median = 0;
  double factor = 0;
  bool operator==(const Prior&) const = default;
};

struct ParameterInfo {
  Parameter id;
  std::string_view name;  ///< As in study files and results.
  std::string_view unit;  ///< Empty if dimensionless.
  double min;             ///< The default bounds of a fit.
  double max;
  std::string_view meaning;
};

inline constexpr PerParameter<ParameterInfo> parameter_table{{{
    {Parameter::T_P, "T_P", "K", 1.5e4, 1e5, "activation temperature of depinning"},
    {Parameter::s, "s", "", 3e-3, 0.3, "Taylor stress ratio"},
    {Parameter::chi0, "chi0", "", 0.15, 0.4, "steady-state effective temperature"},
    {Parameter::K_rho, "K_rho", "", 1, 1e4, "conversion of plastic work into dislocations"},
    {Parameter::K, "K", "", 1, 3000, "conversion of plastic work into disorder"},
    {Parameter::k0, "k0", "", 1e-8, 1e-5, "small-density cut-off in the energy of excess dislocations"},
    {Parameter::k1, "k1", "", 1e5, 1e10, "quadratic coefficient in the energy of excess dislocations"},
    {Parameter::rho_i, "rho_i", "", 1e-8, 0.1, "initial dislocation density, times (10 b)^2"},
    {Parameter::chi_i, "chi_i", "", 0.1, 0.35, "initial effective temperature"},
}}};

/// The copper of Le, Piao and Tran (arXiv:1806.04304).
inline constexpr Parameters paper_copper{{28911, 0.0156, 0.243, 49.2, 379, 4.31e-7, 1.79e8, 6e-5, 0.178}};

constexpr std::optional<Parameter> find_parameter(std::string_view name) {
  for (const ParameterInfo& info : parameter_table) {
    if (info.name == name) return info.id;
  }
  return std::nullopt;
}

}  // namespace tdtfit
