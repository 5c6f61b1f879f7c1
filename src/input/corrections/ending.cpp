#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "input/corrections/loading.hpp"
#include "input/corrections/reversals.hpp"
#include "text/strings.hpp"

// A test ends in one of three ways: the machine stops and holds, it unloads the specimen, or the specimen fails.

namespace tdtfit::input {
namespace {

/// The last loading and all after it, seen so that its load and its response rise.
struct Ending {
  Readings rows;
  double sign = 1;

  double load(std::size_t i) const { return sign * rows[i].load; }
  double response(std::size_t i) const { return sign * rows[i].response; }
  double time(std::size_t from, std::size_t to) const { return rows[to].clock - rows[from].clock; }
};

/// The last reading up to `last` before the response falls faster than any softening, and not below `floor`.
std::size_t find_onset(const Ending& ending, std::size_t last, double top, double length, double floor) {
  constexpr double steepest_softening = 3;  // It would lose all the height within a third of the length.
  return highest(0, last, [&](std::size_t i) {
    const double travel = std::min(ending.load(i) - ending.load(0), length);
    return ending.response(i) < floor ? -unbounded : ending.response(i) + steepest_softening * top * travel / length;
  });
}

/// The last reading before a quench, or else `turn`, the farthest. A specimen that cools under the ram relaxes, and
/// then shrinks against it while its stress climbs again.
std::size_t find_quench(const Curve& curve, const Ending& ending, std::size_t begin, std::size_t turn) {
  const double shrinkage = most_shrinkage(ending.load(turn) - ending.load(0));
  std::size_t from = turn;
  while (from > 0 && ending.load(turn) - ending.load(from) < shrinkage) --from;
  for (std::size_t i = from; i < turn; ++i) {
    if (has_cooled(curve, begin + from, begin + i + 1)) return i;
    if (2 * ending.response(i + 1) >= ending.response(from)) continue;
    const bool reloads = 2 * ending.response(turn) > ending.response(from) &&
                         !has_cooled(curve, begin + from, begin + turn) &&
                         resumes_test(curve, ending.rows.first(i + 1), ending.rows.first(turn + 1).subspan(i + 1));
    return reloads ? turn : i;
  }
  return turn;
}

/// The last reading before the machine stops for good, of those up to `turn`.
std::size_t find_stop(const Ending& ending, std::size_t turn) {
  constexpr double longest_creep = 0.03;  // Of the travel. A slow step of the test itself is longer.
  const auto left = [&](std::size_t i) { return ending.load(turn) - ending.load(i); };
  std::size_t stop = 0;
  while (left(stop) > std::max(0.0, longest_creep * left(0))) {
    std::size_t from = stop;
    while (left(from + 1) > left(stop) * 2 / 3) ++from;
    std::size_t to = from + 1;
    while (left(to) > left(stop) / 3) ++to;
    if (ending.time(from, to) <= 0) return turn;
    const double rate = (ending.load(to) - ending.load(from)) / ending.time(from, to);
    stop = highest(to, turn, [&](std::size_t i) { return ending.load(i) - standing_pace * rate * ending.time(to, i); });
  }
  return stop;
}

/// Whether all after a reading is an elastic unloading, which is part of the test. `off` is the first without a load.
bool only_unloads(const Ending& ending, std::size_t turn, std::size_t off, const Noise& noise) {
  const std::size_t final = ending.rows.size() - 1;
  const std::size_t lowest = highest(turn, final, [&](std::size_t i) { return -ending.response(i); });
  const double retreat = ending.load(turn) - ending.load(lowest);
  if (retreat <= noise.jitter || (off <= final && ending.time(off, final) > ending.time(turn, off))) return false;
  const double slope = (ending.response(turn) - ending.response(lowest)) / retreat;
  const auto miss = [&](std::size_t i) {
    return std::abs(ending.response(i) - ending.response(turn) - slope * (ending.load(i) - ending.load(turn)));
  };
  return miss(highest(turn, final, miss)) <=
         unloaded_share * ending.response(turn) + noise.response_tolerance() + slope * noise.jitter;
}

/// The first reading of a fall that is steeper than any softening and from which the stroke does not recover.
std::optional<std::size_t> find_collapse(const Ending& ending, const Noise& noise) {
  // A lower rate lowers a curve at once too, but by less than 15 %, and the test then goes on.
  constexpr double kept_by_rate_jump = 0.85;
  constexpr double last_share = 0.02;  // Of the length.
  // What a broken specimen may seem to carry, if the log goes on. A drop in the first fifth may be a yield point.
  constexpr double residue = 0.25;
  constexpr double early_share = 0.2;
  constexpr double early_residue = 0.05;

  const auto height = [&](std::size_t i) { return ending.response(i); };
  const auto travel = [&](std::size_t i) { return ending.load(i) - ending.load(0); };
  const double margin = noise.response_tolerance() + noise.response;  // For the difference of two readings.
  const std::size_t last = ending.rows.size() - 1;
  const std::size_t peak = highest(0, last, height);
  const double top = height(peak);
  if (top <= 2 * noise.response_tolerance()) return std::nullopt;

  // The fall is over where the curve is last above the level halfway between its peak and its end.
  const double floor = std::max(0.0, height(last));
  std::size_t fallen = last;
  while (fallen > peak && height(fallen - 1) < (top + floor) / 2) --fallen;
  if (height(last) > kept_by_rate_jump * top - margin || fallen == peak) return std::nullopt;
  const double length = extent_of(ending.rows.first(fallen), &Reading::load).size();
  std::size_t onset = std::max(peak, find_onset(ending, last, top, length, floor));
  while (onset + 1 < fallen && height(onset + 1) > height(onset) - 2 * noise.response) ++onset;
  if (onset < 2 || onset == last) return std::nullopt;

  if (last - onset <= glitch_rows || travel(last) - travel(onset) < last_share * length)
    return height(last) < kept_by_rate_jump * height(onset) - margin ? std::optional(onset + 1) : std::nullopt;
  // The mean of the last rows shows a small real load that the noise of one would hide.
  const Readings tail = ending.rows.last((last - onset + 3) / 4);
  const double level = (travel(onset) <= early_share * travel(last) ? early_residue : residue) * height(onset) +
                       margin / 2 / std::sqrt(static_cast<double>(tail.size()));
  return ending.sign * mean_of(tail).response < level ? std::optional(onset + 1) : std::nullopt;
}

void cut_from(Curve& curve, std::size_t first, Phase phase, std::string_view why) {
  std::vector<Reading>& readings = curve.readings;
  curve.report(Correction::fracture,
               fmt::format("The {} {} after {}. {} left out ({}).", curve.response_name(), why,
                           curve.show_load(readings[first - 1].load), text::counted(readings.size() - first, "row"),
                           lines_between(readings[first], readings.back())));
  curve.leave_out(phase, first, readings.size());
}

}  // namespace

std::size_t find_end(Curve& curve, const Episode& last, bool cut) {
  const std::size_t size = curve.readings.size();
  const Ending ending{Readings(curve.readings).subspan(last.begin), last.sign};
  const std::size_t off = last.end - last.begin;
  const std::size_t turn = highest(0, off - 1, [&](std::size_t i) { return ending.load(i); });
  const std::size_t stop = find_stop(ending, find_quench(curve, ending, last.begin, turn));
  const double length = ending.load(stop) - ending.load(0);
  if (length <= 0) return size;
  // A coarse or noisy load also seems to stand still for a while.
  const double idle = length * ending.time(stop, ending.rows.size() - 1);
  if (last.end == size && idle <= glitch_rows * curve.noise.stray * ending.time(0, stop)) return size;

  // A metal that softens far after yield still flows under some load.
  const Readings tail = ending.rows.subspan(off - 1);
  const double further = last.sign * (tail.back().load - tail.front().load);
  if (advances(tail) && further > most_shrinkage(length) &&
      last.sign * mean_of(tail.last(tail.size() / 2)).response * further > unloaded_share * last.level * length)
    return size;

  // The ram slows down before it stops, and the stress falls with the rate.
  std::size_t end = last.begin + find_onset(ending, stop, last.level, length, 0) + 1;
  const std::size_t lowest = highest(stop, off - 1, [&](std::size_t i) { return -ending.response(i); });
  const bool breaks = last.end < size && 2 * ending.response(lowest) > ending.response(end - 1 - last.begin) &&
                      ending.response(off - 1) <= ending.response(lowest) + curve.noise.response_tolerance();
  if (breaks) end = last.end + 1;  // The fall itself is the failure.
  if (std::max(end, last.begin + stop + 1) + glitch_rows > size ||
      (!breaks && only_unloads(ending, stop, off, curve.noise)))
    return size;
  curve.mark(Phase::hold, end, last.end, !cut);
  curve.mark(Phase::afterwards, std::max(end, last.end), size, !cut);
  return end;
}

void cut_at_failure(Curve& curve) {
  constexpr double idle_share = 0.04;  // Of the peak. Friction and a false zero leave so much.
  const Readings log = curve.readings;
  std::vector<std::size_t> ends = find_stroke_ends(log, curve.noise);
  const auto last_stroke = [&] {
    return Ending{log.subspan(ends.size() > 1 ? ends[ends.size() - 2] : 0), direction_of_stroke(ends.size() - 1)};
  };
  const double idle = idle_share * extent_of(log, &Reading::response).magnitude();
  const Ending back = last_stroke();
  const std::size_t last = back.rows.size() - 1;
  const auto height = [&](std::size_t i) { return back.response(i); };
  if (ends.size() > 1 && height(highest(0, last, height)) <= idle + curve.noise.response_tolerance()) {
    // A machine unloads in many steps. At a break half of the load goes in one, while the rig springs back.
    const auto step = [&](std::size_t i) { return height(i) - height(i - 1); };
    std::size_t off = 0;
    while (off <= last && height(off) <= -idle) ++off;
    if (off >= glitch_rows && 2 * step(highest(1, last, step)) <= std::abs(height(0))) {
      if (off + glitch_rows <= last && 2 * std::abs(back.load(last) - back.load(off)) > back.load(off) - back.load(0))
        cut_from(curve, log.size() - last + off, Phase::afterwards, "stays at zero");
      return;
    }
    ends.pop_back();
  }
  const Ending ending = last_stroke();
  if (const auto first = find_collapse(ending, curve.noise))
    cut_from(curve, log.size() - ending.rows.size() + *first, Phase::failure, "drops as at a fracture");
}

}  // namespace tdtfit::input
