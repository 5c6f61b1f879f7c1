#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "input/corrections/fracture.hpp"
#include "text/strings.hpp"

// A log is split into episodes, in each of which the specimen carries a load of one sign. The test is those in which
// work is done: heating, a check of the modulus and the ringing of a bar do next to none. It starts at the foot of the
// first one's rise, and ends where the last one collapses or stops advancing.

namespace tdtfit::input {
namespace {

constexpr double unloaded_share = 0.1;  // Of the peak response.
constexpr double least_work = 0.02;     // Of the largest episode's.
constexpr double surely_loaded = 0.6;   // Of the peak. An episode that reaches it counts however short it is.
constexpr std::size_t fewest_rows_cut = 3;

/// A view of readings in which an episode's load and response rise.
struct Episode {
  Readings log;
  std::size_t begin = 0;
  std::size_t end = 0;
  Signs signs;
  double work = 0;
  double top = 0;

  double load(std::size_t i) const { return signs.load * log[i].load; }
  double response(std::size_t i) const { return signs.response * log[i].response; }
  double time(std::size_t from, std::size_t to) const { return log[to].clock - log[from].clock; }
};

double work_up_to(Readings log, std::size_t i) {
  return i == 0 ? 0 : std::midpoint(log[i - 1].response, log[i].response) * (log[i].load - log[i - 1].load);
}

std::vector<Episode> find_loadings(Readings log) {
  const double peak = extent_of(log, &Reading::response).magnitude();
  std::vector<Episode> episodes;
  double most_work = 0;
  for (std::size_t i = 0; i < log.size();) {
    Episode episode{.log = log, .begin = i, .signs = {1, log[i].response < 0 ? -1.0 : 1.0}};
    for (double work = 0; i < log.size() && episode.response(i) > unloaded_share * peak; ++i) {
      work += work_up_to(log, i);
      if (std::abs(work) > episode.work)
        episode.signs.load = work < 0 ? -episode.signs.response : episode.signs.response;
      episode.work = std::max(episode.work, std::abs(work));
      episode.top = std::max(episode.top, episode.response(i));
    }
    episode.end = i;
    most_work = std::max(most_work, episode.work);
    if (i == episode.begin) {
      ++i;
    } else if (episode.work >= least_work * most_work || episode.top >= surely_loaded * peak) {
      episodes.push_back(episode);
    }
  }
  if (episodes.empty()) return {};
  // A specimen takes work. A load that gives it back is that of a bar that rings.
  const Signs main = std::ranges::max(episodes, {}, &Episode::work).signs;
  std::erase_if(episodes, [&](const Episode& each) {
    const bool takes_work = each.signs.load * each.signs.response == main.load * main.response;
    return each.work < least_work * most_work && !(takes_work && each.top >= surely_loaded * peak);
  });
  return episodes;
}

/// Where the test starts, and how many readings at rest end there.
struct Foot {
  std::size_t index = 0;
  std::size_t rest = 0;
};

/// Whether the readings before the foot of a rise are no part of the loading: the load goes back in them, or it stands
/// or creeps for long. Without a clock, a load that advances row by row may be slack, or flow at a low yield stress.
bool is_lead_in(const Episode& first, std::size_t foot, std::size_t lower, std::size_t upper, const Curve& curve) {
  constexpr double creeping = 0.05;       // Of the rate in the rise. Thermal drift is slower, and slack is not.
  constexpr double least_retreat = 0.05;  // Of the travel in the rise.
  const double travel = first.load(upper) - first.load(lower);
  const double duration = first.time(lower, upper);
  // A rise that takes in much hardening would hide any retreat, so half the travel of its elastic foot is enough too.
  const double retreat =
      2 * curve.noise.jitter +
      std::min(least_retreat * travel, std::abs(first.load(std::min(lower + 1, upper)) - first.load(foot)) / 2);
  double farthest = first.load(0);
  std::size_t advances = 0;
  for (std::size_t i = 1; i <= foot; ++i) {
    farthest = std::max(farthest, first.load(i));
    if (farthest - first.load(i) > retreat) return true;
    advances += first.load(i) > first.load(i - 1) ? 1 : 0;
  }
  const double advance = first.load(foot) - first.load(0) - curve.noise.jitter;
  return foot >= fewest_rows_cut && (curve.timed || 3 * advances <= 2 * foot) && first.time(0, foot) >= duration / 2 &&
         advance * duration <= creeping * travel * first.time(0, foot);
}

/// Walks down the rise until the response has been level for as long as the middle of the rise takes.
Foot find_foot(const Episode& first, const Curve& curve) {
  constexpr double lower_mark = 0.2;  // Of the rise. A preload lies below, and most yield plateaus above.
  constexpr double upper_mark = 0.6;
  constexpr double level_within = 0.01;  // Of the rise.
  const Noise& noise = curve.noise;

  // A load of the other sign before the test is no part of the rise, but a false zero is.
  const double floor = std::min(0.0, first.response(0));
  double base = first.top;
  for (std::size_t i = 0; i < first.begin || first.response(i) < first.top; ++i)
    base = std::min(base, std::max(floor, first.response(i)));
  const double rise = first.top - base;
  if (rise < (1 - surely_loaded) * first.top) return {};
  std::size_t upper = first.begin;
  while (upper + 1 < first.end && first.response(upper) < base + upper_mark * rise) ++upper;
  std::size_t lower = upper;
  while (lower > 0 && first.response(lower) > base + lower_mark * rise) --lower;
  const double duration = first.time(lower, upper);
  const double tolerance = std::max(noise.response_tolerance(), level_within * rise);

  std::size_t foot = lower;
  for (std::size_t i = foot; i-- > 0 && first.response(foot) > floor + tolerance;) {
    if (first.response(i) < first.response(foot) - tolerance) foot = i;
    if (first.time(i, foot) > duration && foot - i >= 2) break;
  }
  // Noise can lead the walk far into the lead-in, and the foot is its last reading.
  const double level = first.response(foot);
  for (foot = lower; first.response(foot) > level + tolerance;) --foot;
  while (foot > 0 && first.response(foot - 1) < first.response(foot) - noise.response_tolerance() &&
         first.response(foot) > floor)
    --foot;

  if (!is_lead_in(first, foot, lower, upper, curve)) return {};
  const auto rests = [&](std::size_t i) {
    return std::abs(first.load(i) - first.load(foot)) <= noise.jitter &&
           std::abs(first.response(i) - first.response(foot)) <= tolerance;
  };
  std::size_t rest = 1;
  while (rest <= foot && rests(foot - rest)) ++rest;
  return {foot, rest};
}

/// The last reading before the machine stops for good, and the rate that it had.
std::pair<std::size_t, double> find_stop(const Episode& last) {
  constexpr double longest_creep = 0.03;  // Of the travel. A slow step of the test itself is longer.
  constexpr double rated_share = 0.1;     // The travel before that, which gives the rate.
  constexpr double stopped = 0.1;         // Of that rate.
  std::size_t farthest = last.begin;
  for (std::size_t i = last.begin; i < last.end; ++i) farthest = last.load(i) > last.load(farthest) ? i : farthest;
  const auto first_within = [&](double share) {
    std::size_t i = last.begin;
    while (i < farthest && last.load(farthest) - last.load(i) > share * (last.load(farthest) - last.load(last.begin)))
      ++i;
    return i;
  };
  const std::size_t to = first_within(longest_creep);
  const std::size_t from = std::min(first_within(longest_creep + rated_share), std::max<std::size_t>(to, 1) - 1);
  if (last.time(from, to) <= 0) return {farthest, 0};
  const double rate = (last.load(to) - last.load(from)) / last.time(from, to);
  const auto lead = [&](std::size_t i) { return last.load(i) - stopped * rate * last.time(to, i); };
  std::size_t stop = to;
  for (std::size_t i = to; i <= farthest; ++i) stop = lead(i) > lead(stop) ? i : stop;
  return {stop, rate};
}

/// Whether all after a reading is an elastic unloading, which is part of the test.
bool only_unloads(const Episode& last, std::size_t turn, const Noise& noise) {
  constexpr double straight_within = 0.1;  // Of the response at the turn.
  const std::size_t final = last.log.size() - 1;
  std::size_t lowest = turn;
  for (std::size_t i = turn; i <= final; ++i) lowest = last.response(i) < last.response(lowest) ? i : lowest;
  const double retreat = last.load(turn) - last.load(lowest);
  if (retreat <= noise.jitter || (last.end <= final && last.time(last.end, final) > last.time(turn, last.end)))
    return false;
  const double slope = (last.response(turn) - last.response(lowest)) / retreat;
  const double tolerance = straight_within * last.response(turn) + noise.response_tolerance() + slope * noise.jitter;
  for (std::size_t i = turn; i <= final; ++i) {
    if (std::abs(last.response(i) - last.response(turn) - slope * (last.load(i) - last.load(turn))) > tolerance)
      return false;
  }
  return true;
}

/// The number of readings up to the end of the test.
std::size_t find_end(const Episode& last, const Noise& noise) {
  const Readings log = last.log;
  // A metal that softens to a tenth of its yield point still takes much work after that.
  double work_after = 0;
  for (std::size_t i = last.end + 1; i < log.size(); ++i)
    work_after += last.signs.load * last.signs.response * work_up_to(log, i);
  if (work_after > unloaded_share * last.work) return log.size();

  const auto [stop, rate] = find_stop(last);
  std::size_t end = stop + 1;
  if (last.end < log.size()) {
    const auto collapse = find_collapse(log.subspan(last.begin, last.end + 1 - last.begin), last.signs, noise.response);
    if (collapse) end = std::min(end, last.begin + *collapse);
    // The fall of a break is left to the correction `fracture`.
    const bool breaks = last.response(last.end - 1) > last.response(end - 1) / 2;
    if (breaks) return last.end + fewest_rows_cut < log.size() ? last.end + 1 : log.size();
  } else if (rate * last.time(stop, log.size() - 1) <= fewest_rows_cut * noise.stray) {
    return log.size();
  }
  return end + fewest_rows_cut > log.size() || only_unloads(last, end - 1, noise) ? log.size() : end;
}

}  // namespace

bool cut_to_stroke(Curve& curve, const DataRequest& request) {
  std::vector<Reading>& readings = curve.readings;
  const std::vector<Episode> loadings = find_loadings(readings);
  if (loadings.empty()) return false;
  const Foot foot = find_foot(loadings.front(), curve);
  const auto turns = [&](const Segment& a, const Segment& b) { return (b.end - a.end) * request.program[0].end < 0; };
  const bool end_is_stated = std::ranges::adjacent_find(request.program, turns) != request.program.end();
  const std::size_t end = end_is_stated ? readings.size() : find_end(loadings.back(), curve.noise);
  if ((foot.index == 0 && end == readings.size()) || end < foot.index + fewest_rows_cut) return false;

  std::vector<std::string> parts;
  if (foot.index > 0) parts.push_back(text::counted(foot.index, "row") + " before");
  if (end < readings.size()) parts.push_back(text::counted(readings.size() - end, "row") + " after");
  curve.report(Correction::stroke,
               fmt::format("The test is the stroke in {}. Left out: {} it.",
                           lines_between(readings[foot.index], readings[end - 1]), text::join(parts, " and ")));
  if (foot.index > 0)
    curve.rest = average_rest(Readings(readings).subspan(foot.index + 1 - foot.rest, foot.rest), curve.noise,
                              readings[foot.index]);
  readings.resize(end);
  readings.erase(readings.begin(), readings.begin() + static_cast<std::ptrdiff_t>(foot.index));
  return true;
}

}  // namespace tdtfit::input
