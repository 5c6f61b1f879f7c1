#include "input/corrections/outcome.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tdtfit::input {

Reading reach_of(const Curve& curve) {
  const Readings log = curve.readings;
  const std::size_t size = log.size();
  const auto height = [&](std::size_t i) { return std::abs(log[i].response); };
  const double peak = nth_largest(size, std::min(glitch_rows, size / 4), height);
  Extent loads{unbounded, -unbounded};
  for (std::size_t i = 0; i < size; ++i) {
    if (2 * height(i) >= peak) loads = {std::min(loads.low, log[i].load), std::max(loads.high, log[i].load)};
  }
  return {loads.size(), std::min(peak, extent_of(log, &Reading::response).size())};
}

void check_for_creep(Curve& curve, const Episode& last) {
  constexpr double constant_within = 0.02;  // Of the response.
  constexpr double slowing = 3;             // Primary creep is faster than the steady stage by more.
  constexpr double settled = 0.1;           // Of the time, at either end.
  const Readings rows = Readings(curve.readings).subspan(last.begin, last.end - last.begin);
  if (!curve.timed || curve.kind != TestKind::uniaxial) return;
  const auto at = [&](double share) {
    return std::ranges::lower_bound(rows.first(rows.size() - 1),
                                    std::lerp(rows.front().clock, rows.back().clock, share), {}, &Reading::clock);
  };
  const Readings early(rows.begin(), at(settled) + 1);
  const Readings steady(at(settled), at(1 - settled) + 1);
  const auto travel = [](Readings part) { return std::abs(part.back().load - part.front().load); };
  const auto time = [](Readings part) { return part.back().clock - part.front().clock; };
  const Readings middle(at(0.5 - 2 * settled), at(0.5 + 2 * settled) + 1);  // In a hold it would stand still.
  if (travel(middle) < settled * travel(steady) || travel(steady) < settled * travel(rows) + curve.noise.jitter ||
      travel(early) * time(steady) <= slowing * travel(steady) * time(early))
    return;
  // A constant force is a true stress that grows in tension and falls in compression.
  for (const double growth : {0.0, 1.0, -1.0}) {
    const auto force = [&](std::size_t i) {
      return std::abs(rows[i].response) * std::exp(-growth * std::abs(rows[i].load));
    };
    const std::size_t end = early.size() + steady.size() - 2;
    const double most = force(highest(0, end, force));
    const double least = force(highest(early.size() - 1, end, [&](std::size_t i) { return -force(i); }));
    if (most - least > constant_within * most + 2 * curve.noise.response_tolerance()) continue;
    return curve.warn_first(fmt::format(
        "This looks like a creep test: the load stays at about {} in {} while the strain slows down. The model is "
        "driven by the strain and its rate, so a fit of it is of no use.",
        curve.show_response(steady.front().response), lines_between(steady.front(), steady.back())));
  }
}

void check_losses(Curve& curve, const Reading& reach) {
  const double travel = extent_of(curve.readings, &Reading::load).size();
  const double peak = extent_of(curve.readings, &Reading::response).magnitude();
  // A specimen that is quenched under the ram may bear far more than it did in the test.
  constexpr double least_shrinkage = 1e-3;
  const bool quench =
      curve.kind == TestKind::uniaxial && reach.load > least_shrinkage && reach.load < most_shrinkage(travel);
  if (quench || (2 * travel >= reach.load && 2 * peak >= reach.response)) return;
  curve.warn_first(fmt::format(
      "Most of the record is left out: {} span {} up to {}, where it has {} under load and reaches {}. It may hold a "
      "second test, a glitch or a gauge that slips. See its phases with tdtfit inspect, and set rows to those of the "
      "test.",
      lines_between(curve.readings.front(), curve.readings.back()), curve.show_load(travel), curve.show_response(peak),
      curve.show_load(reach.load), curve.show_response(reach.response)));
}

void check_plausible(Curve& curve) {
  constexpr double strongest_metal = 3e9;  // Pa. Maraging steels and tungsten alloys stay below it.
  constexpr double weakest_metal = 1e5;    // Lead and tin bear more.
  const Readings log = curve.readings;
  const double peak = extent_of(log, &Reading::response).magnitude();
  const bool uniaxial = curve.kind == TestKind::uniaxial;
  // Hardening may double the highest yield stress.
  if ((uniaxial && (peak > strongest_metal || peak < weakest_metal)) ||
      (curve.highest_yield > 0 && peak > 2 * curve.highest_yield)) {
    curve.warn_first(fmt::format(
        "The {} reaches {}, which is impossible for this metal. Check its unit, the size of the specimen{}.",
        curve.response_name(), curve.show_response(peak),
        curve.form.engineering_stress ? ", and the strain by which it is made a true stress" : " and the material"));
  }
  if (has_cooled(curve, 0, log.size() - 1, 2)) {
    curve.warn_first(fmt::format(
        "The temperature falls from {:.0f} K to {:.0f} K in {}, which are taken as one loading at one temperature. If "
        "they include a quench, set rows to end before it.",
        curve.temperatures.at(log.front()).value_or(0), curve.temperatures.at(log.back()).value_or(0),
        lines_between(log.front(), log.back())));
  }
}

}  // namespace tdtfit::input
