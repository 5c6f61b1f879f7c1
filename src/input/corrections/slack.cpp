#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/corrections/start.hpp"
#include "input/limits.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// The load that was lost to play, and the number of readings in it.
struct Slack {
  Estimate load;
  std::size_t rows = 0;
};

/// A sparse curve shows slack only as rows without a response. The grips bit somewhere in the step after them.
Slack slack_before_knee(const Start& start) {
  constexpr double tolerances = 3;  // What the response would have reached by the foot of the knee.
  if (start.knee.value_or(0) == 0) return {};
  const Reading& foot = start.stroke[*start.knee];
  if (std::abs(foot.response) > start.response_tolerance ||
      start.slope * foot.load <= tolerances * start.response_tolerance)
    return {};
  const double step = start.stroke[*start.knee + 1].load - foot.load;
  return {{foot.load, step / std::sqrt(3.0)}, *start.knee};
}

/// Hardening that sets in late has a toe too, but it is less steep, and it starts with a yield point, rises higher than
/// any metal yields, or stands on a flow stress.
bool is_late_hardening(const Curve& curve, const Start& start, const Reading& halfway) {
  constexpr double as_expected = 0.8;
  constexpr double far_too_soft = 0.2;
  constexpr double lowest_yield = 0.04;  // Of the rise, in an annealed metal.
  const ElasticLine& line = *start.line;
  const bool soft_rig = curve.kind == TestKind::uniaxial && ends_in_yield(start.stroke, line);
  const bool could_hide_yield = start.response_tolerance > lowest_yield * line.rise;
  const auto has_yielded = [&](const Reading& reading) {
    return reading.load > 0 && reading.response > line.slope * reading.load + curve.noise.response_tolerance();
  };
  return (start.stiffness < as_expected && std::ranges::any_of(start.stroke.first(line.begin), has_yielded)) ||
         (start.stiffness < as_expected / 2 && (line.rise > curve.highest_yield || could_hide_yield)) ||
         (start.stiffness < far_too_soft && halfway.response > start.response_tolerance && !soft_rig);
}

/// The toe compensation of ASTM D638, annex A1: the origin is where the elastic line meets zero.
Slack slack_before_line(const Curve& curve, const Start& start) {
  constexpr double least_share = 0.06;  // Of the line's length. Hand-read curves miss the origin by less.
  constexpr double deviations = 4;
  constexpr double as_noise_makes_it = 1.5;  // A stiffer line shows a wrong modulus or size.
  constexpr double on_the_line = 0.01;       // Of its rise.
  const ElasticLine& line = *start.line;
  const double slack = line.load_at_zero();
  const double least = (least_share * line.rise + deviations * line.slope_error * std::abs(line.response)) / line.slope;
  // Noise can make a line too steep, and then it misses the origin. No real one is steeper than the modulus.
  const double by_modulus = line.load - line.response * std::max(1.0, start.stiffness) / line.slope;
  const auto halfway =
      std::ranges::find_if(start.stroke, [&](const Reading& reading) { return reading.load > slack / 2; });
  if (slack <= least || (start.stiffness < as_noise_makes_it && by_modulus <= least) || halfway == start.stroke.end() ||
      is_late_hardening(curve, start, *halfway))
    return {};
  const auto seated = std::ranges::find_if(start.stroke.first(line.begin), [&](const Reading& reading) {
    return reading.load >= slack - table_rounding * slack &&
           reading.response - line.at(reading.load) <= on_the_line * line.rise;
  });
  return {{slack, line.error_at(slack) / line.slope}, static_cast<std::size_t>(seated - start.stroke.begin())};
}

}  // namespace

void remove_slack(Curve& curve, const Start& start) {
  constexpr double highest_foot = 0.3;  // Of the line's rise. A higher start is an offset that was to be left in.
  if (start.response.value > start.response_tolerance + highest_foot * (start.line ? start.line->rise : 0) ||
      start.response.value < -2 * start.response_tolerance)
    return;
  const auto [slack, toe] = start.line ? slack_before_line(curve, start) : slack_before_knee(start);
  if (slack.value <= 0 || toe == 0) return;
  curve.report(Correction::slack,
               fmt::format("The grips take up {} of slack at the start. It is subtracted, and {} left out ({}).",
                           curve.show_load(slack.value), text::counted(toe, "row"),
                           lines_between(curve.readings[0], curve.readings[toe - 1])));
  curve.readings.erase(curve.readings.begin(), curve.readings.begin() + static_cast<std::ptrdiff_t>(toe));
  subtract(curve, slack.value, 0);
  curve.rig.load_zero = slack.error;  // This zero replaces any that was taken from the first reading.
}

}  // namespace tdtfit::input
