// One step of RODAS on the flow law (Hairer and Wanner, Solving Ordinary Differential Equations II, section VI.4), and
// the exact derivative of that step. The method is of order 4, stiffly accurate, and needs no Newton iteration, so all
// lanes do the same work.

#if defined(TDTFIT_ROSENBROCK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_ROSENBROCK_INL
#undef TDTFIT_ROSENBROCK_INL
#else
#define TDTFIT_ROSENBROCK_INL
#endif

#include <array>
#include <cstddef>

#include "solver/simd/dual-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

using State = FlowState<Lanes>;
using Matrix = FlowMatrix<Lanes>;

// (1/(γh) − J) k_i = f(y + Σ a_ij k_j) + Σ c_ij k_j / h
namespace rodas {
inline constexpr std::size_t stages = 6;
inline constexpr double inverse_gamma = 4;
inline constexpr double a[stages][5] = {
    {},
    {1.544},
    {0.9466785280815826, 0.2557011698983284},
    {3.314825187068521, 2.896124015972201, 0.9986419139977817},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1}};
inline constexpr double c[stages][5] = {
    {},
    {-5.6688},
    {-2.430093356833875, -0.2063599157091915},
    {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
    {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
    {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054}};
// Within the step, y(t) = (1 − t) y(0) + t y(1) + t (1 − t) Σ (dense_0j + t dense_1j) k_j
inline constexpr double dense[2][5] = {
    {10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662},
    {-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872}};
}  // namespace rodas

/// The course of the state over one step, or of its derivative.
struct Stages {
  State start;
  std::array<State, rodas::stages> k;  ///< The last is also the estimate of the error.
  State end;

  /// `base` + Σ weights_j k_j over the first `count` stages.
  State add(const State& base, const double* weights, std::size_t count) const {
    State sum = base;
    TDTFIT_UNROLL
    for (std::size_t j = 0; j < count; ++j) {
      sum = {mul_add(weights[j], k[j][0], sum[0]), mul_add(weights[j], k[j][1], sum[1]),
             mul_add(weights[j], k[j][2], sum[2])};
    }
    return sum;
  }

  State argument(std::size_t stage) const { return add(start, rodas::a[stage], stage); }

  /// One unknown at the fractions 0, 1/4, 3/4 and 1 of the step.
  std::array<Lanes, 4> samples(std::size_t unknown) const {
    const Lanes& from = start[unknown];
    const Lanes& to = end[unknown];
    const Lanes bow = add({0.0, 0.0, 0.0}, rodas::dense[0], 5)[unknown];
    const Lanes twist = add({0.0, 0.0, 0.0}, rodas::dense[1], 5)[unknown];
    return {from, mul_add(0.25, to - from, mul_add(0.1875, mul_add(0.25, twist, bow), from)),
            mul_add(0.75, to - from, mul_add(0.1875, mul_add(0.75, twist, bow), from)), to};
  }
};

struct Step : Stages {
  Lanes inverse_length;
  Matrix solver;  ///< (1/(γh) − J)⁻¹
  std::array<FlowPoint<Lanes>, rodas::stages> points;
};

/// m x + b
inline State apply(const Matrix& m, const State& x, const State& b) {
  State sum;
  TDTFIT_UNROLL
  for (std::size_t i = 0; i < 3; ++i)
    sum[i] = mul_add(m[i][0], x[0], mul_add(m[i][1], x[1], mul_add(m[i][2], x[2], b[i])));
  return sum;
}

/// (shift − m)⁻¹ by cofactors. They lose no digits here, since only the first row is stiff.
inline Matrix shifted_inverse(const Matrix& matrix, const Lanes& shift) {
  Matrix m = matrix;
  m[0][0] = m[0][0] - shift;
  m[1][1] = m[1][1] - shift;
  m[2][2] = m[2][2] - shift;
  Matrix result;
  TDTFIT_UNROLL
  for (std::size_t i = 0; i < 3; ++i) {
    const State& p = m[(i + 1) % 3];
    const State& q = m[(i + 2) % 3];
    result[0][i] = p[1] * q[2] - p[2] * q[1];
    result[1][i] = p[2] * q[0] - p[0] * q[2];
    result[2][i] = p[0] * q[1] - p[1] * q[0];
  }
  const Lanes scale = -1.0 / (m[0][0] * result[0][0] + m[0][1] * result[1][0] + m[0][2] * result[2][0]);
  TDTFIT_UNROLL
  for (State& row : result) row = {row[0] * scale, row[1] * scale, row[2] * scale};
  return result;
}

/// Solves for stage `i` of `course`, given the state and the rates there.
inline void solve_stage(const Step& step, std::size_t i, const State& argument, const State& source, Stages& course) {
  State rates = source;
  if (i > 0) {
    const State memory = course.add({0.0, 0.0, 0.0}, rodas::c[i], i);
    TDTFIT_UNROLL
    for (std::size_t n = 0; n < 3; ++n) rates[n] = mul_add(memory[n], step.inverse_length, rates[n]);
  }
  const State k = apply(step.solver, rates, {0.0, 0.0, 0.0});
  course.k[i] = k;
  if (i + 1 == rodas::stages) course.end = {argument[0] + k[0], argument[1] + k[1], argument[2] + k[2]};
}

TDTFIT_KERNEL inline void evaluate(const FlowLaw<Lanes>& law, const State& state, FlowPoint<Lanes>& point) {
  point = flow_point(law, state);
}

/// Completes a step whose `start` and first point are set.
TDTFIT_KERNEL inline void take_step(const FlowLaw<Lanes>& law, const Lanes& length, Step& step) {
  step.inverse_length = 1.0 / length;
  step.solver =
      shifted_inverse(flow_jacobian(law, step.start, step.points[0]), rodas::inverse_gamma * step.inverse_length);
  TDTFIT_UNROLL
  for (std::size_t i = 0; i < rodas::stages; ++i) {
    const State argument = step.argument(i);
    if (i > 0) evaluate(law, argument, step.points[i]);
    solve_stage(step, i, argument, step.points[i].rates, step);
  }
}

/// The parameters of the flow: five of the law, in the order of flow_parameter_slopes, then two of the initial state.
inline constexpr std::array flow_parameters = {Parameter::T_P, Parameter::s,     Parameter::chi0, Parameter::K_rho,
                                               Parameter::K,   Parameter::rho_i, Parameter::chi_i};
using Tangents = std::array<Stages, flow_parameters.size()>;

/// The law with its derivative by ln(parameter).
inline FlowLaw<Dual> vary(const FlowLaw<Lanes>& law, Parameter parameter) {
  const double T_P = parameter == Parameter::T_P ? 1 : 0;
  const double s = parameter == Parameter::s ? 1 : 0;
  return {.barrier = {law.barrier, T_P * law.barrier},
          .log_barrier = {law.log_barrier, T_P},
          .s = {law.s, s * law.s},
          .inverse_s = {law.inverse_s, -s * law.inverse_s},
          .inverse_chi0 = {law.inverse_chi0, parameter == Parameter::chi0 ? -law.inverse_chi0 : 0.0},
          .K_rho = {law.K_rho, parameter == Parameter::K_rho ? law.K_rho : 0.0},
          .K = {law.K, parameter == Parameter::K ? law.K : 0.0},
          .direction = {law.direction, 0.0},
          .attempts = {law.attempts, 0.0},
          .log_nu_attempts = {law.log_nu_attempts, 0.0}};
}

/// Completes tangents whose `start` is set:  (1/(γh) − J) dk_i = J_i dy_i + ∂f_i + dJ k_i + Σ c_ij dk_j / h.
TDTFIT_KERNEL inline void differentiate_step(const FlowLaw<Lanes>& law, const Step& step, Tangents& tangents) {
  std::array<Matrix, flow_parameters.size()> jacobian_slopes;
  for (std::size_t p = 0; p < flow_parameters.size(); ++p) {
    const FlowLaw<Dual> varied = vary(law, flow_parameters[p]);
    const State& slope = tangents[p].start;
    const FlowState<Dual> state = {{{step.start[0], slope[0]}, {step.start[1], slope[1]}, {step.start[2], slope[2]}}};
    const FlowMatrix<Dual> jacobian = flow_jacobian(varied, state, flow_point(varied, state));
    TDTFIT_UNROLL
    for (std::size_t n = 0; n < 3; ++n) {
      jacobian_slopes[p][n] = {jacobian[n][0].slope, jacobian[n][1].slope, jacobian[n][2].slope};
    }
  }

  TDTFIT_UNROLL
  for (std::size_t i = 0; i < rodas::stages; ++i) {
    const State at = step.argument(i);
    const Matrix jacobian = flow_jacobian(law, at, step.points[i]);
    const auto direct = flow_parameter_slopes(law, at, step.points[i]);
    for (std::size_t p = 0; p < flow_parameters.size(); ++p) {
      const State argument = tangents[p].argument(i);
      const State source = apply(jacobian_slopes[p], step.k[i], p < direct.size() ? direct[p] : State{0.0, 0.0, 0.0});
      solve_stage(step, i, argument, apply(jacobian, argument, source), tangents[p]);
    }
  }
}

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
