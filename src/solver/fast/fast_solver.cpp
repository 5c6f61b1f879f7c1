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

/// The response of the continuum equations, with derivatives if they are carried.
template <Carry carry>
class Continuum {
 public:
  Outcome<Solution> solve(const Job& job) {
    const std::size_t stops = job.path.stop_count();
    moments_.k0.assign(carry == Carry::slopes ? stops : 0, 0);
    moments_.k1 = moments_.k0;
    if (auto failure = find_moments(job)) return *failure;

    const double scale = model::response_scale(job.experiment);
    Solution solution;
    solution.response.resize(stops);
    for (std::size_t stop = 0; stop < stops; ++stop) solution.response[stop] = scale * first(moments_.flow[stop]);
    if constexpr (carry == Carry::slopes) {
      solution.derivatives.resize(stops);
      for (std::size_t stop = 0; stop < stops; ++stop) {
        const LaneValues slopes = values(scale * moments_.flow[stop]);
        Parameters& row = solution.derivatives[stop];
        for (std::size_t p = 0; p < flow_parameters.size(); ++p) row[flow_parameters[p]] = slopes[p + 1];
        row[Parameter::k0] = scale * moments_.k0[stop];
        row[Parameter::k1] = scale * moments_.k1[stop];
      }
    }
    return solution;
  }

 private:
  std::optional<Failure> find_moments(const Job& job) {
    if (job.experiment.kind == TestKind::uniaxial) {
      moments_.flow.resize(job.path.stop_count());
      return direct_.profile(job, std::array{1.0}, moments_.flow.data(), 0);
    }
    if (expanded_.expand(job)) {
      expanded_.moment(job, moments_.flow);
      return back_stress_.add(job, expanded_, moments_);
    }
    if (auto failure = direct_.moment(job, moments_.flow)) return failure;
    return back_stress_.add(job, direct_, moments_);
  }

  ExpandedFlow<carry> expanded_;
  DirectFlow<carry> direct_;
  BackStress<carry> back_stress_;
  Moments<Quantity<carry>> moments_;
};

/// The quadrature has no radius as far in as ν must stay positive. Where ν could vanish at all, this integrates there.
std::optional<Failure> check_core(const Job& job) {
  if (job.experiment.kind == TestKind::uniaxial || model::nu_stays_positive(job.experiment, job.parameters, job.path)) {
    return std::nullopt;
  }
  LaneValues x;
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    x[lane] = std::pow(model::innermost_checked(job.experiment), static_cast<double>(lane + 1) / lane_count);
  }
  Integrator<Carry::nothing> integrator(job, load(x.data()), 0.1, Pace::own);
  Integrator<Carry::nothing>::Tracks tracks;
  for (const model::Leg& leg : job.path.legs) {
    if (auto failure = integrator.follow(leg, tracks)) return failure;
  }
  return std::nullopt;
}

/// The response and the fields on the n nodes of a scheme.
Outcome<Solution> solve_on_nodes(const Job& job, const Section& section, bool with_fields) {
  const std::size_t stops = job.path.stop_count();
  std::vector<std::array<std::vector<double>, 3>> states(stops);  // τ_Y, σ and χ at each node
  std::vector<Lanes> rows(lane_count * stops);
  DirectFlow<Carry::state> flow;
  for (std::size_t from = 0; from < section.size(); from += lane_count) {
    const auto radii = std::span(section.x()).subspan(from, std::min(lane_count, section.size() - from));
    if (auto failure = flow.profile(job, radii, rows.data(), stops)) return *failure;
    for (std::size_t i = 0; i < radii.size() * stops; ++i) {
      const LaneValues state = values(rows[i]);
      for (std::size_t n = 0; n < (with_fields ? 3 : 1); ++n) states[i % stops][n].push_back(state[n]);
    }
  }

  Solution solution;
  for (const model::Leg& leg : job.path.legs) {
    for (const double stop : leg.stops) {
      if (job.heartbeat) job.heartbeat();
      const auto [tau_Y, sigma, chi] = std::move(states[solution.response.size()]);
      const double strain = leg.strain_after(stop);
      const auto beta = section.balance(strain, tau_Y);
      if (!beta) return Failure{Failure::Kind::not_converged, "the back stress does not converge"};
      solution.response.push_back(section.response(strain, *beta, tau_Y));
      if (with_fields) solution.fields.push_back(section.fields(strain, *beta, tau_Y, sigma, chi));
    }
  }
  return solution;
}

class FastSolver final : public Solver {
 public:
  FastSolver(const SolverOptions& options, Heartbeat heartbeat) : Solver(std::move(heartbeat)), options_(options) {}

 private:
  Outcome<Solution> walk(const Experiment& experiment, const Parameters& parameters, const model::LoadPath& path,
                         Extras extras) override {
    // A steep drop at yield amplifies the errors that were made before it.
    const double accuracy = options_.accuracy / (model::initial_softening(parameters) > 0.5 ? 8 : 1);
    const Job job{experiment, parameters, path, accuracy, heartbeat()};
    if (auto failure = check_core(job)) return *failure;
    Outcome<Solution> solution = extras.derivatives ? with_slopes_.solve(job) : plain_.solve(job);
    if (!solution || (options_.scheme == Scheme::graded && !extras.fields)) return solution;

    Outcome<Solution> on_nodes =
        solve_on_nodes(job, Section(experiment, parameters, options_.scheme, options_.nodes), extras.fields);
    if (!on_nodes) return on_nodes;
    solution->fields = std::move(on_nodes->fields);
    if (options_.scheme == Scheme::paper) solution->response = std::move(on_nodes->response);
    return solution;
  }

  SolverOptions options_;
  Continuum<Carry::nothing> plain_;
  Continuum<Carry::slopes> with_slopes_;
};

std::unique_ptr<Solver> make_for_target(const SolverOptions& options, const Heartbeat& heartbeat) {
  return std::make_unique<FastSolver>(options, heartbeat);
}

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tdtfit::solver {

HWY_EXPORT(make_for_target);

std::unique_ptr<Solver> make_fast_solver(const SolverOptions& options, const Heartbeat& heartbeat) {
  return HWY_DYNAMIC_DISPATCH(make_for_target)(options, heartbeat);
}

}  // namespace tdtfit::solver
#endif
