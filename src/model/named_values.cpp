#include "model/named_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string>

#include "tdtfit/errors.hpp"

namespace tdtfit::model {
namespace {

constexpr ParameterSpec from_paper(Parameter id, Prior prior, Role role, Safer safer) {
  const ParameterInfo& info = parameter_table[id];
  return {info.name, info.unit, info.meaning, info.min, info.max, paper_copper[id], prior, role, safer, {}};
}

constexpr std::array table = {from_paper(Parameter::T_P, {40000, 2.5}, Role::flow, Safer::higher),
                              from_paper(Parameter::s, {0.03, 3}, Role::flow, Safer::lower),
                              from_paper(Parameter::chi0, {0.25, 1.15}, Role::flow, Safer::neither),
                              from_paper(Parameter::K_rho, {100, 30}, Role::flow, Safer::lower),
                              from_paper(Parameter::K, {200, 10}, Role::flow, Safer::neither),
                              from_paper(Parameter::k0, {4e-7, 10}, Role::back_stress, Safer::neither),
                              from_paper(Parameter::k1, {2e8, 30}, Role::back_stress, Safer::neither),
                              from_paper(Parameter::rho_i, {1e-4, 300}, Role::initial_state, Safer::lower),
                              from_paper(Parameter::chi_i, {0.2, 1.4}, Role::initial_state, Safer::higher),
                              ParameterSpec{"tau_a",
                                            "",
                                            "athermal stress, over the shear modulus",
                                            1e-6,
                                            0.03,
                                            1e-3,
                                            {1e-3, 20},
                                            Role::flow,
                                            Safer::neither,
                                            0.0},
                              ParameterSpec{"mu_slope",
                                            "",
                                            "share of the shear modulus that is lost in 1000 K",
                                            0.01,
                                            1,
                                            0.4,
                                            {0.4, 2.5},
                                            Role::flow,
                                            Safer::lower,
                                            0.0}};

// Just clear of 2, where the back stress has no stiffness left. k0 goes first because the torque hardly feels it.
constexpr std::array product_bounds = {
    ProductBound{static_cast<std::size_t>(Parameter::k0), static_cast<std::size_t>(Parameter::k1), 2.02}};

}  // namespace

const LawInfo& tdt_info() {
  static constexpr LawInfo info{table, product_bounds};
  return info;
}

Values values_of(const Parameters& parameters, const Terms& terms) {
  const LawInfo& law = tdt_info();
  Values values = law.completed(parameters.items);
  for (const auto& [name, value] : terms) {
    const auto row = law.find(name);
    if (!row || !law[*row].optional()) {
      std::string known;
      for (const ParameterSpec& spec : law.parameters) {
        if (spec.optional()) known += fmt::format("{}{}", known.empty() ? "" : ", ", spec.name);
      }
      throw InputError(fmt::format("there is no optional term \"{}\"; the terms are {}", name, known));
    }
    values[*row] = value;
  }
  return values;
}

Parameters parameters_of(std::span<const double> values) {
  Parameters parameters;
  std::ranges::copy(values.first(parameter_count), parameters.items.begin());
  return parameters;
}

Terms terms_of(std::span<const double> values) {
  Terms terms;
  for (std::size_t row = parameter_count; row < values.size(); ++row) {
    const ParameterSpec& spec = tdt_info()[row];
    if (values[row] != spec.neutral) terms.emplace(spec.name, values[row]);
  }
  return terms;
}

}  // namespace tdtfit::model
