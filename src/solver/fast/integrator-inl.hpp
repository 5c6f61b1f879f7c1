// The Integrator of a law: it chooses the steps, and records them.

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

#include "solver/equations.hpp"
#include "solver/fast/integrator.hpp"
#include "solver/fast/rosenbrock-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

namespace steps {

/// The error allowed in one step, over the accuracy asked for. The estimate is that of a method of lower order.
inline constexpr double tolerance = 0.4;
/// A leg commonly takes under a hundred. This only keeps a solve that is going nowhere from going on.
inline constexpr int budget = 20000;
/// The usual controller (Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, section II.4).
inline constexpr double safety = 0.85;
inline constexpr double least_growth = 0.2;
inline constexpr double most_growth = 5;
/// A step is stretched by up to this factor to end its leg, so that no sliver is left.
inline constexpr double stretch = 1.05;
/// Below this flow a point is elastic, and its first step may be of any length. Above it, the first step is a fraction
/// of the width of yield, which is the scale on which flow adapts to a new rate.
inline constexpr double elastic_flow = 1e-3;
inline constexpr double first_step = 0.3;
/// An elastic step ends this many e-folds before yield, where the flow is e⁻⁷ and the error estimate begins to see it.
/// From half a fold short of that on, steps are free. Before it, they are at least `shortest_approach` folds long.
inline constexpr double warning_folds = 7;
inline constexpr double free_folds = 6.5;
inline constexpr double shortest_approach = 1.3;
/// The first unknown is stiff, so it ends a step right even if it was wrong within. This share of the cubic term of its
/// course counts as an error: a little over the largest departure from the nearest parabola, which is 0.048.
inline constexpr double wiggle_share = 0.06;
/// The unit of aligned steps is at least this many widths, which a lane that already flows takes to adapt. It is also
/// at least this share of the largest unit, or other lanes would have to go on far beyond their goals.
inline constexpr double least_unit_widths = 8;
inline constexpr double least_unit_share = 0.1;
/// Errors, over the tolerance, are kept between these, and lengths below the second.
inline constexpr double tiny = 1e-30;
inline constexpr double huge = 1e30;

}  // namespace steps

/// The cubic through values at the fractions 0, 1/4, 3/4 and 1.
inline void store_cubic(const Vector<Track::powers>& y, Track::Cubic& power) {
  const Lanes a = y[1] - y[0];
  const Lanes b = y[2] - y[0];
  const Lanes c = y[3] - y[0];
  store(y[0], power[0].data());
  store(mul_add(8.0, a, mul_add(-8.0 / 3, b, c)), power[1].data());
  store(mul_add(-56.0 / 3, a, mul_add(40.0 / 3, b, -16.0 / 3 * c)), power[2].data());
  store(mul_add(32.0 / 3, a - b, 16.0 / 3 * c), power[3].data());
}

template <class Law>
class LawIntegrator final : public Integrator {
 public:
  explicit LawIntegrator(const IntegratorSettings& settings)
      : error_scale_(1.0 / (steps::tolerance * load(settings.accuracy))),
        equations_(*settings.equations[0]),
        stepping_(settings.stepping),
        by_halves_(settings.by_halves),
        quantities_(settings.quantities) {
    const auto of = [&](std::size_t lane) { return static_cast<const EquationsOf<Law>*>(settings.equations[lane]); };
    method_.material = by_lanes<Material>([&](std::size_t lane) { return of(lane)->material; });
    method_.course.kept = method_.course.start = Law::initial(method_.material);
    if (quantities_.slopes == 0) return;

    const std::size_t copies = method_.copies = settings.copies;
    method_.rows = equations_.varied;
    method_.tangent_count = quantities_.slopes;
    method_.direct = {};
    method_.varied_direct = {};
    for (std::size_t copy = 0; copy < copies; ++copy) {
      LaneValues is_copy;
      for (std::size_t lane = 0; lane < lane_count; ++lane) is_copy[lane] = settings.copy_in(lane) == copy ? 1 : 0;
      method_.lanes_of_copy[copy] = load(is_copy) > 0.0;
    }
    for (std::size_t p = 0; p < method_.tangent_count; ++p) {
      method_.material_slopes[p] = by_lanes<Material>([&](std::size_t lane) {
        const std::size_t index = p * copies + settings.copy_in(lane);
        return of(lane)->slopes[index < method_.rows.size() ? index : p * copies];
      });
      method_.tangents[p].kept = method_.tangents[p].start = Of::slopes(Law::initial(varied_material(p)));
    }
  }

  std::optional<Failure> follow(const LaneLeg& leg, Track& track) override {
    begin(leg);
    track.clear(quantities_.size());
    store(unit_, track.unit.data());
    const Lanes own_goal = load(leg.goal) / unit_;
    const Lanes goal = -shared(-own_goal);
    if (!all(own_goal > 0.0))
      return Failure{Failure::Kind::not_converged, "the law gives no strain at which it yields"};
    const auto& point = method_.points[0];
    const Lanes pace = at_least(abs(point.flow), 1.0);
    const Lanes runaway = runaway_flow * pace;

    Lanes travel = 0.0;
    Lanes kept_travel = 0.0;
    Lanes length =
        select(abs(point.flow) < steps::elastic_flow, goal, steps::first_step * onset().width / (pace * unit_));
    for (int attempt = 0; attempt < steps::budget; ++attempt) {
      if constexpr (Of::has_margin) {
        if (!all(Law::margin(point) > vanishing_margin)) return equations_.out_of_range();
      }
      if (any(abs(point.flow) > runaway)) return equations_.collapse();
      const LaneMask going = travel < goal;
      if (!any(going)) {
        if (stepping_ == Stepping::aligned) return_to_kept(own_goal - kept_travel);
        return std::nullopt;
      }

      length = shared(at_most(length, short_of_yield() / unit_));
      const LaneMask last = goal - travel < steps::stretch * length;
      length = select(last & going, goal - travel, length);
      method_.step(length * unit_);

      const Lanes error = -shared(-step_error());
      const LaneMask accepted = going & (error < 1.0);
      if (any(accepted)) {
        const Lanes reached = select(last, goal, travel + length);
        record(accepted, travel, reached, track);
        if (const LaneMask before_goal = travel < own_goal;
            stepping_ == Stepping::aligned && count(reached < own_goal) < count(before_goal)) {
          keep(before_goal);
          kept_travel = select(before_goal, travel, kept_travel);
        }
        travel = select(accepted, reached, travel);
        move_on(accepted);
      }
      const Lanes growth =
          at_most(at_least(steps::safety / sqrt(sqrt(error)), steps::least_growth), steps::most_growth);
      length = select(going, length * growth, length);
    }
    return Failure{Failure::Kind::not_converged, "the flow equations need too many steps"};
  }

 private:
  using Of = Calculus<Law, Lanes>;
  using Material = typename Of::Material;
  static constexpr std::size_t n = Of::size;

  auto varied_material(std::size_t p) const { return Of::vary(method_.material, method_.material_slopes[p]); }

  void begin(const LaneLeg& leg) {
    method_.loading = Law::loading(load(leg.rate), load(leg.floored_rate));
    if (const LaneMask turning = load(leg.direction) * direction_ < 0.0; any(turning)) turn(turning);
    direction_ = load(leg.direction);
    method_.evaluate_start();
    if (stepping_ != Stepping::aligned) return;

    // The root of a sum of squares keeps the unit a smooth function of the radius.
    const auto [width, folds] = onset();
    const Lanes left = at_least(folds, 0.0);
    unit_ = width * sqrt(left * left + steps::least_unit_widths * steps::least_unit_widths);
    unit_ = at_least(unit_, steps::least_unit_share * largest(unit_));
  }

  void turn(const LaneMask& turning) {
    Stages<n>& course = method_.course;
    for (std::size_t p = 0; p < method_.tangent_count; ++p) {
      Stages<n>& tangent = method_.tangents[p];
      tangent.end = Of::slopes(Law::turn(varied_material(p), Of::vary(course.start, tangent.start)));
    }
    course.end = Law::turn(method_.material, course.start);
    move_on(turning);
  }

  void keep(const LaneMask& lanes) {
    method_.course.keep(lanes);
    for (std::size_t p = 0; p < method_.tangent_count; ++p) method_.tangents[p].keep(lanes);
  }

  /// Takes one step from the kept states. It is part of one that was accepted, so its error is smaller.
  void return_to_kept(const Lanes& length) {
    method_.course.start = method_.course.kept;
    for (std::size_t p = 0; p < method_.tangent_count; ++p) method_.tangents[p].start = method_.tangents[p].kept;
    method_.evaluate_start();
    method_.step(length * unit_);
    if (method_.tangent_count > 0) method_.template differentiate<false>();
    move_on(length > 0.0);
  }

  /// The smallest of the lanes, if they keep together.
  Lanes shared(const Lanes& value) const { return stepping_ == Stepping::separate ? value : Lanes(-largest(-value)); }

  model::Onset<Lanes> onset() const { return Law::onset(method_.material, method_.course.start, method_.points[0]); }

  Lanes short_of_yield() const {
    const auto [width, folds] = onset();
    return select(folds > steps::free_folds, width * at_least(folds - steps::warning_folds, steps::shortest_approach),
                  steps::huge);
  }

  /// The error of the stress, now or later, over the tolerance. Huge if the step went wrong.
  TDTFIT_KERNEL Lanes step_error() const {
    const Stages<n>& course = method_.course;
    Vector<n> error;
    TDTFIT_UNROLL
    for (std::size_t i = 0; i < n; ++i) error[i] = abs(course.k.back()[i]);
    error[0] = at_least(error[0], abs(steps::wiggle_share * course.dense(1)[0]));
    const Vector<n> sizes = Law::sizes(method_.material, course.start, method_.points[0], 0);

    Lanes sum = 0.0;  // Unlike the largest, the sum keeps a NaN.
    Lanes worst = steps::tiny;
    TDTFIT_UNROLL
    for (std::size_t i = 0; i < n; ++i) {
      error[i] = error[i] / sizes[i];
      sum = sum + error[i];
      if (Law::unknowns[i].positive) sum = select(course.end[i] > 0.0, sum, steps::huge);
      worst = at_least(worst, error[i]);
    }
    return select(sum < 1.0, worst * error_scale_, steps::huge);
  }

  /// The first two of the Quantities, in any number type.
  template <class Real>
  std::array<Real, 2> observe(const auto& material, const std::array<Real, n>& state) const {
    const Real stress = direction_ * Law::stress(material, state);
    if constexpr (Of::softens) {
      const Real softening = Law::softening(material, state);
      return {stress * softening, softening};
    } else {
      return {stress, 1.0};
    }
  }

  /// Stores the cubics of the stress and the softening, or of their slopes. `at(i)` gives both at sample i.
  void store_observed(Track::Cubic* cubics, const auto& at) const {
    Vector<Track::powers> stress;
    Vector<Track::powers> softening;
    TDTFIT_UNROLL
    for (std::size_t i = 0; i < Track::powers; ++i) {
      const Vector<2> observed = at(i);
      stress[i] = observed[0];
      softening[i] = observed[1];
    }
    store_cubic(stress, cubics[0]);
    if (Of::softens && quantities_.softening) store_cubic(softening, cubics[quantities_.of_stress()]);
  }

  TDTFIT_KERNEL void record(const LaneMask& accepted, const Lanes& from, const Lanes& to, Track& track) {
    const std::size_t step = track.append();
    store(from, track[step].start.data());
    store(select(accepted, to, -1.0), track[step].end.data());
    store(method_.inverse_length * unit_, track[step].inverse_length.data());

    Track::Cubic* cubics = track.cubics(step);
    const auto states = method_.course.samples();
    store_observed(cubics, [&](std::size_t i) HWY_ATTR { return observe(method_.material, states[i]); });
    for (std::size_t i = 0; i < quantities_.unknowns; ++i) {
      store_cubic({states[0][i], states[1][i], states[2][i], states[3][i]}, cubics[quantities_.first_unknown() + i]);
    }
    if (method_.tangent_count > 0) by_halves_ ? record_slopes<true>(cubics) : record_slopes<false>(cubics);
  }

  template <bool by_halves>
  TDTFIT_KERNEL void record_slopes(Track::Cubic* cubics) {
    method_.template differentiate<by_halves>();
    const auto states = seen<by_halves>(method_.course.samples());
    for (std::size_t p = 0; p < method_.tangent_count; ++p) {
      const auto slopes = method_.tangents[p].samples();
      store_observed(cubics + 1 + p, [&](std::size_t i) HWY_ATTR {
        return slopes_of<Vector<2>, Lanes>(observe(varied_material(p), Of::vary(states[i], slopes[i])));
      });
    }
  }

  void move_on(const LaneMask& accepted) {
    method_.course.move_on(accepted);
    for (std::size_t p = 0; p < method_.tangent_count; ++p) method_.tangents[p].move_on(accepted);
    method_.evaluate_start();
  }

  Lanes direction_ = 1.0;
  Lanes unit_ = 1.0;
  Lanes error_scale_;
  Rosenbrock<Law> method_;
  const Equations& equations_;
  Stepping stepping_;
  bool by_halves_;
  Quantities quantities_;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
