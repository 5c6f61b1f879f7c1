#include "input/corrections/reversals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/remedy.hpp"

namespace tdtfit::input {
namespace {

// The response has followed a turn once it has fallen by so many deviations of its noise, and by such a share of its
// range. The row at a turn already belongs to the unloading after a somewhat larger share of its own value.
constexpr double deviations_of_a_turn = 8;
constexpr double least_fall_of_range = 0.03;
constexpr double least_fall_at_turn = 0.05;

}  // namespace

std::vector<std::size_t> find_stroke_ends(Readings readings, const Noise& noise) {
  const double least_fall = std::max(deviations_of_a_turn * noise.response,
                                     least_fall_of_range * extent_of(readings, &Reading::response).size());
  std::vector<std::size_t> ends;
  std::size_t farthest = 0;
  for (std::size_t i = 1; i < readings.size(); ++i) {
    const double direction = direction_of_stroke(ends.size());
    const double back = direction * (readings[farthest].load - readings[i].load);
    const double fall = direction * (readings[farthest].response - readings[i].response);
    // One row out of order is not yet a stroke.
    const bool retreats = i > farthest + 1 && direction * (readings[i - 1].load - readings[i].load) > 0;
    if (back < 0 || (back == 0 && fall < 0)) {
      farthest = i;
    } else if (farthest > 0 && retreats && back > noise.jitter && fall > least_fall) {
      ends.push_back(farthest);
      farthest = i;
    }
  }
  ends.push_back(readings.size() - 1);
  return ends;
}

Readings first_stroke(const Curve& curve) {
  return Readings(curve.readings).first(find_stroke_ends(curve.readings, curve.noise).front() + 1);
}

void refuse_second_test(const Curve& curve, std::string_view place) {
  // In one step the load covers a good share of its range, far more than it strays, and lands near its start.
  constexpr double least_leap = 0.1;
  constexpr double times_its_stray = 3;
  constexpr double near_the_start = 0.3;
  constexpr std::size_t rows_to_start_again = 20;
  const Readings readings = curve.readings;
  const auto step = [&](std::size_t i) { return readings[i].load - readings[i - 1].load; };
  const double leap =
      std::max(least_leap * extent_of(readings, &Reading::load).size(), times_its_stray * curve.noise.stray);
  for (std::size_t i = 3; i + 2 < readings.size(); ++i) {
    if (std::abs(step(i)) < leap) continue;
    const double before = readings[i - 1].load - readings[0].load;
    const double after = readings[std::min(i + rows_to_start_again, readings.size() - 1)].load - readings[i].load;
    const bool leaps_back =
        std::abs(readings[i].load - readings[0].load) < near_the_start * std::abs(before) && step(i) * step(i - 1) <= 0;
    if (!leaps_back || after * step(i) >= 0 || std::abs(after) <= curve.noise.jitter) continue;
    curve.refuse(
        readings[i],
        fmt::format("the {} leaps back from {} to {} and starts again: the file holds more than one test, or "
                    "its rows are out of order. {}",
                    curve.load_name(), curve.show_load(curve.signs.load * readings[i - 1].load),
                    curve.show_load(curve.signs.load * readings[i].load),
                    remedy(place, {{"rows", fmt::format("[{}, {}]", readings[0].line, readings[i - 1].line)}})));
  }
}

Turn locate_turn(const Curve& curve, std::size_t end, double direction) {
  const Noise& noise = curve.noise;
  const Readings readings = curve.readings;
  const Reading& farthest = readings[end];
  const double fall = direction * (readings[end - 1].response - farthest.response);
  const bool unloading =
      fall > std::max(deviations_of_a_turn * noise.response, least_fall_at_turn * std::abs(readings[end - 1].response));
  const Turn at_row{farthest.load, unloading ? end : end + 1};
  if (end < 2 || end + 2 >= readings.size() || noise.jitter > 0 || !(curve.timed || unloading)) return at_row;

  const Trend out = trend_of(readings.subspan(end - 2, 2), &Reading::load);
  const Trend back = trend_of(readings.subspan(end + 1, 2), &Reading::load);
  const double clock = out.clock + (back.at(out.clock) - out.value) / (out.slope - back.slope);
  const double beyond = direction * (out.at(clock) - farthest.load);
  const bool between_rows = clock > readings[end - 1].clock && clock < readings[end + 1].clock;
  if (!between_rows || !(beyond > noise.stray)) return at_row;
  return {out.at(clock), clock < farthest.clock ? end : end + 1};
}

}  // namespace tdtfit::input
