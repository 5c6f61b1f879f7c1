#include <algorithm>
#include <cmath>

#include "input/corrections/loading.hpp"

namespace tdtfit::input {
namespace {

/// The last part of a rise, which sets the scales of response, load and time for what lies before it.
Readings last_part(Readings rise, double floor) {
  constexpr double lower_mark = 0.7;  // Of the rise. Any preload lies below.
  const double base = std::max(floor, extent_of(rise, &Reading::response).low);
  std::size_t i = rise.size() - 1;
  while (i > 0 && rise[i].response >= std::lerp(base, rise.back().response, lower_mark)) --i;
  return rise.subspan(i);
}

Reading change_in(Readings rows) {
  return {rows.back().load - rows[0].load, rows.back().response - rows[0].response, rows.back().clock - rows[0].clock};
}

/// Walks back from the anchor for as long as the response falls or the load recedes at a fair pace. It is the change
/// point of a cumulative sum (Page, Biometrika 41, 1954, 100; recalled).
std::size_t find_foot(Readings rise, const Reading& scale, double floor, const Noise& noise) {
  const Reading& top = rise.back();
  std::size_t foot = rise.size() - 1;
  double best = 0;
  double least_load = top.load;
  for (std::size_t i = foot; i-- > 0 && rise[i].response >= floor;) {
    least_load = std::min(least_load, rise[i].load);
    const double lead = (top.response - rise[i].response) / scale.response +
                        (scale.load > noise.jitter ? (top.load - least_load) / scale.load : 0) -
                        standing_pace * (top.clock - rise[i].clock) / scale.clock;
    if (lead < best - 1) break;
    if (lead > best) foot = i;
    best = std::max(best, lead);
  }
  return foot;
}

/// The load goes back in a lead-in, or it stands or creeps. Without a clock, a load that advances row by row may be
/// slack, or flow at a low yield stress.
bool is_lead_in(Readings rows, const Curve& curve, const Reading& scale) {
  constexpr double least_retreat = 0.05;  // Of the travel in the last rise.
  double farthest = rows[0].load;
  for (const Reading& row : rows) {
    farthest = std::max(farthest, row.load);
    if (farthest - row.load > 2 * curve.noise.jitter + least_retreat * std::abs(scale.load)) return true;
  }
  const Reading change = change_in(rows);
  const bool creeps =
      (change.load - curve.noise.jitter) * scale.clock <= standing_pace * std::abs(scale.load) * change.clock;
  return rows.size() > glitch_rows && creeps && (curve.timed || change.load <= 0 || !advances(rows));
}

}  // namespace

std::size_t find_lead_in(Curve& curve, const MainLoading& loading, bool cut) {
  const Noise& noise = curve.noise;
  const Readings rise = Readings(curve.readings).first(loading.anchor + 1);
  // A load of the other sign before the test is no part of the rise, but a false zero is.
  const double zero = std::min(0.0, rise[0].response);
  const double floor = zero - unloaded_share * loading.first.level;
  std::size_t foot = loading.anchor;
  Reading pace;
  // An elastic part may be driven far slower than the flow, or logged far closer. The walk goes on at its pace.
  while (foot == loading.anchor || rise[foot].response > loading.first.level / 4) {
    const Readings part = last_part(rise.first(foot + 1), floor);
    const Reading scale = change_in(part);
    const bool rises =
        scale.response > (foot == loading.anchor ? 0 : noise.response_tolerance()) && scale.clock > 0 &&
        (foot == loading.anchor || 4 * change_in(part.subspan(part.size() / 2)).response > scale.response);
    const std::size_t lower = rises ? find_foot(rise.first(foot + 1), scale, floor, noise) : foot;
    if (lower == foot) break;
    foot = lower;
    pace = scale;
  }
  if (foot == loading.anchor && (foot == 0 || rise[foot - 1].response >= floor)) return 0;
  if (foot > 0 && rise[foot - 1].response < floor) {
    while (foot < loading.anchor && rise[foot].response < zero - noise.response) ++foot;
  }
  const auto rests = [&, at = rise[foot]](std::size_t i) {
    return std::abs(rise[i].load - at.load) <= noise.jitter &&
           std::abs(rise[i].response - at.response) <= noise.response_tolerance();
  };
  // Noise can lead the walk far into the rest, and the foot is its last reading.
  std::size_t begin = foot;
  while (begin > 0 && rests(begin - 1) && rise[begin - 1].response >= floor) --begin;
  while (foot + 1 < rise.size() && rests(foot + 1)) ++foot;
  if (!is_lead_in(rise.first(foot + 1), curve, pace)) return 0;
  curve.mark(Phase::lead_in, 0, foot, !cut);
  if (cut && 2 * rise[foot].response < rise.back().response)
    curve.rest = average_rest(rise.subspan(begin, foot + 1 - begin), noise, curve.readings[foot]);
  return foot;
}

}  // namespace tdtfit::input
