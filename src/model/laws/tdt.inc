// The flow law at one material point, for any number type: double, SIMD lanes or dual numbers.
//
// SIMD code must be compiled once for each instruction set, so this file has no include guard and no includes. It is
// included inside a namespace that provides exp, log and at_least for the number type; see model/equations.hpp.
//
// The unknowns are u = τ_Y/(s√ρ), σ = √ρ and χ. In steady flow u stays near ν and σ grows linearly with strain, so a
// solver takes far longer steps in them than in τ_Y and ρ. Rates are per unit of strain travelled, |dγ|.

template <class Real>
using FlowState = std::array<Real, 3>;  // u, σ, χ

template <class Real>
using FlowMatrix = std::array<FlowState<Real>, 3>;  // [rate][unknown]

/// The coefficients of the law: the material, the temperature and the present loading.
template <class Real>
struct FlowLaw {
  Real barrier;      // 1/θ = T_P/T
  Real log_barrier;  // ln(1/θ)
  Real s;
  Real inverse_s;
  Real inverse_chi0;
  Real K_rho;
  Real K;
  Real direction;        // the sign of γ̇
  Real attempts;         // 1/(t₀|γ̇|)
  Real log_nu_attempts;  // ln(1/(t₀|γ̇|)), with the rate no lower than at the edge of the core
};

/// The law for a strain rate |γ̇| = `rate`, of which ν sees `nu_rate`.
template <class Real>
FlowLaw<Real> make_flow_law(const Parameters& parameters, double temperature, double direction, const Real& rate,
                            const Real& nu_rate) {
  const double barrier = parameters[Parameter::T_P] / temperature;
  return {.barrier = barrier,
          .log_barrier = std::log(barrier),
          .s = parameters[Parameter::s],
          .inverse_s = 1 / parameters[Parameter::s],
          .inverse_chi0 = 1 / parameters[Parameter::chi0],
          .K_rho = parameters[Parameter::K_rho],
          .K = parameters[Parameter::K],
          .direction = direction,
          .attempts = 1 / (model::attempt_time * rate),
          .log_nu_attempts = -log(model::attempt_time * nu_rate)};
}

template <class Real>
FlowState<Real> initial_flow_state(const Parameters& parameters) {
  return {0.0, std::sqrt(parameters[Parameter::rho_i]), parameters[Parameter::chi_i]};
}

/// τ_Y/μ = s σ u
template <class Real>
Real flow_stress(const Real& s, const FlowState<Real>& state) {
  return s * state[0] * state[1];
}

/// The rates at one state, with the terms that their derivatives reuse.
template <class Real>
struct FlowPoint {
  FlowState<Real> rates;
  Real flow;  // q = p/|γ̇|
  Real nu;
  Real forward_slope;   // the part of ∂q/∂u that comes from f(τ_Y)
  Real backward_slope;  // and from f(−τ_Y)
  Real log_ratio;       // ln(√ρ/(t₀|γ̇|))
  Real inverse_nu;
  Real inverse_sigma;
  Real inverse_chi;
  Real crowding;  // ρ e^{1/χ}
  Real storage;   // K_ρ s/(2ν²)
};

template <class Real>
FlowPoint<Real> flow_point(const FlowLaw<Real>& law, const FlowState<Real>& state) {
  const auto& [u, sigma, chi] = state;
  FlowPoint<Real> point;

  // f(±τ_Y) = exp(−e^{∓u}/θ),  q = √ρ (f(τ_Y) − f(−τ_Y))/(t₀|γ̇|)
  // Flow below e^-150 is none, and the floor keeps slow subnormal numbers out of the products.
  const Real lowering = exp(-u);
  const Real forward_barrier = law.barrier * lowering;
  const Real backward_barrier = law.barrier / lowering;
  const Real scale = sigma * law.attempts;
  const Real forward = scale * exp(at_least(-forward_barrier, -150.0));
  const Real backward = scale * exp(at_least(-backward_barrier, -150.0));
  point.flow = forward - backward;
  point.forward_slope = forward * forward_barrier;
  point.backward_slope = backward * backward_barrier;

  // ν = ln(1/θ) − ln ln(√ρ/(t₀|γ̇|))
  point.log_ratio = log(sigma) + law.log_nu_attempts;
  point.nu = law.log_barrier - log(point.log_ratio);
  point.inverse_nu = 1.0 / point.nu;

  // dρ = K_ρ τ_Y p (1 − ρ e^{1/χ})/ν²  gives  σ′ = K_ρ s u q (1 − σ² e^{1/χ})/(2ν²)
  point.inverse_chi = 1.0 / chi;
  point.crowding = sigma * sigma * exp(point.inverse_chi);
  point.storage = 0.5 * law.K_rho * law.s * point.inverse_nu * point.inverse_nu;
  const Real sigma_rate = point.storage * (u * (1.0 - point.crowding) * point.flow);

  // dχ = K τ_Y p (1 − χ/χ₀)
  const Real chi_rate = law.K * flow_stress(law.s, state) * (1.0 - chi * law.inverse_chi0) * point.flow;

  // dτ_Y = γ̇ − p  gives  u′ = ((±1 − q)/s − u σ′)/σ
  point.inverse_sigma = 1.0 / sigma;
  const Real u_rate = ((law.direction - point.flow) * law.inverse_s - u * sigma_rate) * point.inverse_sigma;

  point.rates = {u_rate, sigma_rate, chi_rate};
  return point;
}

/// ∂ rates / ∂ (u, σ, χ)
template <class Real>
FlowMatrix<Real> flow_jacobian(const FlowLaw<Real>& law, const FlowState<Real>& state, const FlowPoint<Real>& point) {
  const auto& [u, sigma, chi] = state;
  const auto& [u_rate, sigma_rate, chi_rate] = point.rates;
  const Real flow_u = point.forward_slope + point.backward_slope;
  const Real work = u * point.flow;
  const Real work_u = point.flow + u * flow_u;
  const Real recovery = point.storage * work * point.crowding;
  const Real heating = law.K * law.s * sigma;

  const FlowState<Real> sigma_row = {
      point.storage * (1.0 - point.crowding) * work_u,
      (sigma_rate * (1.0 + 2.0 * point.inverse_nu / point.log_ratio) - 2.0 * recovery) * point.inverse_sigma,
      recovery * (point.inverse_chi * point.inverse_chi)};
  const FlowState<Real> chi_row = {heating * (1.0 - chi * law.inverse_chi0) * work_u,
                                   2.0 * chi_rate * point.inverse_sigma, -(heating * work * law.inverse_chi0)};
  const Real scale = -point.inverse_sigma;
  const FlowState<Real> u_row = {(flow_u * law.inverse_s + sigma_rate + u * sigma_row[0]) * scale,
                                 (point.flow * point.inverse_sigma * law.inverse_s + u * sigma_row[1] + u_rate) * scale,
                                 u * sigma_row[2] * scale};
  return {u_row, sigma_row, chi_row};
}

/// ∂ rates / ∂ ln(T_P, s, χ₀, K_ρ, K), indexed [parameter][rate].
template <class Real>
std::array<FlowState<Real>, 5> flow_parameter_slopes(const FlowLaw<Real>& law, const FlowState<Real>& state,
                                                     const FlowPoint<Real>& point) {
  const auto& [u, sigma, chi] = state;
  const auto& [u_rate, sigma_rate, chi_rate] = point.rates;
  const Real heating = law.K * flow_stress(law.s, state);
  const Real flow_T = point.backward_slope - point.forward_slope;
  const Real sigma_T = point.storage * (1.0 - point.crowding) * u * flow_T - 2.0 * sigma_rate * point.inverse_nu;
  const Real dilution = -(u * sigma_rate * point.inverse_sigma);
  return {{{-((flow_T * law.inverse_s + u * sigma_T) * point.inverse_sigma), sigma_T,
            heating * (1.0 - chi * law.inverse_chi0) * flow_T},
           {2.0 * dilution - u_rate, sigma_rate, chi_rate},
           {0.0, 0.0, heating * point.flow * chi * law.inverse_chi0},
           {dilution, sigma_rate, 0.0},
           {0.0, 0.0, chi_rate}}};
}
