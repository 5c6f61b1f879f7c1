#include "model/steady_flow.hpp"

#include <cmath>

#include "model/equations.hpp"
#include "model/laws/tdt.hpp"
#include "model/named_values.hpp"

namespace tdtfit::model {
namespace {

/// τ = μ s √ρ ν
double stress_at(const SteadyFlow& flow, const Parameters& parameters, double rho, double modulus) {
  return modulus * parameters[Parameter::s] * std::sqrt(rho) * nu(parameters, flow.temperature, rho, flow.rate);
}

}  // namespace

double SteadyFlow::yield_stress(const Values& values, double modulus) const {
  const Parameters parameters = parameters_of(values);
  return stress_at(*this, parameters, parameters[Parameter::rho_i], modulus);
}

// dτ/dβ = μ s (ν − 1/ln(√ρ/(t₀γ̇))) d√ρ/dβ
double SteadyFlow::initial_hardening(const Values& values, double modulus) const {
  const Parameters parameters = parameters_of(values);
  const double rho = parameters[Parameter::rho_i];
  const double initial_nu = nu(parameters, temperature, rho, rate);
  const auto law = make_flow_law(parameters, temperature, 1, rate, rate);
  const auto point = flow_point(law, {initial_nu, std::sqrt(rho), parameters[Parameter::chi_i]});
  return modulus * law.s * (initial_nu - 1 / point.log_ratio) * point.rates[1] / point.flow;
}

double SteadyFlow::saturation_stress(const Values& values, double modulus) const {
  const Parameters parameters = parameters_of(values);
  return stress_at(*this, parameters, std::exp(-1 / parameters[Parameter::chi0]), modulus);
}

}  // namespace tdtfit::model
