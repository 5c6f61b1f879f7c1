#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/corrections/noise.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

constexpr double full_turn = 360 * degree;

/// Whether the step to reading `i` is a whole turn off one that would carry on the motion.
bool wraps_at(Readings readings, std::size_t i, double response_span) {
  constexpr double largest_step = 0.26 * full_turn;  // Rows a quarter turn apart can still be followed.
  constexpr double standstill = 2 * degree;          // A smaller step may be jitter, in either direction.
  constexpr double largest_speed_up = 3;             // From one step to the next.
  const auto step = [&](std::size_t k) { return readings[k].load - readings[k - 1].load; };
  if (std::abs(std::abs(step(i)) - full_turn) > largest_step) return false;
  // A second test starts again in its torque too: that falls by half, from a good part of its range.
  constexpr double loaded = 0.3;
  const auto torque = [&](std::size_t k) { return std::abs(readings[k].response - readings[0].response); };
  if (torque(i) < torque(i - 1) / 2 && torque(i - 1) > loaded * response_span) return false;
  const double rest = std::remainder(step(i), full_turn);
  const auto continues = [&](std::size_t k) {
    return k > 0 && k < readings.size() && rest * step(k) > 0 && std::abs(rest) <= largest_speed_up * std::abs(step(k));
  };
  return std::abs(rest) < standstill || continues(i - 1) || continues(i + 1);
}

/// But for a margin, in the angle for noise and in the rows for spikes.
bool stays_within_a_turn(Readings readings) {
  constexpr double margin = 0.01;
  const auto beyond = std::ranges::count_if(
      readings, [](const Reading& reading) { return std::abs(reading.load) > (1 + margin) * full_turn; });
  return static_cast<double>(beyond) <= margin * static_cast<double>(readings.size());
}

}  // namespace

void unwrap_angle(Curve& curve) {
  std::vector<Reading>& readings = curve.readings;
  if (curve.kind != TestKind::torsion || !stays_within_a_turn(readings)) return;
  const double response_span = extent_of(readings, &Reading::response).size();
  std::vector<std::size_t> wraps;
  for (std::size_t i = 1; i < readings.size(); ++i) {
    if (wraps_at(readings, i, response_span)) wraps.push_back(i);
  }
  if (wraps.empty()) return;
  const Reading& first = readings[wraps.front()];
  curve.report(Correction::wraps,
               fmt::format("The twist wraps round {}, first from {} to {} in line {}. It is unwrapped.",
                           text::counted(wraps.size(), "time"), curve.show_load(readings[wraps.front() - 1].load),
                           curve.show_load(first.load), first.line));
  double lost = 0;
  for (std::size_t i = wraps.front(); i < readings.size(); ++i) {
    if (std::ranges::binary_search(wraps, i))
      lost += std::copysign(full_turn, readings[i - 1].load - lost - readings[i].load);
    readings[i].load += lost;
  }
}

}  // namespace tdtfit::input
