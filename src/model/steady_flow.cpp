#include "model/steady_flow.hpp"

#include <cmath>

#include "model/laws/scalar.hpp"
#include "model/named_values.hpp"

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
  const Values all = tdt_info().completed(values);
  return stress_at(*this, all, all[Row::rho_i], modulus);
}

// dτ/dβ = μ(T) s (ν − 1/ln(√ρ/(t₀γ̇))) d√ρ/dβ
double SteadyFlow::initial_hardening(const Values& values, double modulus) const {
  const Values all = tdt_info().completed(values);
  const double nu = Law::nu(all[Row::T_P], temperature, all[Row::rho_i], rate);
  const auto material = Law::material<double>(all, {.temperature = temperature});
  const auto point = Law::evaluate(material, Law::loading(rate, rate), {nu, material.sigma_i, material.chi_i});
  return modulus_at(*this, all, modulus) * material.s * (nu - 1 / point.log_ratio) * point.rates[Law::Sigma] /
         point.flow;
}

double SteadyFlow::saturation_stress(const Values& values, double modulus) const {
  const Values all = tdt_info().completed(values);
  return stress_at(*this, all, std::exp(-1 / all[Row::chi0]), modulus);
}

}  // namespace tdtfit::model
