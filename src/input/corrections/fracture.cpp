#include "input/corrections/fracture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/corrections/reversals.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// The difference of two readings passes this many deviations of one in 1 of 100,000 pairs.
constexpr double deviations_of_a_fall = 6;

void cut(Curve& curve, std::size_t first, std::string_view why) {
  std::vector<Reading>& readings = curve.readings;
  curve.report(Correction::fracture,
               fmt::format("The {} {} after {}. {} left out ({}).", curve.response_name(), why,
                           curve.show_load(readings[first - 1].load), text::counted(readings.size() - first, "row"),
                           lines_between(readings[first], readings.back())));
  readings.resize(first);
}

/// What a last stroke is that carries no load in its own direction.
enum class Unloading { none, steady, sudden };

/// Cuts off the idle rows after a steady one.
Unloading examine_unloading(Curve& curve, std::size_t turn, double direction) {
  constexpr double unloaded = 0.03;  // Of the peak, like the next: friction and a false zero leave so much.
  constexpr double reloaded = 0.05;
  constexpr std::size_t fewest_idle_rows = 3;
  const Readings stroke = Readings(curve.readings).subspan(turn);
  const double peak = extent_of(curve.readings, &Reading::response).magnitude();
  const double least_reload = reloaded * peak + deviations_of_a_fall * curve.noise.response;
  if (std::ranges::any_of(stroke, [&](const Reading& reading) { return direction * reading.response > least_reload; }))
    return Unloading::none;
  const auto off = std::ranges::find_if(
      stroke, [&](const Reading& reading) { return direction * reading.response > -unloaded * peak; });
  const auto rows = static_cast<std::size_t>(off - stroke.begin());
  // A machine unloads in many steps. At a break half of the load goes in one, while the rig springs back.
  const auto breaks = [&](const Reading& a, const Reading& b) {
    return direction * (b.response - a.response) > std::abs(stroke[0].response) / 2;
  };
  if (rows <= 2 || std::ranges::adjacent_find(stroke, breaks) != stroke.end()) return Unloading::sudden;
  const bool idles = stroke.size() > rows + fewest_idle_rows &&
                     std::abs(stroke.back().load - off->load) > std::abs(off->load - stroke[0].load) / 2;
  if (idles) cut(curve, turn + rows + 1, "stays at zero");
  return Unloading::steady;
}

}  // namespace

std::optional<std::size_t> find_collapse(Readings stroke, Signs signs, double deviation) {
  // A lower rate lowers a curve at once too, but by less than 15 %, and the test then goes on.
  constexpr double kept_by_rate_jump = 0.85;
  constexpr std::size_t last_rows = 3;
  constexpr double last_share = 0.02;  // Of the length.
  // What a broken specimen may seem to carry, if the log goes on. A drop in the first fifth may be a yield point.
  constexpr double residue = 0.25;
  constexpr double early_share = 0.2;
  constexpr double early_residue = 0.05;
  constexpr double steepest_softening = 3;  // It would lose all the height within a third of the length.

  const auto height = [&](std::size_t i) { return signs.response * stroke[i].response; };
  const auto travel = [&](std::size_t i) { return signs.load * (stroke[i].load - stroke[0].load); };
  const double margin = deviations_of_a_fall * deviation;
  const std::size_t last = stroke.size() - 1;
  std::size_t peak = 0;
  for (std::size_t i = 0; i <= last; ++i) peak = height(i) > height(peak) ? i : peak;
  const double top = height(peak);
  if (top <= 2 * Noise::sure * deviation) return std::nullopt;

  // The fall is over where the curve is last above the level halfway between its peak and its end.
  const double floor = std::max(0.0, height(last));
  std::size_t fallen = last;
  while (fallen > peak && height(fallen - 1) < (top + floor) / 2) --fallen;
  if (height(last) > kept_by_rate_jump * top - margin || fallen == peak) return std::nullopt;

  // It begins where the curve first falls faster than any softening.
  const double length = extent_of(stroke.first(fallen), &Reading::load).size();
  const auto lifted = [&](std::size_t i) {
    return height(i) + steepest_softening * top / length * std::min(travel(i), length);
  };
  std::size_t onset = peak;
  for (std::size_t i = peak; i <= last; ++i) onset = height(i) >= floor && lifted(i) > lifted(onset) ? i : onset;
  while (onset < last && height(onset + 1) > height(onset) - 2 * deviation && onset + 1 < fallen) ++onset;

  const bool at_the_end = last - onset <= last_rows || travel(last) - travel(onset) < last_share * length;
  const bool early = travel(onset) <= early_share * travel(last);
  if (onset < 2 || onset == last) return std::nullopt;
  if (at_the_end)
    return height(last) < kept_by_rate_jump * height(onset) - margin ? std::optional(onset + 1) : std::nullopt;
  // The mean of the last rows shows a small real load that the noise of one would hide.
  const Readings tail = stroke.last((last - onset + 3) / 4);
  const double level =
      (early ? early_residue : residue) * height(onset) + margin / 2 / std::sqrt(static_cast<double>(tail.size()));
  return signs.response * mean_of(tail).response < level ? std::optional(onset + 1) : std::nullopt;
}

void cut_at_fracture(Curve& curve) {
  std::vector<std::size_t> ends = find_stroke_ends(curve.readings, curve.noise);
  if (ends.size() > 1) {
    const Unloading unloading = examine_unloading(curve, ends[ends.size() - 2], direction_of_stroke(ends.size() - 1));
    if (unloading == Unloading::steady) return;
    if (unloading == Unloading::sudden) ends.pop_back();
  }
  const std::size_t begin = ends.size() > 1 ? ends[ends.size() - 2] : 0;
  const double direction = direction_of_stroke(ends.size() - 1);
  if (const auto first =
          find_collapse(Readings(curve.readings).subspan(begin), {direction, direction}, curve.noise.response))
    cut(curve, begin + *first, "drops as at a fracture");
}

}  // namespace tdtfit::input
