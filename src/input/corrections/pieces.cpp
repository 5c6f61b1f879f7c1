#include "input/corrections/pieces.hpp"

#include <algorithm>

namespace tdtfit::input {
namespace {

/// The last reading that one straight line from `begin` reaches while it stays within `tolerance` of all on the way,
/// or within the rounding of their stamps to `tick`.
std::size_t end_of_line(Piece readings, std::size_t begin, double tolerance, double tick) {
  const double direction = readings.back().load < readings.front().load ? -1 : 1;
  const double rounding = 1.5 * tick;  // Two stamps err by one tick between them, and this leaves a margin.
  double lowest = -unbounded;
  double highest = unbounded;
  for (std::size_t i = begin + 1; i < readings.size(); ++i) {
    const double time = readings[i].clock - readings[begin].clock;
    const double travel = direction * (readings[i].load - readings[begin].load);
    if (time + rounding <= 0) continue;
    const double slowest = travel / (time + rounding);
    lowest =
        std::max(lowest, time > 0 ? std::min(slowest, (travel - tolerance) / time) : slowest - tolerance / rounding);
    if (time > rounding) highest = std::min(highest, std::max((travel + tolerance) / time, travel / (time - rounding)));
    if (lowest > highest) return i - 1;
  }
  return readings.size() - 1;
}

std::size_t farthest_from_chord(Piece readings, std::size_t first, std::size_t last) {
  const Reading& a = readings[first];
  const Reading& b = readings[last];
  const auto distance = [&](const Reading& reading) {
    return std::abs((reading.load - a.load) * (b.clock - a.clock) - (b.load - a.load) * (reading.clock - a.clock));
  };
  const Piece between = readings.subspan(first + 1, last - first - 1);
  return first + 1 + static_cast<std::size_t>(std::ranges::max_element(between, {}, distance) - between.begin());
}

}  // namespace

std::vector<Piece> straight_pieces(Piece readings, double tolerance, double tick) {
  std::vector<Piece> pieces;
  for (std::size_t begin = 0; begin + 1 < readings.size();) {
    std::size_t end = end_of_line(readings, begin, tolerance, tick);
    // The line runs on past a corner until it has strayed by the tolerance, so look back for the corner itself.
    // Going back by at most three quarters keeps the work linear.
    if (end + 1 < readings.size()) {
      const std::size_t corner = farthest_from_chord(readings, begin, end_of_line(readings, end, tolerance, tick));
      if (4 * (corner - begin) >= end - begin) end = std::min(end, corner);
    }
    pieces.push_back(readings.subspan(begin, end - begin + 1));
    begin = end;
  }
  return pieces;
}

}  // namespace tdtfit::input
