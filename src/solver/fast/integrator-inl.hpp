// Integrates the flow law at eight radii at once. It steps in strain, not in twist: each radius yields at another
// twist, but all yield at nearly the same strain.

#if defined(TDTFIT_INTEGRATOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_INTEGRATOR_INL
#undef TDTFIT_INTEGRATOR_INL
#else
#define TDTFIT_INTEGRATOR_INL
#endif

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>

#include "model/laws/tdt.hpp"
#include "model/loading/load_path.hpp"
#include "solver/fast/rosenbrock-inl.hpp"
#include "solver/fast/track-inl.hpp"
#include "solver/solver.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

/// One solve, as its parts see it.
struct Job {
  const Experiment& experiment;
  const Parameters& parameters;
  const model::LoadPath& path;
  double accuracy;
  const Heartbeat& heartbeat;

  double inner() const { return experiment.inner_radius / experiment.radius; }
};

enum class Pace {
  own,      ///< Each lane takes its own steps, as far as its radius is strained.
  together  ///< All lanes take the same steps, as far as the surface is strained.
};

template <Carry carry>
class Integrator {
 public:
  using Tracks = std::array<Track<Quantity<carry>>, lane_count>;

  /// The lanes are at the radii `x` R. An error in a lane counts in proportion to its `importance`.
  Integrator(const Job& job, const Lanes& x, const Lanes& importance, Pace pace)
      : x_(x), error_scale_(importance / (step_tolerance * job.accuracy)), job_(job), pace_(pace) {
    step_.start = initial_flow_state<Lanes>(job.parameters);
    if constexpr (carry == Carry::slopes) {
      for (std::size_t p = 0; p < tangents_.size(); ++p) {
        tangents_[p].start = {0.0, flow_parameters[p] == Parameter::rho_i ? 0.5 * step_.start[1] : 0.0,
                              flow_parameters[p] == Parameter::chi_i ? step_.start[2] : 0.0};
      }
    }
  }

  /// Goes on through the next leg, and replaces `tracks` with its record.
  std::optional<Failure> follow(const model::Leg& leg, Tracks& tracks) {
    if (job_.heartbeat) job_.heartbeat();
    for (auto& track : tracks) track.clear();
    law_ = make_flow_law<Lanes>(job_.parameters, job_.experiment.temperature, leg.direction, leg.rate * x_,
                                leg.rate * at_least(x_, model::core_fraction));
    const Lanes goal = std::max(leg.length, shortest_leg) * (pace_ == Pace::own ? x_ : 1.0);
    const FlowPoint<Lanes>& point = step_.points[0];
    evaluate(law_, step_.start, step_.points[0]);
    const Lanes runaway = model::runaway_flow * at_least(abs(point.flow), 1.0);

    Lanes travel = 0.0;
    Lanes length = select(abs(point.flow) < 1e-3, goal, 0.3 * yield_width() / at_least(abs(point.flow), 1.0));
    for (int attempt = 0; attempt < max_steps; ++attempt) {
      if (!all(point.nu > smallest_nu)) return model::nu_not_positive();
      if (any(abs(point.flow) > runaway)) return model::stress_collapse();
      const LaneMask going = travel < goal;
      if (!any(going)) return std::nullopt;

      length = shared(at_most(length, short_of_yield()));
      const LaneMask last = goal - travel < 1.05 * length;
      length = select(last & going, goal - travel, length);
      take_step(law_, length, step_);

      const Lanes error = -shared(-step_error());
      const LaneMask accepted = going & (error < 1.0);
      if (any(accepted)) {
        const Lanes reached = select(last, goal, travel + length);
        record(accepted, travel, reached, tracks);
        travel = select(accepted, reached, travel);
        move_on(accepted);
      }
      length = select(going, length * at_most(at_least(0.85 / sqrt(sqrt(error)), 0.2), 5.0), length);
    }
    return Failure{Failure::Kind::not_converged, "the flow equations need too many steps"};
  }

 private:
  // The error allowed in one step, over the accuracy asked for. The estimate is that of a method of lower order.
  static constexpr double step_tolerance = 0.4;
  static constexpr int max_steps = 20000;
  // ρ grows as 1/ν², so steps could only creep toward ν = 0.
  static constexpr double smallest_nu = 1e-4;
  static constexpr double shortest_leg = 1e-30;

  /// The smallest of the lanes, if they keep together.
  Lanes shared(const Lanes& value) const { return pace_ == Pace::own ? value : Lanes(-largest(-value)); }

  /// The elastic strain over which flow grows e-fold near yield.
  Lanes yield_width() const { return law_.s * step_.start[1] / step_.points[0].log_ratio; }

  /// Elastic loading gives the error estimate no warning of yield, so steps stop seven e-folds before it.
  Lanes short_of_yield() const {
    const FlowPoint<Lanes>& point = step_.points[0];
    const Lanes folds = (point.nu - law_.direction * step_.start[0]) * point.log_ratio;
    return select(folds > 6.5, yield_width() * at_least(folds - 7.0, 1.3), 1e300);
  }

  /// The error of τ_Y now, or later through the steady density e^{−1/χ}, over the tolerance. Huge if the step went
  /// wrong.
  Lanes step_error() const {
    const FlowPoint<Lanes>& point = step_.points[0];
    const State& error = step_.k.back();
    // u is stiff, so it ends a step right even if it was wrong within. The cubic term of its course tells.
    const Lanes wiggle = 0.06 * step_.add({0.0, 0.0, 0.0}, rodas::dense[1], 5)[0];
    const Lanes in_u = at_least(abs(error[0]), abs(wiggle)) / at_least(abs(step_.start[0]), point.nu);
    const Lanes in_sigma = abs(error[1]) * point.inverse_sigma;
    const Lanes in_chi = abs(error[2]) * (0.5 * point.inverse_chi * point.inverse_chi);
    const LaneMask sound = (in_u + in_sigma + in_chi < 1.0) & (step_.end[1] > 0.0) & (step_.end[2] > 0.0);
    return select(sound, at_least(at_least(in_u, in_sigma), at_least(in_chi, 1e-30)) * error_scale_, 1e30);
  }

  /// The cubic through values at the fractions 0, 1/4, 3/4 and 1.
  static void store_cubic(const std::array<Lanes, 4>& y, std::array<LaneValues, 4>& power) {
    const Lanes a = y[1] - y[0];
    const Lanes b = y[2] - y[0];
    const Lanes c = y[3] - y[0];
    store(y[0], power[0].data());
    store(mul_add(8.0, a, mul_add(-8.0 / 3, b, c)), power[1].data());
    store(mul_add(-56.0 / 3, a, mul_add(40.0 / 3, b, -16.0 / 3 * c)), power[2].data());
    store(mul_add(32.0 / 3, a - b, 16.0 / 3 * c), power[3].data());
  }

  /// Cubics for τ_Y = s σ u and for what is carried with it, into `cubics_`.
  void fit_cubics() {
    const auto u = step_.samples(0);
    const auto sigma = step_.samples(1);
    std::array<Lanes, 4> stress;
    TDTFIT_UNROLL
    for (std::size_t i = 0; i < 4; ++i) stress[i] = flow_stress(law_.s, {u[i], sigma[i], 0.0});
    store_cubic(stress, cubics_[0]);

    if constexpr (carry == Carry::state) {
      store_cubic(sigma, cubics_[1]);
      store_cubic(step_.samples(2), cubics_[2]);
    } else if constexpr (carry == Carry::slopes) {
      differentiate_step(law_, step_, tangents_);
      for (std::size_t p = 0; p < tangents_.size(); ++p) {
        const auto u_slope = tangents_[p].samples(0);
        auto slope = tangents_[p].samples(1);
        TDTFIT_UNROLL
        for (std::size_t i = 0; i < 4; ++i) {
          slope[i] = mul_add(law_.s, mul_add(u_slope[i], sigma[i], u[i] * slope[i]),
                             flow_parameters[p] == Parameter::s ? stress[i] : 0.0);
        }
        store_cubic(slope, cubics_[p + 1]);
      }
    }
  }

  TDTFIT_KERNEL void record(const LaneMask& accepted, const Lanes& from, const Lanes& to, Tracks& tracks) {
    fit_cubics();
    const LaneValues start = values(from);
    const LaneValues end = values(to);
    const LaneValues inverse_length = values(select(accepted, step_.inverse_length, 0.0));
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      if (inverse_length[lane] == 0) continue;
      Piece<Quantity<carry>> piece;
      piece.start = start[lane];
      piece.end = end[lane];
      piece.inverse_length = inverse_length[lane];
      TDTFIT_UNROLL
      for (std::size_t i = 0; i < 4; ++i) {
        if constexpr (carry == Carry::nothing) {
          piece.power[i] = cubics_[0][i][lane];
        } else {
          piece.power[i] = gather(&cubics_[0][i][lane], 4 * lane_count);
        }
      }
      tracks[lane].push_back(piece);
    }
  }

  static void move_on(const LaneMask& accepted, Stages& course) {
    TDTFIT_UNROLL
    for (std::size_t n = 0; n < 3; ++n) course.start[n] = select(accepted, course.end[n], course.start[n]);
  }

  void move_on(const LaneMask& accepted) {
    move_on(accepted, step_);
    if constexpr (carry == Carry::slopes) {
      for (Stages& tangent : tangents_) move_on(accepted, tangent);
    }
    evaluate(law_, step_.start, step_.points[0]);
  }

  Lanes x_;
  Lanes error_scale_;
  FlowLaw<Lanes> law_;
  Step step_;
  Tangents tangents_;
  alignas(64) std::array<std::array<LaneValues, 4>, lane_count> cubics_{};  // [quantity][power][lane]
  const Job& job_;
  Pace pace_;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
