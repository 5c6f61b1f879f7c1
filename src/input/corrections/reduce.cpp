#include <algorithm>
#include <cmath>

#include "input/corrections/program.hpp"

namespace tdtfit::input {
namespace {

// A curve of up to so many rows is left whole. A longer one becomes so many points, which resolve every bend of the
// model's curves and cost a solve no more than its steps do.
constexpr std::size_t longest_whole_curve = 1000;
constexpr std::size_t reduced_points = 450;
constexpr std::size_t fewest_per_segment = 40;

/// Windows reach their full width at this fraction of the whole test. About a quarter of them are narrower.
constexpr double widening_part = 1.0 / 25;

/// The readings of one segment, and how far into it the load has been at each.
struct SegmentRows {
  Readings readings;
  std::vector<double> reach;
};

std::vector<SegmentRows> runs_of(Readings readings, const std::vector<Segment>& program) {
  std::vector<SegmentRows> runs;
  while (!readings.empty()) {
    const std::size_t segment = readings.front().segment;
    SegmentRows run{{readings.begin(), std::ranges::upper_bound(readings, segment, {}, &Reading::segment)}};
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

  std::vector<Readings> cut(const SegmentRows& run) const {
    std::vector<Readings> windows;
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
void append_means(const std::vector<Readings>& windows, std::vector<Reading>& reduced) {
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
    // Evenly filled windows have before × after = 12 × variance.
    constexpr double least_spacing = 8;
    if (!(before * after > least_spacing * variance)) continue;
    const double bend =
        (means[i + 1].response - means[i].response) / after - (means[i].response - means[i - 1].response) / before;
    reduced.back().response -= variance * bend / (before + after);
  }
}

}  // namespace

bool reduce(Curve& curve, const std::vector<Segment>& program, double elastic_range) {
  const std::size_t rows = curve.readings.size();
  if (rows <= longest_whole_curve) return false;
  const std::vector<SegmentRows> runs = runs_of(curve.readings, program);
  const std::size_t target = std::max(reduced_points, fewest_per_segment * runs.size());
  if (rows <= 2 * target) return false;

  double length = 0;
  for (const SegmentRows& run : runs) length += run.reach.back() - run.reach.front();
  constexpr double first_window = 0.1;  // Of the elastic range.
  constexpr double narrowest = 1e-5;    // Of the whole test, where that range is not known.
  constexpr int halvings = 14;          // They bring the count within a point or two of its target.
  Windows windows{.fine = std::clamp(first_window * elastic_range, narrowest * length, widening_part * length),
                  .widest = widening_part * length};
  double too_small = 0;
  double large_enough = 2;
  for (int halving = 0; halving < halvings; ++halving) {
    windows.scale = (too_small + large_enough) / 2;
    std::size_t count = 0;
    for (const SegmentRows& run : runs) count += windows.cut(run).size();
    (count > target ? too_small : large_enough) = windows.scale;
  }
  windows.scale = large_enough;
  std::vector<Reading> reduced;
  for (const SegmentRows& run : runs) append_means(windows.cut(run), reduced);
  curve.readings = std::move(reduced);

  return true;
}

}  // namespace tdtfit::input
