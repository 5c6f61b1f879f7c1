// The peer is written apart from the product's equations, as someone would who took the paper to a general solver.
// Time is the surface strain, x = r/R, and the unknowns of a node lie together, so that the half bandwidth is 4.

#include "benchmarks/ida_peer.hpp"

#include <ida/ida.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numbers>
#include <type_traits>

namespace tdtfit::benchmarks {
namespace {

constexpr long n = 1000;
enum Unknown : long { TAU, RHO, CHI, BETA, PER_NODE };

struct Bar {
  double barrier, s, chi0, K_rho, K, k0, k1;
  double attempts;  // 1/(t₀γ̇) at the surface
  double burgers;   // b/R
};

struct Flow {
  double q, q_tau, q_rho;  // the plastic rate, over the surface's strain rate
  double log_ratio, nu, steady_inverse;
};

Flow flow_at(const Bar& bar, double x, const double* y) {
  const double root = std::sqrt(y[RHO]);
  const double u = y[TAU] / (bar.s * root);
  const double lowering = std::exp(-u);
  const double forward_barrier = std::min(bar.barrier * lowering, 300.0);
  const double backward_barrier = std::min(bar.barrier / lowering, 300.0);
  const double forward = root * bar.attempts * std::exp(-forward_barrier);
  const double backward = backward_barrier < 300 ? root * bar.attempts * std::exp(-backward_barrier) : 0;
  const double q_u = forward * forward_barrier + backward * backward_barrier;
  const double q = forward - backward;
  const double log_ratio = std::log(root * bar.attempts / x);
  return {q,
          q_u / (bar.s * root),
          (q - u * q_u) / (2 * y[RHO]),
          log_ratio,
          std::log(bar.barrier / log_ratio),
          std::exp(1 / y[CHI])};
}

// τ_B = −(b/R)² c(ξ) curvature, with curvature = β″ + β′/x − β/x² and ξ = (b/R)|g|.
struct Bend {
  double g, curvature, c, c_g;
};

Bend bend_at(const Bar& bar, long i, const double* y) {
  const double x = static_cast<double>(i + 1) / n;
  const double beta = y[BETA];
  const double inner = i > 0 ? y[BETA - PER_NODE] : 0;
  const double outer = i + 1 < n ? y[BETA + PER_NODE] : beta * (1 - 1.0 / n);
  const double slope = (outer - beta) * n;
  const double g = slope + beta / x;
  const double xi = bar.burgers * std::abs(g);
  const double inverse = 1 / (bar.k0 + xi);
  const double scale = bar.burgers * bar.burgers / (4 * std::numbers::pi);
  return {g, (outer - 2 * beta + inner) * n * n + (slope - beta / x) / x,
          scale * (bar.k1 - (xi + 2 * bar.k0) * inverse * inverse),
          std::copysign(scale * bar.burgers * (xi + 3 * bar.k0) * inverse * inverse * inverse, g)};
}

int residual(double t, N_Vector state, N_Vector slopes, N_Vector result, void* context) {
  const Bar& bar = *static_cast<const Bar*>(context);
  const double* y = N_VGetArrayPointer(state);
  const double* dy = N_VGetArrayPointer(slopes);
  double* f = N_VGetArrayPointer(result);
  for (long i = 0; i < n; ++i, y += PER_NODE, dy += PER_NODE, f += PER_NODE) {
    if (!(y[RHO] > 0 && y[CHI] > 0)) return 1;
    const double x = static_cast<double>(i + 1) / n;
    const Flow flow = flow_at(bar, x, y);
    const Bend bend = bend_at(bar, i, y);
    const double work = y[TAU] * flow.q;
    f[TAU] = dy[TAU] - x + flow.q;
    f[RHO] = dy[RHO] - bar.K_rho * work * (1 - y[RHO] * flow.steady_inverse) / (flow.nu * flow.nu);
    f[CHI] = dy[CHI] - bar.K * work * (1 - y[CHI] / bar.chi0);
    f[BETA] = t * x - y[BETA] + bend.c * bend.curvature - y[TAU];
  }
  return 0;
}

int jacobian(double, double shift, N_Vector state, N_Vector, N_Vector, SUNMatrix matrix, void* context, N_Vector,
             N_Vector, N_Vector) {
  const Bar& bar = *static_cast<const Bar*>(context);
  const double* y = N_VGetArrayPointer(state);
  for (long i = 0; i < n; ++i, y += PER_NODE) {
    const auto entry = [&](long row, long column) -> double& {
      return SM_ELEMENT_B(matrix, PER_NODE * i + row, PER_NODE * i + column);
    };
    const double x = static_cast<double>(i + 1) / n;
    const Flow flow = flow_at(bar, x, y);
    const double work = y[TAU] * flow.q;
    const double work_tau = flow.q + y[TAU] * flow.q_tau;
    const double storage = bar.K_rho / (flow.nu * flow.nu);
    const double crowding = y[RHO] * flow.steady_inverse;
    const double heating = bar.K * (1 - y[CHI] / bar.chi0);
    entry(TAU, TAU) = shift + flow.q_tau;
    entry(TAU, RHO) = flow.q_rho;
    entry(RHO, TAU) = -storage * (1 - crowding) * work_tau;
    entry(RHO, RHO) = shift + storage * work * flow.steady_inverse -
                      storage * (1 - crowding) * (y[TAU] * flow.q_rho + work / (flow.nu * flow.log_ratio * y[RHO]));
    entry(RHO, CHI) = -storage * work * crowding / (y[CHI] * y[CHI]);
    entry(CHI, TAU) = -heating * work_tau;
    entry(CHI, RHO) = -heating * y[TAU] * flow.q_rho;
    entry(CHI, CHI) = shift + bar.K * work / bar.chi0;

    const Bend bend = bend_at(bar, i, y);
    const double by_g = bend.c_g * bend.curvature;
    const double by_outer = bend.c * (n * n + n / x) + by_g * n;
    entry(BETA, TAU) = -1;
    entry(BETA, BETA) = -1 - bend.c * (2 * n * n + (n + 1 / x) / x) + by_g * (1 / x - n);
    if (i > 0) entry(BETA, BETA - PER_NODE) = bend.c * n * n;
    if (i + 1 < n) {
      entry(BETA, BETA + PER_NODE) = by_outer;
    } else {
      entry(BETA, BETA) += by_outer * (1 - 1.0 / n);
    }
  }
  return 0;
}

// ∫ (γx − β) x² dx by the trapezoid rule
double moment(double strain, const double* y) {
  double sum = 0;
  for (long i = 0; i < n; ++i) {
    const double x = static_cast<double>(i + 1) / n;
    sum += (i + 1 < n ? 1 : 0.5) * (strain * x - y[PER_NODE * i + BETA]) * x * x;
  }
  return sum / n;
}

template <class Pointer, class Destroy>
auto own(Pointer pointer, Destroy destroy) {
  return std::unique_ptr<std::remove_pointer_t<Pointer>, Destroy>(pointer, destroy);
}

}  // namespace

std::optional<std::vector<double>> solve_with_ida(const Experiment& bar, const Parameters& parameters,
                                                  std::span<const LoadPoint> points, const IdaSettings& settings) {
  using enum Parameter;
  const double strain_per_twist = bar.radius / bar.length;
  Bar model{parameters[T_P] / bar.temperature,
            parameters[s],
            parameters[chi0],
            parameters[K_rho],
            parameters[K],
            parameters[k0],
            parameters[k1],
            1e12 / (bar.program.front().rate * strain_per_twist),
            bar.burgers_vector / bar.radius};

  SUNContext raw_context = nullptr;
  SUNContext_Create(nullptr, &raw_context);
  const auto context = own(raw_context, [](SUNContext it) { SUNContext_Free(&it); });
  const auto per_node = [&](auto values_at) {
    auto vector = own(N_VNew_Serial(PER_NODE * n, raw_context), N_VDestroy);
    N_VEnableFusedOps_Serial(vector.get(), SUNTRUE);
    for (long i = 0; i < n; ++i) {
      const std::array<double, PER_NODE> values = values_at(static_cast<double>(i + 1) / n);
      std::copy(values.begin(), values.end(), N_VGetArrayPointer(vector.get()) + PER_NODE * i);
    }
    return vector;
  };
  const double taylor = parameters[s] * std::sqrt(parameters[rho_i]) * settings.tolerance;
  const auto state = per_node([&](double) { return std::array{0.0, parameters[rho_i], parameters[chi_i], 0.0}; });
  const auto slopes = per_node([](double x) { return std::array{x, 0.0, 0.0, 0.0}; });
  const auto differential = per_node([](double) { return std::array{1.0, 1.0, 1.0, 0.0}; });
  // Errors near the axis hardly reach the torque, so the tolerance there is looser.
  const auto absolute = per_node([&](double x) {
    return std::array{taylor / x, parameters[rho_i] * settings.tolerance / x, 0.0, taylor / x};
  });

  const auto matrix = own(SUNBandMatrix(PER_NODE * n, PER_NODE, PER_NODE, raw_context), SUNMatDestroy);
  const auto band = own(SUNLinSol_Band(state.get(), matrix.get(), raw_context), SUNLinSolFree);
  const auto ida = own(IDACreate(raw_context), [](void* it) { IDAFree(&it); });
  IDAInit(ida.get(), residual, 0, state.get(), slopes.get());
  IDASetUserData(ida.get(), &model);
  IDASVtolerances(ida.get(), settings.tolerance, absolute.get());
  IDASetId(ida.get(), differential.get());
  IDASetSuppressAlg(ida.get(), settings.test_beta ? SUNFALSE : SUNTRUE);
  IDASetMaxOrd(ida.get(), settings.max_order);
  IDASetMaxNumSteps(ida.get(), 5000);
  IDASetErrFile(ida.get(), nullptr);
  IDASetLinearSolver(ida.get(), band.get(), matrix.get());
  IDASetJacFn(ida.get(), jacobian);
  // IDA would take its first step from the first point, and then the set-up that was checked would not be the one
  // timed.
  IDASetInitStep(ida.get(), 0.01 * parameters[s] * std::sqrt(parameters[rho_i]));

  std::vector<double> torque;
  for (const LoadPoint& point : points) {
    double strain = 0;
    if (IDASolve(ida.get(), point.load * strain_per_twist, &strain, state.get(), slopes.get(), IDA_NORMAL) < 0) {
      return std::nullopt;
    }
    torque.push_back(2 * std::numbers::pi * bar.shear_modulus * std::pow(bar.radius, 3) *
                     moment(strain, N_VGetArrayPointer(state.get())));
  }
  return torque;
}

}  // namespace tdtfit::benchmarks
