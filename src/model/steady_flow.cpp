#include "model/steady_flow.hpp"

#include <cmath>

#include "model/laws/scalar.hpp"

namespace tdtfit::model {
namespace {

using Law = Tdt<false>;
using Row = TdtTable::Row;

double modulus_at(const SteadyFlow& flow, const Values& values, double modulus) {
  return modulus * TdtTable::modulus<double>(values, {.temperature = flow.temperature});
}

/// τ = μ(T) (τ_a + s √ρ ν)
double stress_at(const SteadyFlow& flow, const Values& values, double rho, double modulus) {
  const double nu = TdtTable::nu(values[Row::T_P], flow.temperature, rho, flow.rate);
  return modulus_at(flow, values, modulus) * (values[Row::tau_a] + values[Row::s] * std::sqrt(rho) * nu);
}

}  // namespace

double SteadyFlow::yield_stress(const Values& values, double modulus) const {
  return stress_at(*this, values, values[Row::rho_i], modulus);
}

// dτ/dβ = μ(T) s (ν − 1/ln(√ρ/(t₀γ̇))) d√ρ/dβ
double SteadyFlow::initial_hardening(const Values& values, double modulus) const {
  const double nu = Law::nu(values[Row::T_P], temperature, values[Row::rho_i], rate);
  const auto material = Law::material<double>(values, {.temperature = temperature});
  const auto point = Law::evaluate(material, Law::loading(rate, rate), {nu, material.sigma_i, material.chi_i});
  return modulus_at(*this, values, modulus) * material.s * (nu - 1 / point.log_ratio) * point.rates[1] / point.flow;
}

double SteadyFlow::saturation_stress(const Values& values, double modulus) const {
  return stress_at(*this, values, std::exp(-1 / values[Row::chi0]), modulus);
}

}  // namespace tdtfit::model
