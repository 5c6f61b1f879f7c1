#include "analysis/profiles/profile.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

namespace tdtfit::analysis {
namespace {

using End = Side::End;

constexpr int max_probes = 40;
constexpr int max_restarts = 2;

/// The longest step, as a fraction of the quantity's span.
constexpr double longest_step = 0.15;

/// A limit that is only bracketed is placed to this fraction of its distance from the optimum.
constexpr double limit_precision = 0.02;

/// A limit counts only if the profile goes on to this rise, where the confidence is 99.8 %. A flat profile reaches 1
/// by chance in one fit of twenty.
constexpr double convincing_rise = 2.5;

/// Linear in the quantity where the cost is quadratic, and 1 at the limit.
double height(const Fit& fit) { return std::sqrt(std::max(fit.rise, 0.0)); }

double linear_half_width(const Profiler& profiler, const Estimand& estimand, const EstimandValue& reading) {
  const Eigen::VectorXd gradient = gradient_in_box(profiler.problem(), estimand.test, reading.slopes);
  const double half_width = profiler.optimum().linearisation.spread(gradient).half_width();
  return std::clamp(half_width, 1e-9, longest_step * estimand.span);
}

/// One walk along a profile. Distances are from the optimum's coordinate, in the direction of the walk.
class Walk {
 public:
  Walk(Profiler& profiler, const Estimand& estimand, int direction, double origin, Fit start, double first_step)
      : profiler_(profiler),
        estimand_(estimand),
        direction_(direction),
        origin_(origin),
        end_(direction * ((direction > 0 ? estimand.max : estimand.min) - origin)),
        step_(first_step),
        inside_(std::move(start)) {
    side_.farthest = {inside_.x, inside_.rise};
    side_.best = {.x = inside_.x, .cost = inside_.cost};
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

 private:
  double distance(const Fit& fit) const { return direction_ * (fit.reading.coordinate - origin_); }
  bool at_own_bound(const Fit& fit) const { return distance(fit) >= end_ - 1e-9; }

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
        if (gap < limit_precision * std::abs(distance(*outside))) return arrive(distance(*outside), 10 * gap);
        // Interpolation is quick on a smooth profile, and halving is sure on one that jumps between valleys.
        const double interpolated = (1 - height(inside_)) * scale(inside_, *outside);
        step_ = narrowings <= 2 ? std::clamp(interpolated, 0.15 * gap, 0.9 * gap) : 0.5 * gap;
      }
      const double step = std::min(step_, end_ - distance(inside_) + 0.05 * step_);
      Fit next = probe(inside_, step);
      if (probes_ > max_probes || (advance(inside_, next) < 0.02 * step && next.rise < 1)) return End::lost;
      if (next.bounds != inside_.bounds) {
        inside_ = profiler_.relax(std::move(inside_));
        outside.reset();
      }

      const double local_scale = scale(inside_, next);
      const double remaining = (1 - height(next)) * local_scale;
      if (std::abs(height(next) - 1) < 0.06 && std::abs(remaining) < 0.15 * step && next.converged) {
        inside_ = std::move(next);
        return arrive(distance(inside_) + remaining, 0.8 * local_scale);
      }
      if (next.rise >= 1) {
        outside = std::move(next);
      } else {
        step_ = std::min({remaining, 3 * step, longest_step * estimand_.span});
        inside_ = std::move(next);
      }
    }
    return End::own_bound;
  }

  std::optional<End> arrive(double limit, double next_step) {
    limit_ = limit;
    step_ = std::max(next_step, 0.1 * std::abs(limit));
    return limit < end_ ? std::nullopt : std::optional(End::own_bound);
  }

  /// Decides whether the data set the limit. Empty if the profile falls below the threshold again, so the walk goes on.
  std::optional<End> confirm() {
    const double unbounded = profiler_.unbounded_half_width(estimand_, inside_);
    if (is_constrained(unbounded, limit_)) return End::constrained;
    Fit far = inside_;
    for (int attempt = 0; attempt < 6; ++attempt, step_ *= 1.5) {
      far = probe(far, std::min(step_, 2 * longest_step * estimand_.span));
      if (far.rise < 1 && distance(far) > limit_) {
        inside_ = std::move(far);
        return std::nullopt;
      }
      if (far.rise < convincing_rise || !far.converged) continue;
      const double steepness = 1.5 * scale(inside_, far);
      if (is_constrained(unbounded, steepness)) return End::constrained;
      if (is_constrained(profiler_.unbounded_half_width(estimand_, far), steepness)) break;
      return profiler_.leans_on_trust(estimand_, inside_) ? End::closed_on_trust : End::closed;
    }
    return End::levels_off;
  }

  /// However far bounds are relaxed, a flat valley ends at one of them, or where the model has no solution, and the
  /// cost rises there too. But the valley is still flat there: the profile is far steeper than the data can make it.
  bool is_constrained(double unbounded_half_width, double profile_scale) const {
    if (std::abs(limit_) < estimand_.measured_within) return false;
    return unbounded_half_width > std::max(2 * profile_scale, 0.05 * estimand_.span);
  }

  /// Whether a bound, and not the data, may be what stopped this step or raised its cost.
  bool is_hindered(const Fit& from, const Fit& to, double step) const {
    if (!to.touches_bound()) return false;
    if (advance(from, to) < 0.3 * step && to.rise < convincing_rise) return to.rise > 0.8 || !at_own_bound(to);
    if (to.rise < 0.8) return false;
    const double profile_scale = std::min(scale(from, to), distance(to) / height(to));
    return profiler_.unbounded_half_width(estimand_, to) > std::max(1.25 * profile_scale, estimand_.tight);
  }

  /// The profile one step on. Once a bound hinders the walk, it goes on within the relaxed bounds.
  Fit probe(const Fit& from, double step) {
    ++probes_;
    const double target = from.reading.coordinate + direction_ * step;
    Fit fit = profiler_.pin(estimand_, from, target, step);
    if (fit.bounds == Bounds::own) {
      remember(fit);
      if (is_hindered(from, fit, step)) fit = profiler_.pin(estimand_, profiler_.relax(std::move(fit)), target, step);
    }
    // A fit that the data allow supersedes those before it that they did not: they were in a poorer valley.
    std::erase_if(side_.points, [&](const Side::Point& point) {
      return fit.rise < 1 && point.rise > 1 && direction_ * (fit.reading.coordinate - point.coordinate) > 0;
    });
    side_.points.push_back({fit.reading.coordinate, fit.rise});
    return fit;
  }

  void remember(const Fit& fit) {
    if (fit.cost < side_.best.cost) side_.best = {.x = fit.x, .cost = fit.cost};
    if (height(fit) < 1.06) side_.farthest = {fit.x, height(fit) > 0.94 ? 1 : fit.rise};
  }

  Profiler& profiler_;
  const Estimand& estimand_;
  int direction_;
  double origin_;
  double end_;  // the distance to the quantity's own bound
  double step_;
  Fit inside_;  // the farthest fit that the data allow
  double limit_ = 0;
  int probes_ = 0;
  Side side_;
};

/// The side that reaches farther, with the points of the other that lead up to it.
Side wider(Side first, Side second, int direction) {
  const search::Minimum best = first.best.cost <= second.best.cost ? first.best : second.best;
  if (direction * (second.limit - first.limit) > 0) {
    const auto outward = [&](const Side::Point& point) { return direction * point.coordinate; };
    const double begins = outward(std::ranges::min(second.points, {}, outward));
    for (const Side::Point& point : first.points) {
      if (outward(point) < begins && point.rise < 1) second.points.push_back(point);
    }
    first = std::move(second);
  }
  first.best = best;
  return first;
}

}  // namespace

Side follow_profile(Profiler& profiler, const Estimand& estimand, int direction) {
  Fit start = profiler.at_optimum(estimand);
  const double origin = start.reading.coordinate;
  const double first_step = linear_half_width(profiler, estimand, start.reading);
  return Walk(profiler, estimand, direction, origin, std::move(start), first_step).run();
}

Side restart_profile(Profiler& profiler, const Estimand& estimand, int direction, Side side,
                     const std::vector<AcceptableFit>& acceptable) {
  if (!side.closed()) return side;
  const EstimandValue best = profiler.at_optimum(estimand).reading;
  const auto distance = [&](double coordinate) { return direction * (coordinate - best.coordinate); };
  const double half_width = std::min(linear_half_width(profiler, estimand, best), distance(side.limit));

  // An acceptable fit promises a limit as far from itself as the optimum's is, less what it has spent of the threshold.
  std::vector<std::pair<double, const AcceptableFit*>> promises;
  for (const AcceptableFit& other_fit : acceptable) {
    const auto reading = estimand.read(profiler.problem().parameters_of(estimand.test, other_fit.x));
    const double room = half_width * std::sqrt(std::clamp(1 - other_fit.rise, 0.0, 1.0));
    if (reading) promises.emplace_back(distance(reading->coordinate) + room, &other_fit);
  }
  std::ranges::stable_sort(promises, std::greater<>(), &std::pair<double, const AcceptableFit*>::first);
  if (promises.size() > max_restarts) promises.resize(max_restarts);

  for (const auto& [promise, other_fit] : promises) {
    if (!side.closed() || promise < distance(side.limit) + 0.15 * half_width) break;
    std::optional<Fit> start = profiler.at(estimand, other_fit->x);
    if (start) start = profiler.pin(estimand, *start, start->reading.coordinate, half_width);
    if (!start || start->rise >= 1) continue;
    const Side::Point first{start->reading.coordinate, start->rise};
    const double step = std::max(promise - distance(first.coordinate), 0.3 * half_width);
    Side again = Walk(profiler, estimand, direction, best.coordinate, std::move(*start), step).run();
    again.points.push_back(first);
    side = wider(std::move(side), std::move(again), direction);
  }
  return side;
}

parallel::Numbers pack(const Side& side) {
  parallel::Numbers numbers = {static_cast<double>(side.end), side.limit, side.farthest.rise, side.best.cost,
                               static_cast<double>(side.best.x.size())};
  numbers.insert(numbers.end(), side.farthest.x.begin(), side.farthest.x.end());
  numbers.insert(numbers.end(), side.best.x.begin(), side.best.x.end());
  for (const Side::Point& point : side.points) numbers.insert(numbers.end(), {point.coordinate, point.rise});
  return numbers;
}

Side unpack_side(const parallel::Numbers& numbers) {
  constexpr Eigen::Index header = 5;
  const auto dimension = static_cast<Eigen::Index>(numbers.at(header - 1));
  const Eigen::Map<const Eigen::VectorXd> all(numbers.data(), std::ssize(numbers));
  Side side{.end = static_cast<End>(numbers[0]),
            .limit = numbers[1],
            .farthest = {all.segment(header, dimension), numbers[2]},
            .best = {.x = all.segment(header + dimension, dimension), .cost = numbers[3]}};
  for (Eigen::Index i = header + 2 * dimension; i + 1 < all.size(); i += 2) side.points.push_back({all[i], all[i + 1]});
  return side;
}

}  // namespace tdtfit::analysis
