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

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

/// The response of the continuum equations.
class Continuum {
 public:
  Outcome<Prediction> solve(const Request& request, bool derivatives) {
    const Equations& equations = request.equations;
    const std::size_t stops = request.path.stop_count();
    const std::size_t of_stress = request.quantities.of_stress();
    const bool has_back_stress = equations.back_stress && request.experiment().kind == TestKind::torsion;
    moments_.set_zero(of_stress + (derivatives && has_back_stress ? std::size_t{BackStress::extra_rows} : 0), stops);
    if (auto failure = find_moments(request)) return *failure;

    const double scale = model::response_scale(request.experiment()) * equations.modulus;
    Prediction prediction;
    prediction.response.resize(stops);
    for (std::size_t stop = 0; stop < stops; ++stop) prediction.response[stop] = scale * moments_[0][stop];
    if (!derivatives) return prediction;

    const std::size_t columns = equations.values.size();
    prediction.derivatives.resize(stops * columns);
    const auto add_column = [&](std::size_t column, double factor, const double* moment) {
      double* entry = &prediction.derivatives[column];
      for (std::size_t stop = 0; stop < stops; ++stop) entry[stop * columns] += factor * moment[stop];
    };
    for (std::size_t p = 0; p < equations.varied.size(); ++p) add_column(equations.varied[p], scale, moments_[1 + p]);
    if (has_back_stress) {
      add_column(equations.back_stress->k0_row, scale, moments_[of_stress + BackStress::by_k0]);
      add_column(equations.back_stress->k1_row, scale, moments_[of_stress + BackStress::by_k1]);
    }
    for (std::size_t row = 0; row < equations.modulus_slopes.size(); ++row) {
      if (equations.modulus_slopes[row] != 0) add_column(row, scale * equations.modulus_slopes[row], moments_[0]);
    }
    return prediction;
  }

 private:
  std::optional<Failure> find_moments(const Request& request) {
    if (request.experiment().kind == TestKind::uniaxial) return direct_.profile(request, std::array{1.0}, moments_, 0);
    Flow* flow = &expanded_;
    if (expanded_.expand(request)) {
      expanded_.add_moment(request, moments_);
    } else {
      flow = &direct_;
      if (auto failure = direct_.add_moment(request, moments_)) return failure;
    }
    if (!request.equations.back_stress) return std::nullopt;
    return back_stress_.add(request, *flow, moments_);
  }

  ExpandedFlow expanded_;
  DirectFlow direct_;
  BackStress back_stress_;
  Table moments_;  ///< ∫ τ x² dx, and then its slopes.
};

/// The quadrature has no radius as far in as the law must hold. Where it could cease to at all, this integrates there.
std::optional<Failure> check_core(Request request) {
  if (request.experiment().kind == TestKind::uniaxial || request.equations.stays_in_range(request.path)) {
    return std::nullopt;
  }
  constexpr double importance = 0.1;  // No value is read, so the steps may be long.
  LaneValues x;
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    x[lane] = std::pow(model::innermost_checked(request.experiment()), static_cast<double>(lane + 1) / lane_count);
  }
  request.quantities = {};
  const auto integrator = request.integrator(x, values(importance), Stepping::separate);
  Track track;
  for (const model::Leg& leg : request.path.legs) {
    request.beat();
    if (auto failure = integrator->follow(leg, track)) return failure;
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
  Outcome<Prediction> walk(const Equations& equations, const model::LoadPath& path, Extras extras) override {
    const Experiment& experiment = equations.experiment;
    // Only the back stress needs the softening apart from the stress.
    const Quantities quantities{.slopes = equations.varied.size(),
                                .softening = equations.softens && experiment.kind == TestKind::torsion};
    const Request request{equations, path, options_.accuracy / equations.error_growth, quantities, heartbeat()};
    if (auto failure = check_core(request)) return *failure;
    Outcome<Prediction> prediction = continuum_.solve(request, extras.derivatives);
    if (!prediction || (options_.scheme == Scheme::graded && !extras.fields)) return prediction;

    Outcome<Prediction> on_nodes =
        solve_on_nodes(request, Section(equations, experiment.kind, options_.scheme, options_.nodes), extras.fields);
    if (!on_nodes) return on_nodes;
    prediction->fields = std::move(on_nodes->fields);
    if (options_.scheme == Scheme::paper) prediction->response = std::move(on_nodes->response);
    return prediction;
  }

  SolverOptions options_;
  Continuum continuum_;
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
