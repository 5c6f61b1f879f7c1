#include "input/corrections/mishaps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "input/corrections/strokes.hpp"
#include "input/remedy.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using Readings = std::span<const Reading>;

/// How far the middle one of five readings lies outside its two neighbours, and how far those four spread.
std::pair<double, double> excursion(Readings five, double Reading::*quantity) {
  const auto [low, high] = std::minmax(five[1].*quantity, five[3].*quantity);
  const auto [lowest, highest] = std::minmax({five[0].*quantity, low, high, five[4].*quantity});
  return {std::max(five[2].*quantity - high, low - five[2].*quantity), highest - lowest};
}

/// The first reading of a collapse in the last stroke, in which `direction` × response ought to stay high.
std::optional<std::size_t> find_collapse(Readings stroke, double direction, double noise) {
  const auto height = [&](std::size_t i) { return direction * stroke[i].response; };
  const auto travel = [&](std::size_t i) { return direction * (stroke[i].load - stroke[0].load); };
  const std::size_t last = stroke.size() - 1;
  std::size_t peak = 0;
  for (std::size_t i = 0; i <= last; ++i) peak = height(i) > height(peak) ? i : peak;
  const double top = height(peak);
  if (top <= 10 * noise) return std::nullopt;

  // The fall is over where the curve is last above the level halfway between its peak and its end.
  const double floor = std::max(0.0, height(last));
  std::size_t fallen = last;
  while (fallen > peak && height(fallen - 1) < (top + floor) / 2) --fallen;
  if (height(last) > 0.85 * top - 6 * noise || fallen == peak) return std::nullopt;

  // It begins where the curve first falls faster than any softening: by all its height within a third of its length.
  const double length = extent_of(stroke.first(fallen), &Reading::load).size();
  const double steep = 3 * top / length;
  const auto lifted = [&](std::size_t i) { return height(i) + steep * std::min(travel(i), length); };
  std::size_t brink = peak;
  for (std::size_t i = peak; i <= last; ++i) brink = height(i) >= floor && lifted(i) > lifted(brink) ? i : brink;
  while (brink < last && height(brink + 1) > height(brink) - 2 * noise && brink + 1 < fallen) ++brink;

  // A lower rate lowers the curve at once too, but by less, and the test then goes on.
  const bool at_the_end = last - brink <= 3 || travel(last) - travel(brink) < 0.02 * length;
  const double residue = travel(brink) > 0.2 * travel(last) ? 0.25 : 0.05;  // An early drop may be a yield point.
  const bool collapses =
      height(last) < (at_the_end ? 0.85 * height(brink) - 6 * noise : residue * height(brink) + 3 * noise);
  return collapses && brink < last && brink >= 2 ? std::optional(brink + 1) : std::nullopt;
}

void cut(Curve& curve, std::size_t first, std::string_view why) {
  std::vector<Reading>& readings = curve.readings;
  curve.report("fracture",
               fmt::format("The {} {} after {}. {} left out ({}).", curve.response_name(), why,
                           curve.show_load(readings[first - 1].load), text::counted(readings.size() - first, "row"),
                           lines_between(readings[first], readings.back())));
  readings.resize(first);
}

constexpr double full_turn = 360 * degree;

/// Whether the step to reading `i` is a whole turn off one that would carry on the motion.
bool wraps_at(Readings readings, std::size_t i, double response_span) {
  const auto step = [&](std::size_t k) { return readings[k].load - readings[k - 1].load; };
  if (std::abs(std::abs(step(i)) - full_turn) > 0.26 * full_turn) return false;
  // A second test starts again in its torque too.
  const auto torque = [&](std::size_t k) { return std::abs(readings[k].response - readings[0].response); };
  if (torque(i) < 0.5 * torque(i - 1) && torque(i - 1) > 0.3 * response_span) return false;
  const double rest = std::remainder(step(i), full_turn);
  const auto continues = [&](std::size_t k) {
    return k > 0 && k < readings.size() && rest * step(k) > 0 && std::abs(rest) <= 3 * std::abs(step(k));
  };
  return std::abs(rest) < 2 * degree || continues(i - 1) || continues(i + 1);
}

}  // namespace

void unwrap_angle(Curve& curve) {
  std::vector<Reading>& readings = curve.readings;
  const auto beyond_a_turn =
      std::ranges::count_if(readings, [](const Reading& reading) { return std::abs(reading.load) > 1.01 * full_turn; });
  if (curve.kind != TestKind::torsion || 100 * beyond_a_turn > std::ssize(readings)) return;
  const double response_span = extent_of(readings, &Reading::response).size();
  std::vector<std::size_t> wraps;
  for (std::size_t i = 1; i < readings.size(); ++i) {
    if (wraps_at(readings, i, response_span)) wraps.push_back(i);
  }
  if (wraps.empty()) return;
  const Reading& first = readings[wraps.front()];
  curve.report("wraps",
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

void reverse_if_descending(Curve& curve) {
  std::vector<Reading>& readings = curve.readings;
  const auto size = [](const Reading& reading) { return std::abs(reading.load); };
  const bool ends_at_zero = size(readings.back()) < 0.05 * size(readings.front()) &&
                            std::abs(readings.back().response) < 0.5 * std::abs(readings.front().response);
  if (curve.timed || !ends_at_zero || !std::ranges::is_sorted(readings, std::greater{}, size)) return;
  std::ranges::reverse(readings);
  for (Reading& reading : readings) reading.clock = -reading.clock;
  curve.report("sign", "The rows run from the end of the test back to its start. They are read in reverse.");
}

void remove_spikes(Curve& curve, const Noise& scatter) {
  std::vector<Reading>& readings = curve.readings;
  std::vector<std::size_t> spikes;
  for (std::size_t i = 2; i + 2 < readings.size(); ++i) {
    const Readings five = Readings(readings).subspan(i - 2, 5);
    // A sparse curve peaks in a single row where it reverses.
    if ((five[1].load - five[0].load) * (five[4].load - five[3].load) < 0 && scatter.jitter == 0) continue;
    const auto [leap, loads] = excursion(five, &Reading::load);
    const auto [jump, responses] = excursion(five, &Reading::response);
    const double least_jump = std::max({3 * responses, 12 * scatter.response, 0.3 * std::abs(five[1].response)});
    if (leap > 3 * (loads + scatter.pace) || (jump > least_jump && scatter.response + std::abs(five[1].response) > 0))
      spikes.push_back(i);
  }
  if (spikes.empty()) return;
  std::vector<std::string> lines;
  for (const std::size_t spike : spikes) {
    if (lines.size() < 10) lines.push_back(std::to_string(readings[spike].line));
    readings[spike].line = 0;
  }
  curve.report("spikes", fmt::format("{} far off the curve left out: line {}{}.", text::counted(spikes.size(), "row"),
                                     text::join(lines), spikes.size() > lines.size() ? " and more" : ""));
  std::erase_if(readings, [](const Reading& reading) { return reading.line == 0; });
}

void refuse_second_test(const Curve& curve, const Noise& scatter, std::string_view place) {
  const Readings readings = curve.readings;
  const auto step = [&](std::size_t i) { return readings[i].load - readings[i - 1].load; };
  const double span = extent_of(readings, &Reading::load).size();
  for (std::size_t i = 3; i + 2 < readings.size(); ++i) {
    if (std::abs(step(i)) < std::max(0.1 * span, 3 * scatter.pace)) continue;
    const double before = readings[i - 1].load - readings[0].load;
    const double after = readings[std::min(i + 20, readings.size() - 1)].load - readings[i].load;
    const bool leaps_back =
        std::abs(readings[i].load - readings[0].load) < 0.3 * std::abs(before) && step(i) * step(i - 1) <= 0;
    if (!leaps_back || after * step(i) >= 0 || std::abs(after) <= scatter.jitter) continue;
    curve.refuse(
        readings[i],
        fmt::format("the {} leaps back from {} to {} and starts again: the file holds more than one test, or "
                    "its rows are out of order. {}",
                    curve.load_name(), curve.show_load(readings[i - 1].load), curve.show_load(readings[i].load),
                    remedy(place, {{"rows", fmt::format("[{}, {}]", readings[0].line, readings[i - 1].line)}})));
  }
}

void cut_at_fracture(Curve& curve, const Noise& scatter) {
  std::vector<std::size_t> ends = find_stroke_ends(curve.readings, scatter);
  const double peak =
      std::max(extent_of(curve.readings, &Reading::response).high, -extent_of(curve.readings, &Reading::response).low);
  const auto last_stroke = [&] {
    return Readings(curve.readings).subspan(ends.size() > 1 ? ends[ends.size() - 2] : 0);
  };

  // A last stroke that only unloads is the rig springing back if it is sudden, and idle once the load is off.
  if (ends.size() > 1) {
    const Readings stroke = last_stroke();
    const double direction = direction_of_stroke(ends.size() - 1);
    const auto unloaded = std::ranges::find_if(
        stroke, [&](const Reading& reading) { return direction * reading.response > -0.03 * peak; });
    const bool reloads = std::ranges::any_of(stroke, [&](const Reading& reading) {
      return direction * reading.response > 0.05 * peak + 6 * scatter.response;
    });
    const auto rows = static_cast<std::size_t>(unloaded - stroke.begin());
    if (!reloads && rows > 2) {
      const bool idles = stroke.size() > rows + 3 && std::abs(stroke.back().load - unloaded->load) >
                                                         0.5 * std::abs(unloaded->load - stroke[0].load);
      if (idles) cut(curve, ends[ends.size() - 2] + rows + 1, "stays at zero");
      return;
    }
    if (!reloads) ends.pop_back();
  }
  const Readings stroke = last_stroke();
  if (const auto first = find_collapse(stroke, direction_of_stroke(ends.size() - 1), scatter.response)) {
    cut(curve, curve.readings.size() - stroke.size() + *first, "drops as at a fracture");
  }
}

}  // namespace tdtfit::input
