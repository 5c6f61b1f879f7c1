#include "input/corrections/thinning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "input/corrections/program.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

constexpr std::size_t fewest_per_segment = 40;

/// Windows reach their full width at this fraction of the whole test. About a quarter of them are narrower.
constexpr double widening_part = 1.0 / 25;

/// The readings of one segment, and how far into it the load has been at each.
struct Run {
  std::span<const Reading> readings;
  std::vector<double> reach;
};

std::vector<Run> runs_of(std::span<const Reading> readings, const std::vector<Segment>& program) {
  std::vector<Run> runs;
  while (!readings.empty()) {
    const std::size_t segment = readings.front().segment;
    Run run{{readings.begin(), std::ranges::upper_bound(readings, segment, {}, &Reading::segment)}};
    run.reach.reserve(run.readings.size());
    double reach = 0;
    for (const Reading& reading : run.readings) {
      reach = std::max(reach, direction_of(program, segment) * (reading.load - start_of(program, segment)));
      run.reach.push_back(reach);
    }
    readings = readings.subspan(run.readings.size());
    runs.push_back(std::move(run));
  }
  return runs;
}

/// The windows never depend on the response, so its noise cannot bias them.
struct Windows {
  double fine = 0;
  double widest = 0;
  double scale = 1;

  std::vector<std::span<const Reading>> cut(const Run& run) const {
    std::vector<std::span<const Reading>> windows;
    for (auto begin = run.reach.begin(); begin != run.reach.end();) {
      const auto end = std::upper_bound(begin, run.reach.end(), *begin + scale * std::min(widest, *begin + fine));
      windows.push_back(run.readings.subspan(static_cast<std::size_t>(begin - run.reach.begin()),
                                             static_cast<std::size_t>(end - begin)));
      begin = end;
    }
    return windows;
  }
};

/// The mean of a bent curve lies off it by half its curvature times the variance of the load. This takes that away.
void append_means(const std::vector<std::span<const Reading>>& windows, std::vector<Reading>& reduced) {
  std::vector<Reading> means;
  for (const auto window : windows) means.push_back(mean_of(window));
  for (std::size_t i = 0; i < means.size(); ++i) {
    reduced.push_back(means[i]);
    if (i == 0 || i + 1 == means.size()) continue;
    const double before = means[i].load - means[i - 1].load;
    const double after = means[i + 1].load - means[i].load;
    double variance = 0;
    for (const Reading& reading : windows[i])
      variance += std::pow(reading.load - means[i].load, 2) / static_cast<double>(windows[i].size());
    // Where the spread is jitter and not travel, the neighbours are too close to tell a curvature.
    if (!(before * after > 8 * variance)) continue;
    const double bend =
        (means[i + 1].response - means[i].response) / after - (means[i].response - means[i - 1].response) / before;
    reduced.back().response -= variance * bend / (before + after);
  }
}

/// The number of rows that a stroke starts with whose load is not resolved. `origin` is where the stroke sets out.
std::size_t count_unresolved(std::span<const Reading> rows, const Reading& origin, const Noise& scatter, double peak) {
  std::size_t count = 0;
  while (true) {
    const auto rest = rows.subspan(count);
    const auto moved = std::ranges::find_if(rest, [&](const Reading& row) { return row.load != rest[0].load; });
    if (moved == rest.end()) return count;
    const std::span<const Reading> level(rest.begin(), moved);
    // The jitter is one and a half steps of the reading.
    const bool at_origin = count == 0 && std::abs(level[0].load - origin.load) < scatter.jitter / 3 &&
                           (level.size() > 1 || (level[0].segment > 0 && level[0].load == origin.load));
    const Extent responses = extent_of(level, &Reading::response);
    // Further on, the mean is sound as long as the response runs straight.
    const double expected = at_origin ? origin.response : std::midpoint(responses.low, responses.high);
    const bool unresolved =
        std::abs(mean_of(level).response - expected) > std::max(4 * scatter.response, 0.01 * peak) ||
        responses.size() > std::max(8 * scatter.response, 0.2 * peak);
    if (!unresolved) return count;
    count += level.size();
  }
}

}  // namespace

void warn_of_steps_back(Curve& curve, const std::vector<Segment>& program, const Noise& scatter, std::size_t harmless) {
  const double least = std::max(3 * scatter.jitter, 0.02 * extent_of(curve.readings, &Reading::load).size());
  const Reading* farthest = curve.readings.data();
  const Reading* first = nullptr;
  std::size_t count = 0;
  for (const Reading& reading : curve.readings) {
    const double back = direction_of(program, reading.segment) * (farthest->load - reading.load);
    if (back <= 0 || reading.segment != farthest->segment) {
      farthest = &reading;
    } else if (back > least && count++ == 0) {
      first = &reading;
    }
  }
  if (first == nullptr || count <= harmless) return;
  curve.warnings.push_back(
      fmt::format("The {} falls back to {} in line {}, too far for jitter and not as a reversal. This mixes {} with "
                  "earlier ones and may ruin the curve. Correct the file, or set rows to end before it.",
                  curve.load_name(), curve.show_load(first->load), first->line, text::counted(count, "row")));
}

void drop_unresolved(Curve& curve, const std::vector<Segment>& program, const Noise& scatter) {
  if (scatter.jitter == 0) return;
  std::vector<Reading>& readings = curve.readings;
  const Extent responses = extent_of(readings, &Reading::response);
  std::vector<std::string> places;
  std::size_t dropped = 0;
  Reading origin;
  for (auto begin = readings.begin(); begin != readings.end();) {
    const std::size_t segment = begin->segment;
    const std::span<Reading> rows(begin,
                                  std::ranges::upper_bound(begin, readings.end(), segment, {}, &Reading::segment));
    const bool sets_out = segment == 0 || direction_of(program, segment) != direction_of(program, segment - 1);
    const std::size_t count =
        sets_out ? count_unresolved(rows, origin, scatter, std::max(responses.high, -responses.low)) : 0;
    if (count > 0 && places.size() < 5) places.push_back(lines_between(rows[0], rows[count - 1]));
    for (Reading& row : rows.first(count)) row.rows = 0;
    dropped += count;
    origin = rows.back();
    begin += std::ssize(rows);
  }
  if (dropped == 0) return;
  std::erase_if(readings, [](const Reading& reading) { return reading.rows == 0; });
  curve.report("repeats", fmt::format("The {} is read too coarsely to follow the elastic part. {} left out: {}{}.",
                                      curve.load_name(), text::counted(dropped, "row"), text::join(places),
                                      places.size() == 5 ? " and any like them" : ""));
}

std::size_t sort_by_load(Curve& curve, const std::vector<Segment>& program) {
  const auto earlier = [&](const Reading& a, const Reading& b) {
    return a.segment != b.segment ? a.segment < b.segment : direction_of(program, a.segment) * (b.load - a.load) > 0;
  };
  const auto stray = std::is_sorted_until(curve.readings.begin(), curve.readings.end(), earlier);
  if (stray == curve.readings.end()) return 0;
  const std::size_t line = stray->line;
  std::stable_sort(curve.readings.begin(), curve.readings.end(), earlier);
  return line;
}

bool reduce(Curve& curve, const std::vector<Segment>& program, double elastic_range) {
  const std::size_t rows = curve.readings.size();
  if (rows <= longest_whole_curve) return false;
  const std::vector<Run> runs = runs_of(curve.readings, program);
  const std::size_t target = std::max(reduced_points, fewest_per_segment * runs.size());
  if (rows <= 2 * target) return false;

  double length = 0;
  for (const Run& run : runs) length += run.reach.back() - run.reach.front();
  Windows windows{.fine = std::clamp(0.1 * elastic_range, 1e-5 * length, widening_part * length),
                  .widest = widening_part * length};
  double too_small = 0;
  double large_enough = 2;
  for (int halving = 0; halving < 14; ++halving) {
    windows.scale = (too_small + large_enough) / 2;
    std::size_t count = 0;
    for (const Run& run : runs) count += windows.cut(run).size();
    (count > target ? too_small : large_enough) = windows.scale;
  }
  windows.scale = large_enough;
  std::vector<Reading> reduced;
  for (const Run& run : runs) append_means(windows.cut(run), reduced);
  curve.readings = std::move(reduced);

  return true;
}

std::size_t merge_repeats(Curve& curve, const std::vector<Segment>& program) {
  // Pools adjacent violators: the least-squares way to make a sequence monotonic.
  std::vector<Reading> pools;
  std::vector<double> weights;
  for (Reading reading : curve.readings) {
    double weight = 1;
    while (!pools.empty() && pools.back().segment == reading.segment &&
           direction_of(program, reading.segment) * (reading.load - pools.back().load) <= 0) {
      const double share = weights.back() / (weight + weights.back());
      reading.load = std::lerp(reading.load, pools.back().load, share);
      reading.response = std::lerp(reading.response, pools.back().response, share);
      reading.rows += pools.back().rows;
      weight += weights.back();
      pools.pop_back();
      weights.pop_back();
    }
    pools.push_back(reading);
    weights.push_back(weight);
  }
  const std::size_t lost = curve.readings.size() - pools.size();
  curve.readings = std::move(pools);
  return lost;
}

}  // namespace tdtfit::input
