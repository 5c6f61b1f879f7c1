// Profile-likelihood intervals (Venzon and Moolgavkar, 1988), with a side left open where the profile stays under the
// threshold (Raue et al., Bioinformatics 25, 1923, 2009). The walk works in the height √rise.

#include "analysis/profiles/profile.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

namespace tdtfit::analysis {
namespace {

using End = Side::End;

// The cost of a walk.
constexpr int max_probes = 40;        ///< Several times what a smooth profile takes. After these it is lost.
constexpr int max_restarts = 2;       ///< Each costs as much as the first walk.
constexpr int max_confirmations = 6;  ///< Growing probes that reach some twenty half-widths beyond the limit.

// Steps. None is longer than a bend of the valley, or a fit would lose the floor of it.
constexpr double longest_step = 0.15;        ///< As a fraction of the variable's span.
constexpr double fastest_growth = 3;         ///< From one step to the next, where the profile is flat.
constexpr double confirmation_growth = 1.5;  ///< The same beyond the limit, where it should be steep.
constexpr double overshoot = 0.05;           ///< A pin gives way a little, so aim past a bound to reach it.
constexpr double rounding = 1e-9;            ///< Coordinates that differ by less are the same.
constexpr double no_progress = 0.02;         ///< A probe that advances less of its step is stuck.
constexpr double slow_progress = 0.3;        ///< One that advances less may be held by a bound.

// Placing a limit, to a few per cent of the half-width, which is better than the noise is known.
constexpr double height_tolerance = 0.06;  ///< A probe this close to height 1 gives the limit by interpolation,
constexpr double short_remainder = 0.15;   ///< if that is within this fraction of its step.
constexpr double limit_precision = 0.02;   ///< A bracket is narrowed to this fraction of its distance from the optimum.
constexpr int interpolations = 2;          ///< Tries before a bracket is halved instead.
constexpr double least_of_bracket = 0.15;  ///< An interpolated step keeps off the ends, so that the bracket shrinks.
constexpr double most_of_bracket = 0.9;

// The first probe beyond a limit aims just past `convincing_rise`, which on a parabola is 0.58 half-widths further.
constexpr double beyond_in_half_widths = 0.8;
constexpr double beyond_in_brackets = 10;  ///< Where the profile jumps, and has no half-width.
constexpr double least_beyond = 0.1;       ///< Of the limit's distance.

// Telling a constraint from the data. Where the data set a limit, the linearised half-width and the profile's agree.
constexpr double near_threshold = 0.8;   ///< From this rise on, a bound that a fit touches could decide the limit.
constexpr double suspect_ratio = 1.25;   ///< A profile this much steeper is tried within the relaxed bounds.
constexpr double constrained_ratio = 2;  ///< One this much steeper even there is not the data's doing,
constexpr double narrow_anyway = 0.05;   ///< unless the data alone confine it to this fraction of the span.
constexpr double stiffening = 1.5;       ///< A true profile may steepen this much beyond its limit.

// A footprint stands in for the end of a step if it is between these shares of the step ahead.
constexpr double least_stride = 0.3;
constexpr double most_stride = 2;

// Restarts, in half-widths.
constexpr double worthwhile_promise = 0.15;  ///< A smaller gain is within the precision of a limit.
constexpr double least_restart_step = 0.3;   ///< A shorter first step would not show the slope.

/// Linear in the coordinate where the cost is quadratic, and 1 at the limit.
double height(const Fit& fit) { return std::sqrt(std::max(fit.rise, 0.0)); }

double first_half_width(const Profiler& profiler) {
  return std::clamp(profiler.linear_half_width(), rounding, longest_step * profiler.span());
}

/// One walk along a profile. Distances are from the optimum's coordinate, in the direction of the walk.
class Walk {
 public:
  Walk(Profiler& profiler, int direction, double origin, Fit start, double first_step, Trail guide = {})
      : profiler_(profiler),
        guide_(std::move(guide)),
        direction_(direction),
        origin_(origin),
        end_(direction * ((direction > 0 ? profiler.max() : profiler.min()) - origin)),
        step_(first_step),
        inside_(std::move(start)) {
    side_.farthest = {inside_.x, inside_.rise};
  }

  Side run() {
    std::optional<End> end;
    while (!end) {
      end = reach_threshold();
      if (!end) end = confirm();
    }
    side_.end = *end;
    side_.limit = origin_ + direction_ * (side_.closed() ? limit_ : std::max(limit_, distance(inside_)));
    return std::move(side_);
  }

  bool was_guided() const { return was_guided_; }

 private:
  double distance(const Fit& fit) const { return direction_ * (fit.coordinate - origin_); }
  bool at_own_bound(const Fit& fit) const { return distance(fit) >= end_ - rounding; }

  double advance(const Fit& from, const Fit& to) const { return distance(to) - distance(from); }

  /// The half-width of a parabola that is as steep as the profile between two fits.
  double scale(const Fit& from, const Fit& to) const {
    const double climb = height(to) - height(from);
    return climb > 0 ? advance(from, to) / climb : std::numeric_limits<double>::infinity();
  }

  /// Steps outward until the rise is about 1 and sets `limit_`, or says why there is no such place.
  std::optional<End> reach_threshold() {
    std::optional<Fit> outside;
    for (int narrowings = 0; !at_own_bound(inside_); narrowings = outside ? narrowings + 1 : 0) {
      if (outside) {
        const double gap = advance(inside_, *outside);
        if (gap < limit_precision * std::abs(distance(*outside)))
          return arrive(distance(*outside), beyond_in_brackets * gap);
        // Interpolation is quick on a smooth profile, and halving is sure on one that jumps between valleys.
        const double interpolated = (1 - height(inside_)) * scale(inside_, *outside);
        step_ = narrowings <= interpolations ? std::clamp(interpolated, least_of_bracket * gap, most_of_bracket * gap)
                                             : 0.5 * gap;
      }
      double step = std::min(step_, end_ - distance(inside_) + overshoot * step_);
      std::optional<Fit> guided = outside ? std::nullopt : follow_guide(step);
      if (guided) step = advance(inside_, *guided);
      Fit next = guided ? std::move(*guided) : probe(inside_, step);
      if (probes_ > max_probes || (advance(inside_, next) < no_progress * step && next.rise < 1)) return End::lost;
      if (next.bounds != inside_.bounds) {
        inside_ = profiler_.relax(std::move(inside_));
        outside.reset();
      }

      const double local_scale = scale(inside_, next);
      const double remaining = (1 - height(next)) * local_scale;
      if (std::abs(height(next) - 1) < height_tolerance && std::abs(remaining) < short_remainder * step &&
          next.converged) {
        inside_ = std::move(next);
        return arrive(distance(inside_) + remaining, beyond_in_half_widths * local_scale);
      }
      if (next.rise >= 1) {
        outside = std::move(next);
      } else {
        step_ = std::min({remaining, fastest_growth * step, longest_step * profiler_.span()});
        inside_ = std::move(next);
      }
    }
    return End::own_bound;
  }

  std::optional<End> arrive(double limit, double next_step) {
    limit_ = limit;
    step_ = std::max(next_step, least_beyond * std::abs(limit));
    return limit < end_ ? std::nullopt : std::optional(End::own_bound);
  }

  /// Decides whether the data set the limit. Empty if the profile falls below the threshold again, so the walk goes on.
  std::optional<End> confirm() {
    const double unbounded = profiler_.unbounded_half_width(inside_);
    if (is_constrained(unbounded, limit_)) return End::constrained;
    Fit far = inside_;
    for (int attempt = 0; attempt < max_confirmations; ++attempt, step_ *= confirmation_growth) {
      far = probe(far, std::min(step_, 2 * longest_step * profiler_.span()));
      if (far.rise < 1 && distance(far) > limit_) {
        inside_ = std::move(far);
        return std::nullopt;
      }
      if (far.rise < convincing_rise || !far.converged) continue;
      const double steepness = stiffening * scale(inside_, far);
      if (is_constrained(unbounded, steepness)) return End::constrained;
      if (is_constrained(profiler_.unbounded_half_width(far), steepness)) break;
      return End::closed;
    }
    return End::levels_off;
  }

  /// However far bounds are relaxed, a flat valley ends at one of them, or where the model has no solution, and the
  /// cost rises there too. But the valley is still flat there: the profile is far steeper than the data can make it.
  bool is_constrained(double unbounded_half_width, double profile_scale) const {
    return unbounded_half_width > std::max(constrained_ratio * profile_scale, narrow_anyway * profiler_.span());
  }

  /// Whether a bound, and not the data, may be what stopped this step or raised its cost.
  bool is_hindered(const Fit& from, const Fit& to, double step) const {
    if (!to.touches_bound()) return false;
    if (advance(from, to) < slow_progress * step && to.rise < convincing_rise)
      return to.rise > near_threshold || !at_own_bound(to);
    if (to.rise < near_threshold) return false;
    const double profile_scale = std::min(scale(from, to), distance(to) / height(to));
    return profiler_.unbounded_half_width(to) > suspect_ratio * profile_scale;
  }

  /// The profile at a footprint about a step on, which takes a tenth of the work of finding the valley anew. Empty
  /// unless the data clearly allow that fit.
  std::optional<Fit> follow_guide(double step) {
    const auto stride = [&](const Footprint& footprint) {
      return direction_ * (profiler_.coordinate_at(footprint.x, footprint.bounds) - inside_.coordinate) / step;
    };
    const Footprint* chosen = nullptr;
    for (const Footprint& footprint : guide_) {
      const bool usable = footprint.bounds >= inside_.bounds && stride(footprint) <= most_stride;
      if (usable && stride(footprint) >= (chosen != nullptr ? stride(*chosen) : least_stride)) chosen = &footprint;
    }
    std::optional<Fit> fit = chosen != nullptr ? profiler_.at(chosen->x, chosen->bounds) : std::nullopt;
    if (!fit) return std::nullopt;
    fit = profiler_.pin(*fit, fit->coordinate, step);
    if (!fit->converged || fit->rise >= near_threshold || advance(inside_, *fit) < slow_progress * step) {
      guide_.clear();
      return std::nullopt;
    }
    was_guided_ = true;
    if (fit->bounds == Bounds::own) remember(*fit);
    note(*fit);
    return fit;
  }

  /// The profile one step on. Once a bound hinders the walk, it goes on within the relaxed bounds.
  Fit probe(const Fit& from, double step) {
    ++probes_;
    const double target = from.coordinate + direction_ * step;
    Fit fit = profiler_.pin(from, target, step);
    if (fit.bounds == Bounds::own) {
      remember(fit);
      if (is_hindered(from, fit, step)) fit = profiler_.pin(profiler_.relax(std::move(fit)), target, step);
    }
    note(fit);
    return fit;
  }

  void note(const Fit& fit) {
    // A fit that the data allow supersedes those before it that they did not: they were in a poorer valley.
    std::erase_if(side_.points, [&](const Side::Point& point) {
      return fit.rise < 1 && point.rise > 1 && direction_ * (fit.coordinate - point.coordinate) > 0;
    });
    side_.points.push_back({fit.coordinate, fit.rise});
    if (fit.rise < 1) side_.trail.push_back({fit.bounds, fit.x});
  }

  void remember(const Fit& fit) {
    if (height(fit) < 1 + height_tolerance) side_.farthest = {fit.x, height(fit) > 1 - height_tolerance ? 1 : fit.rise};
  }

  Profiler& profiler_;
  Trail guide_;
  bool was_guided_ = false;
  int direction_;
  double origin_;
  double end_;  // the distance to the variable's own bound
  double step_;
  Fit inside_;  // the farthest fit that the data allow
  double limit_ = 0;
  int probes_ = 0;
  Side side_;
};

/// The side that reaches farther, with the points of the other that lead up to it.
Side wider(Side first, Side second, int direction) {
  if (direction * (second.limit - first.limit) > 0) {
    const auto outward = [&](const Side::Point& point) { return direction * point.coordinate; };
    const double begins = outward(std::ranges::min(second.points, {}, outward));
    for (const Side::Point& point : first.points) {
      if (outward(point) < begins && point.rise < 1) second.points.push_back(point);
    }
    first = std::move(second);
  }
  return first;
}

}  // namespace

Side follow_profile(Profiler& profiler, int direction, const Trail& guide) {
  Fit start = profiler.at_optimum();
  const double origin = start.coordinate;
  const double first_step = first_half_width(profiler);
  Walk walk(profiler, direction, origin, std::move(start), first_step, guide);
  Side side = walk.run();
  if (!side.closed() || !walk.was_guided()) return side;
  // The guide may have led into a valley that ends sooner than this variable's own.
  Side own = follow_profile(profiler, direction);
  return own.closed() ? wider(std::move(own), std::move(side), direction) : own;
}

Side restart_profile(Profiler& profiler, int direction, Side side, const std::vector<AcceptableFit>& acceptable) {
  if (!side.closed()) return side;
  const double best = profiler.at_optimum().coordinate;
  const auto distance = [&](double coordinate) { return direction * (coordinate - best); };
  const double half_width = std::min(first_half_width(profiler), distance(side.limit));

  // An acceptable fit promises a limit as far from itself as the optimum's is, less what it has spent of the threshold.
  std::vector<std::pair<double, const AcceptableFit*>> promises;
  for (const AcceptableFit& other_fit : acceptable) {
    const double room = half_width * std::sqrt(std::clamp(1 - other_fit.rise, 0.0, 1.0));
    promises.emplace_back(distance(profiler.coordinate_at(other_fit.x)) + room, &other_fit);
  }
  std::ranges::stable_sort(promises, std::greater<>(), &std::pair<double, const AcceptableFit*>::first);
  if (promises.size() > max_restarts) promises.resize(max_restarts);

  for (const auto& [promise, other_fit] : promises) {
    if (!side.closed() || promise < distance(side.limit) + worthwhile_promise * half_width) break;
    std::optional<Fit> start = profiler.at(other_fit->x);
    if (start) start = profiler.pin(*start, start->coordinate, half_width);
    if (!start || start->rise >= 1) continue;
    const Side::Point first{start->coordinate, start->rise};
    const double step = std::max(promise - distance(first.coordinate), least_restart_step * half_width);
    Side again = Walk(profiler, direction, best, std::move(*start), step).run();
    again.points.push_back(first);
    side = wider(std::move(side), std::move(again), direction);
  }
  return side;
}

parallel::Numbers pack(const Side& side) {
  parallel::Numbers numbers = {static_cast<double>(side.end), side.limit, side.farthest.rise,
                               static_cast<double>(side.farthest.x.size()), static_cast<double>(side.trail.size())};
  numbers.insert(numbers.end(), side.farthest.x.begin(), side.farthest.x.end());
  for (const Footprint& footprint : side.trail) {
    numbers.push_back(static_cast<double>(footprint.bounds));
    numbers.insert(numbers.end(), footprint.x.begin(), footprint.x.end());
  }
  for (const Side::Point& point : side.points) numbers.insert(numbers.end(), {point.coordinate, point.rise});
  return numbers;
}

Side unpack_side(const parallel::Numbers& numbers) {
  constexpr Eigen::Index header = 5;
  const auto footprints = static_cast<std::size_t>(numbers.at(header - 1));
  const auto dimension = static_cast<Eigen::Index>(numbers[header - 2]);
  const Eigen::Map<const Eigen::VectorXd> all(numbers.data(), std::ssize(numbers));
  Side side{.end = static_cast<End>(numbers[0]),
            .limit = numbers[1],
            .farthest = {all.segment(header, dimension), numbers[2]}};
  Eigen::Index i = header + dimension;
  for (; side.trail.size() < footprints; i += 1 + dimension) {
    side.trail.push_back({static_cast<Bounds>(all[i]), all.segment(i + 1, dimension)});
  }
  for (; i + 1 < all.size(); i += 2) side.points.push_back({all[i], all[i + 1]});
  return side;
}

}  // namespace tdtfit::analysis
