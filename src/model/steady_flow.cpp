#include "model/steady_flow.hpp"

#include <cmath>

#include "model/laws/scalar.hpp"

namespace tdtfit::model {
namespace {

using Row = TdtTable::Row;

/// τ = μ s √ρ ν
double stress_at(const SteadyFlow& flow, const Values& values, double rho, double modulus) {
  return modulus * values[Row::s] * std::sqrt(rho) * Tdt::nu(values[Row::T_P], flow.temperature, rho, flow.rate);
}

}  // namespace

double SteadyFlow::yield_stress(const Values& values, double modulus) const {
  return stress_at(*this, values, values[Row::rho_i], modulus);
}

// dτ/dβ = μ s (ν − 1/ln(√ρ/(t₀γ̇))) d√ρ/dβ
double SteadyFlow::initial_hardening(const Values& values, double modulus) const {
  const double nu = Tdt::nu(values[Row::T_P], temperature, values[Row::rho_i], rate);
  const auto material = Tdt::material<double>(values, {.temperature = temperature});
  const auto point = Tdt::evaluate(material, Tdt::loading(1, rate, rate), {nu, material.sigma_i, material.chi_i});
  return modulus * material.s * (nu - 1 / point.log_ratio) * point.rates[1] / point.flow;
}

double SteadyFlow::saturation_stress(const Values& values, double modulus) const {
  return stress_at(*this, values, std::exp(-1 / values[Row::chi0]), modulus);
}

}  // namespace tdtfit::model
