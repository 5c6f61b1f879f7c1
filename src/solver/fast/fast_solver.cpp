// β never feeds back into the flow equations, and radii do not interact in them. So the fast solver integrates the flow
// first, and then balances the back stress at just the twists that are asked for.

#include "solver/fast/fast_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/section/section.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/fast/fast_solver.cpp"
#include <hwy/foreach_target.h>

#include "solver/fast/back_stress-inl.hpp"
#include "solver/fast/direct_flow-inl.hpp"
#include "solver/fast/expanded_flow-inl.hpp"
#include "solver/fast/interpolated_flow-inl.hpp"
#include "solver/fast/material_points-inl.hpp"
#include "solver/fast/quadrature-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

/// Scales ∫ τ x² dx, or τ at a point, into the response, and likewise the slopes in the rows after it.
Prediction predict(const Request& request, const Table& moments, bool derivatives) {
  const Equations& equations = request.equations;
  const std::size_t stops = moments.stops();
  const double scale = model::response_scale(request.experiment()) * equations.modulus;
  Prediction prediction;
  prediction.response.resize(stops);
  for (std::size_t stop = 0; stop < stops; ++stop) prediction.response[stop] = scale * moments[0][stop];
  if (!derivatives) return prediction;

  const std::size_t columns = equations.values.size();
  prediction.derivatives.resize(stops * columns);
  const auto add_column = [&](std::size_t column, double factor, const double* moment) {
    double* entry = &prediction.derivatives[column];
    for (std::size_t stop = 0; stop < stops; ++stop) entry[stop * columns] += factor * moment[stop];
  };
  for (std::size_t p = 0; p < equations.varied.size(); ++p) add_column(equations.varied[p], scale, moments[1 + p]);
  if (equations.back_stress && request.experiment().kind == TestKind::torsion) {
    add_column(equations.back_stress->k0_row, scale, moments[request.quantities.of_stress() + BackStress::by_k0]);
    add_column(equations.back_stress->k1_row, scale, moments[request.quantities.of_stress() + BackStress::by_k1]);
  }
  for (std::size_t row = 0; row < equations.modulus_slopes.size(); ++row) {
    if (equations.modulus_slopes[row] != 0) add_column(row, scale * equations.modulus_slopes[row], moments[0]);
  }
  return prediction;
}

/// The torque of the continuum equations, by the quickest way to the flow that holds.
class Torsion {
 public:
  std::optional<Failure> solve(const Request& request, bool derivatives, Table& moments) {
    const bool has_back_stress = request.equations.back_stress.has_value();
    const std::size_t extra_rows = derivatives && has_back_stress ? std::size_t{BackStress::extra_rows} : 0;
    moments.set_zero(request.quantities.of_stress() + extra_rows, request.path.stop_count());
    Flow* flow = &expanded_;
    if (expanded_.expand(request)) {
      expanded_.add_moment(request, moments);
    } else {
      flow = interpolated_.prepare(request) ? static_cast<Flow*>(&interpolated_) : &direct_;
      if (auto failure = quadrature_.add_moment(request, *flow, moments)) return failure;
    }
    return has_back_stress ? back_stress_.add(request, *flow, moments) : std::nullopt;
  }

 private:
  ExpandedFlow expanded_;
  InterpolatedFlow interpolated_;
  DirectFlow direct_;
  RadialQuadrature quadrature_;
  BackStress back_stress_;
};

/// The quadrature has no radius as far in as the law must hold. Where it could cease to at all, this integrates there.
std::optional<Failure> check_core(Request request) {
  if (request.equations.stays_in_range(request.path)) return std::nullopt;
  constexpr double importance = 0.1;  // No value is read, so the steps may be long.
  LaneValues x;
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    x[lane] = std::pow(model::innermost_checked(request.experiment()), static_cast<double>(lane + 1) / lane_count);
  }
  request.quantities = {};
  const auto integrator = request.integrator(values(importance), Stepping::separate);
  Track track;
  for (const model::Leg& leg : request.path.legs) {
    request.beat();
    if (auto failure = integrator->follow(LaneLeg::at_radii(leg, x), track)) return failure;
  }
  return std::nullopt;
}

/// The response and the fields on the n nodes of a scheme.
Outcome<Prediction> solve_on_nodes(Request request, const Section& section, bool with_fields) {
  const Quantities quantities =
      request.quantities = {.softening = request.equations.softens, .unknowns = request.equations.unknowns.size()};
  const std::size_t stops = request.path.stop_count();
  std::vector<NodeStates> states(stops);
  for (NodeStates& state : states) state.unknowns.resize(with_fields ? quantities.unknowns * section.size() : 0);
  Table rows;
  rows.resize(lane_count * quantities.size(), stops);
  DirectFlow flow;
  for (std::size_t from = 0; from < section.size(); from += lane_count) {
    const auto radii = std::span(section.x()).subspan(from, std::min(lane_count, section.size() - from));
    if (auto failure = flow.profile(request, radii, rows, 0)) return *failure;
    for (std::size_t i = 0; i < radii.size() * stops; ++i) {
      const std::size_t lane = i / stops;
      const auto quantity = [&](std::size_t q) { return rows[lane * quantities.size() + q][i % stops]; };
      NodeStates& state = states[i % stops];
      if (quantities.softening) state.softening.push_back(quantity(quantities.of_stress()));
      state.tau_Y.push_back(quantity(0) / state.softening_at(from + lane));
      for (std::size_t n = 0; with_fields && n < quantities.unknowns; ++n) {
        state.unknowns[n * section.size() + from + lane] = quantity(quantities.first_unknown() + n);
      }
    }
  }

  Prediction prediction;
  for (const model::Leg& leg : request.path.legs) {
    for (const double stop : leg.stops) {
      request.beat();
      const NodeStates state = std::move(states[prediction.response.size()]);
      const double strain = leg.strain_after(stop);
      const auto beta = section.balance(strain, state.tau_Y);
      if (!beta) return Failure{Failure::Kind::not_converged, "the back stress does not converge"};
      prediction.response.push_back(section.response(strain, *beta, state));
      if (with_fields) prediction.fields.push_back(section.fields(strain, *beta, state));
    }
  }
  return prediction;
}

class FastSolver final : public Solver {
 public:
  FastSolver(const Law& law, const SolverOptions& options, Heartbeat heartbeat)
      : Solver(law, std::move(heartbeat)), options_(options) {}

 private:
  Outcome<std::vector<Prediction>> walk(std::span<const Posed> tests, Extras extras) override {
    std::vector<Request> requests;
    requests.reserve(tests.size());
    for (const Posed& test : tests) requests.push_back(request_for(test));
    std::vector<Prediction> predictions(tests.size());
    if (auto failure = solve_points(requests, extras.derivatives, predictions)) return *failure;

    for (std::size_t i = 0; i < tests.size(); ++i) {
      const Request& request = requests[i];
      const TestKind kind = request.experiment().kind;
      if (kind == TestKind::torsion) {
        if (auto failure = check_core(request)) return *failure;
        if (auto failure = torsion_.solve(request, extras.derivatives, moments_[0])) return *failure;
        predictions[i] = predict(request, moments_[0], extras.derivatives);
      }
      if (options_.scheme == Scheme::graded && !extras.fields) continue;

      Outcome<Prediction> on_nodes =
          solve_on_nodes(request, Section(request.equations, kind, options_.scheme, options_.nodes), extras.fields);
      if (!on_nodes) return on_nodes.failure();
      predictions[i].fields = std::move(on_nodes->fields);
      if (options_.scheme == Scheme::paper) predictions[i].response = std::move(on_nodes->response);
    }
    return predictions;
  }

  Request request_for(const Posed& test) const {
    const Equations& equations = *test.equations;
    // Only the back stress needs the softening apart from the stress.
    const Quantities quantities{.slopes = equations.varied.size(),
                                .softening = equations.softens && equations.experiment.kind == TestKind::torsion};
    return {equations, test.path, options_.accuracy / equations.error_growth, quantities, heartbeat()};
  }

  /// Sets the predictions of the uniaxial tests.
  std::optional<Failure> solve_points(std::span<const Request> requests, bool derivatives,
                                      std::span<Prediction> predictions) {
    const auto waits = [&](std::size_t i) {
      return requests[i].experiment().kind == TestKind::uniaxial && predictions[i].response.empty();
    };
    for (std::size_t first = 0; first < requests.size(); ++first) {
      if (!waits(first)) continue;
      std::vector<Request> batch;
      std::array<std::size_t, lane_count> members{};
      for (std::size_t i = first; i < requests.size() && batch.size() < lane_count; ++i) {
        if (!waits(i) || !MaterialPoints::can_join(requests[first], requests[i])) continue;
        members[batch.size()] = i;
        batch.push_back(requests[i]);
      }
      if (auto failure = points_.solve(batch, moments_)) return failure;
      for (std::size_t i = 0; i < batch.size(); ++i)
        predictions[members[i]] = predict(batch[i], moments_[i], derivatives);
    }
    return std::nullopt;
  }

  SolverOptions options_;
  Torsion torsion_;
  MaterialPoints points_;
  std::array<Table, lane_count> moments_;
};

std::unique_ptr<Solver> make_for_target(const Law& law, const SolverOptions& options, const Heartbeat& heartbeat) {
  return std::make_unique<FastSolver>(law, options, heartbeat);
}

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tdtfit::solver {

HWY_EXPORT(make_for_target);

std::unique_ptr<Solver> make_fast_solver(const Law& law, const SolverOptions& options, const Heartbeat& heartbeat) {
  return HWY_DYNAMIC_DISPATCH(make_for_target)(law, options, heartbeat);
}

}  // namespace tdtfit::solver
#endif
