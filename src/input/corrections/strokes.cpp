#include "input/corrections/strokes.hpp"

#include <algorithm>
#include <cmath>

namespace tdtfit::input {

std::vector<std::size_t> find_stroke_ends(std::span<const Reading> readings, const Noise& scatter) {
  const double least_fall = std::max(8 * scatter.response, 0.03 * extent_of(readings, &Reading::response).size());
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
    } else if (farthest > 0 && retreats && back > scatter.jitter && fall > least_fall) {
      ends.push_back(farthest);
      farthest = i;
    }
  }
  ends.push_back(readings.size() - 1);
  return ends;
}

Turn locate_turn(const Curve& curve, std::size_t end, double direction, const Noise& scatter) {
  const std::span<const Reading> readings = curve.readings;
  const Reading& farthest = readings[end];
  const double fall = direction * (readings[end - 1].response - farthest.response);
  const bool unloading = fall > std::max(8 * scatter.response, 0.05 * std::abs(readings[end - 1].response));
  const Turn at_row{farthest.load, unloading ? end : end + 1};
  if (end < 2 || end + 2 >= readings.size() || scatter.jitter > 0 || !(curve.timed || unloading)) return at_row;

  const Trend out = trend_of(readings.subspan(end - 2, 2), &Reading::load);
  const Trend back = trend_of(readings.subspan(end + 1, 2), &Reading::load);
  const double clock = out.clock + (back.at(out.clock) - out.value) / (out.slope - back.slope);
  const double beyond = direction * (out.at(clock) - farthest.load);
  const bool between_rows = clock > readings[end - 1].clock && clock < readings[end + 1].clock;
  if (!between_rows || !(beyond > scatter.pace)) return at_row;
  return {out.at(clock), clock < farthest.clock ? end : end + 1};
}

}  // namespace tdtfit::input
