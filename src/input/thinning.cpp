#include "input/thinning.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "input/program.hpp"
#include "input/scatter.hpp"

namespace tdtfit::input {
namespace {

constexpr std::size_t fewest_per_segment = 40;

/// Windows reach their full width at this fraction of the whole test. About a quarter of them are narrower.
constexpr double widening_part = 1.0 / 25;

/// The samples of one segment, and how far into it the load has been at each.
struct Run {
  std::span<const Sample> samples;
  std::vector<double> reach;
};

std::vector<Run> runs_of(std::span<const Sample> samples, const std::vector<Segment>& program) {
  std::vector<Run> runs;
  while (!samples.empty()) {
    const std::size_t segment = samples.front().segment;
    Run run{{samples.begin(), std::ranges::upper_bound(samples, segment, {}, &Sample::segment)}};
    run.reach.reserve(run.samples.size());
    double reach = 0;
    for (const Sample& sample : run.samples) {
      reach = std::max(reach, direction_of(program, segment) * (sample.load - start_of(program, segment)));
      run.reach.push_back(reach);
    }
    samples = samples.subspan(run.samples.size());
    runs.push_back(std::move(run));
  }
  return runs;
}

/// The windows never depend on the response, so its noise cannot bias them.
struct Windows {
  double fine = 0;
  double widest = 0;
  double scale = 1;

  std::vector<std::span<const Sample>> cut(const Run& run) const {
    std::vector<std::span<const Sample>> windows;
    for (auto begin = run.reach.begin(); begin != run.reach.end();) {
      const auto end = std::upper_bound(begin, run.reach.end(), *begin + scale * std::min(widest, *begin + fine));
      windows.push_back(run.samples.subspan(static_cast<std::size_t>(begin - run.reach.begin()),
                                            static_cast<std::size_t>(end - begin)));
      begin = end;
    }
    return windows;
  }
};

/// The mean of a bent curve lies off it by half its curvature times the variance of the load. This takes that away.
void append_means(const std::vector<std::span<const Sample>>& windows, std::vector<Sample>& reduced) {
  std::vector<Sample> means;
  for (const auto window : windows) means.push_back(mean_of(window));
  for (std::size_t i = 0; i < means.size(); ++i) {
    reduced.push_back(means[i]);
    if (i == 0 || i + 1 == means.size()) continue;
    const double before = means[i].load - means[i - 1].load;
    const double after = means[i + 1].load - means[i].load;
    double variance = 0;
    for (const Sample& sample : windows[i])
      variance += std::pow(sample.load - means[i].load, 2) / static_cast<double>(windows[i].size());
    // Where the spread is jitter and not travel, the neighbours are too close to tell a curvature.
    if (!(before * after > 8 * variance)) continue;
    const double bend =
        (means[i + 1].response - means[i].response) / after - (means[i].response - means[i - 1].response) / before;
    reduced.back().response -= variance * bend / (before + after);
  }
}

}  // namespace

std::size_t sort_by_load(Curve& curve, const std::vector<Segment>& program) {
  const auto earlier = [&](const Sample& a, const Sample& b) {
    return a.segment != b.segment ? a.segment < b.segment : direction_of(program, a.segment) * (b.load - a.load) > 0;
  };
  const auto stray = std::is_sorted_until(curve.samples.begin(), curve.samples.end(), earlier);
  if (stray == curve.samples.end()) return 0;
  const std::size_t line = stray->line;
  std::stable_sort(curve.samples.begin(), curve.samples.end(), earlier);
  return line;
}

bool reduce(Curve& curve, const std::vector<Segment>& program, double elastic_range) {
  const std::size_t rows = curve.samples.size();
  if (rows <= longest_whole_curve) return false;
  const std::vector<Run> runs = runs_of(curve.samples, program);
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
  std::vector<Sample> reduced;
  for (const Run& run : runs) append_means(windows.cut(run), reduced);
  curve.samples = std::move(reduced);

  return true;
}

std::size_t merge_repeats(Curve& curve, const std::vector<Segment>& program) {
  // Pools adjacent violators: the least-squares way to make a sequence monotonic.
  std::vector<Sample> pools;
  std::vector<double> weights;
  for (Sample sample : curve.samples) {
    double weight = 1;
    while (!pools.empty() && pools.back().segment == sample.segment &&
           direction_of(program, sample.segment) * (sample.load - pools.back().load) <= 0) {
      const double share = weights.back() / (weight + weights.back());
      sample.load = std::lerp(sample.load, pools.back().load, share);
      sample.response = std::lerp(sample.response, pools.back().response, share);
      sample.rows += pools.back().rows;
      weight += weights.back();
      pools.pop_back();
      weights.pop_back();
    }
    pools.push_back(sample);
    weights.push_back(weight);
  }
  const std::size_t lost = curve.samples.size() - pools.size();
  curve.samples = std::move(pools);
  return lost;
}

}  // namespace tdtfit::input
