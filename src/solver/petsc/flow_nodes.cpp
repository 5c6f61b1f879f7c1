#include "solver/petsc/flow_nodes.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "model/equations.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/petsc/flow_nodes.cpp"
#include <hwy/foreach_target.h>

#include "solver/simd/node_group-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {
namespace {

using petsc::FlowNodes;

FlowLaw<Lanes> surface_law(const FlowNodes& nodes) {
  return make_flow_law<Lanes>(nodes.parameters, nodes.temperature, nodes.direction, 1.0, 1.0);
}

FlowState<Lanes> enter(const NodeGroup& group, const FlowNodes& nodes, const double* y, FlowLaw<Lanes>& law) {
  law.attempts = group.get(nodes.attempts.data());
  law.log_nu_attempts = group.get(nodes.log_nu_attempts.data());
  return {group.get(y, 0), group.get(y, 1), group.get(y, 2)};
}

constexpr std::size_t values_per_point = sizeof(model::FlowPoint<double>) / sizeof(double);

FlowPoint<Lanes> stored_point(const NodeGroup& group, const FlowNodes& nodes) {
  FlowPoint<Lanes> point;
  std::memcpy(static_cast<void*>(&point), &nodes.points[group.first() * values_per_point], sizeof point);
  return point;
}

FlowMatrix<Lanes> inverse(const FlowMatrix<Lanes>& m) {
  FlowMatrix<Lanes> adjugate;
  TDTFIT_UNROLL for (std::size_t r = 0; r < 3; ++r) {
    TDTFIT_UNROLL for (std::size_t c = 0; c < 3; ++c) {
      adjugate[c][r] = m[(r + 1) % 3][(c + 1) % 3] * m[(r + 2) % 3][(c + 2) % 3] -
                       m[(r + 1) % 3][(c + 2) % 3] * m[(r + 2) % 3][(c + 1) % 3];
    }
  }
  const Lanes scale = 1.0 / (m[0][0] * adjugate[0][0] + m[0][1] * adjugate[1][0] + m[0][2] * adjugate[2][0]);
  TDTFIT_UNROLL for (auto& row : adjugate) row = {row[0] * scale, row[1] * scale, row[2] * scale};
  return adjugate;
}

TDTFIT_KERNEL void node_points(const FlowNodes& nodes, const double* y) {
  nodes.points.resize((nodes.x.size() + lane_count) * values_per_point);
  FlowLaw<Lanes> law = surface_law(nodes);
  for (NodeGroup group(nodes.x.size()); group; ++group) {
    const FlowState<Lanes> state = enter(group, nodes, y, law);
    const FlowPoint<Lanes> point = flow_point(law, state);
    std::memcpy(&nodes.points[group.first() * values_per_point], &point, sizeof point);
  }
}

TDTFIT_KERNEL void node_residuals(const FlowNodes& nodes, const double* y_dot, double* f) {
  for (NodeGroup group(nodes.x.size()); group; ++group) {
    const FlowState<Lanes> rates = stored_point(group, nodes).rates;
    const Lanes x = group.get(nodes.x.data());
    TDTFIT_UNROLL for (std::size_t r = 0; r < 3; ++r) group.put(group.get(y_dot, r) - x * rates[r], f, r);
  }
}

TDTFIT_KERNEL void node_blocks(const FlowNodes& nodes, double shift, const double* y, bool invert, double* entries) {
  FlowLaw<Lanes> law = surface_law(nodes);
  for (NodeGroup group(nodes.x.size()); group; ++group) {
    const FlowState<Lanes> state = enter(group, nodes, y, law);
    FlowMatrix<Lanes> block = flow_jacobian(law, state, stored_point(group, nodes));
    const Lanes x = group.get(nodes.x.data());
    TDTFIT_UNROLL for (std::size_t r = 0; r < 3; ++r) {
      TDTFIT_UNROLL for (std::size_t c = 0; c < 3; ++c) block[r][c] = (r == c ? shift : 0) - x * block[r][c];
    }
    if (invert) block = inverse(block);
    TDTFIT_UNROLL for (std::size_t r = 0; r < 3; ++r) {
      TDTFIT_UNROLL for (std::size_t c = 0; c < 3; ++c) group.put(block[r][c], entries, 3 * r + c);
    }
  }
}

TDTFIT_KERNEL void node_products(std::size_t size, const double* entries, const double* b, double* product) {
  for (NodeGroup group(size); group; ++group) {
    const FlowState<Lanes> given = {group.get(b, 0), group.get(b, 1), group.get(b, 2)};
    TDTFIT_UNROLL for (std::size_t r = 0; r < 3; ++r) {
      Lanes sum = 0.0;
      TDTFIT_UNROLL for (std::size_t c = 0; c < 3; ++c) sum = sum + group.get(entries, 3 * r + c) * given[c];
      group.put(sum, product, r);
    }
  }
}

TDTFIT_KERNEL void node_survey(const FlowNodes& nodes, const double* y, double growth, double* flow, double* nu,
                               double* ceiling) {
  FlowLaw<Lanes> law = surface_law(nodes);
  const Lanes creep = exp(at_least(-law.barrier, -150.0));  // f(0), which bounds the flow against the stress
  for (NodeGroup group(nodes.x.size()); group; ++group) {
    const FlowState<Lanes> state = enter(group, nodes, y, law);
    const FlowPoint<Lanes> point = stored_point(group, nodes);
    group.put(point.flow, flow);
    group.put(point.nu, nu);
    const Lanes f = growth * at_least(abs(point.flow), 1.0) / (state[1] * law.attempts) + creep;
    group.put(law.log_barrier - log(-log(f)), ceiling);
  }
}

}  // namespace
}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tdtfit::solver {
namespace {

HWY_EXPORT(node_points);
HWY_EXPORT(node_residuals);
HWY_EXPORT(node_blocks);
HWY_EXPORT(node_products);
HWY_EXPORT(node_survey);

}  // namespace

namespace petsc {

FlowNodes::FlowNodes(const Parameters& material, double kelvin, std::vector<double> places)
    : parameters(material), temperature(kelvin), x(std::move(places)), attempts(x.size()), log_nu_attempts(x.size()) {}

void FlowNodes::load(const model::Leg& leg) {
  direction = leg.direction;
  evaluated.clear();
  for (std::size_t j = 0; j < x.size(); ++j) {
    const auto law = model::make_flow_law(parameters, temperature, direction, leg.rate * x[j],
                                          leg.rate * std::max(x[j], model::core_fraction));
    attempts[j] = law.attempts;
    log_nu_attempts[j] = law.log_nu_attempts;
  }
}

void FlowNodes::evaluate(std::span<const double> y) const {
  const std::span<const double> state = y.first(3 * x.size());
  if (!evaluated.empty() && std::memcmp(state.data(), evaluated.data(), state.size_bytes()) == 0) return;
  evaluated.assign(state.begin(), state.end());
  HWY_DYNAMIC_DISPATCH(node_points)(*this, y.data());
}

void FlowNodes::residual(std::span<const double> y, std::span<const double> y_dot, std::span<double> f) const {
  evaluate(y);
  HWY_DYNAMIC_DISPATCH(node_residuals)(*this, y_dot.data(), f.data());
}

void FlowNodes::blocks(double shift, std::span<const double> y, std::span<double> entries) const {
  evaluate(y);
  HWY_DYNAMIC_DISPATCH(node_blocks)(*this, shift, y.data(), false, entries.data());
}

void FlowNodes::inverse_blocks(double shift, std::span<const double> y, std::span<double> entries) const {
  evaluate(y);
  HWY_DYNAMIC_DISPATCH(node_blocks)(*this, shift, y.data(), true, entries.data());
}

void FlowNodes::multiply(std::span<const double> entries, std::span<const double> b, std::span<double> product) const {
  HWY_DYNAMIC_DISPATCH(node_products)(x.size(), entries.data(), b.data(), product.data());
}

void FlowNodes::survey(std::span<const double> y, double growth, std::span<double> flow, std::span<double> nu,
                       std::span<double> ceiling) const {
  evaluate(y);
  HWY_DYNAMIC_DISPATCH(node_survey)(*this, y.data(), growth, flow.data(), nu.data(), ceiling.data());
}

}  // namespace petsc
}  // namespace tdtfit::solver
#endif
