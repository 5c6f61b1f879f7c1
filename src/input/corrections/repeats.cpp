#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "input/corrections/program.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

// Rows with one value of the load are unresolved if their mean is off by both of the first two, or their responses
// spread by both of the last two.
constexpr double deviations_off = 4;
constexpr double share_off = 0.01;  // Of the peak.
constexpr double deviations_of_spread = 8;
constexpr double share_of_spread = 0.2;

/// The number of rows that a stroke starts with whose load is not resolved. `origin` is where the stroke sets out.
std::size_t count_unresolved(Readings rows, const Reading& origin, const Noise& noise, double peak) {
  std::size_t count = 0;
  while (true) {
    const auto rest = rows.subspan(count);
    const auto moved = std::ranges::find_if(rest, [&](const Reading& row) { return row.load != rest[0].load; });
    if (moved == rest.end()) return count;
    const Readings level(rest.begin(), moved);
    // The jitter is one and a half steps of the reading.
    const bool at_origin = count == 0 && std::abs(level[0].load - origin.load) < noise.jitter / 3 &&
                           (level.size() > 1 || (level[0].segment > 0 && level[0].load == origin.load));
    const Extent responses = extent_of(level, &Reading::response);
    // Further on, the mean is sound as long as the response runs straight.
    const double expected = at_origin ? origin.response : std::midpoint(responses.low, responses.high);
    const bool unresolved =
        std::abs(mean_of(level).response - expected) > std::max(deviations_off * noise.response, share_off * peak) ||
        responses.size() > std::max(deviations_of_spread * noise.response, share_of_spread * peak);
    if (!unresolved) return count;
    count += level.size();
  }
}

/// Warns if the load falls back within a segment by far more than it jitters, in more than `harmless` rows.
void warn_of_steps_back(Curve& curve, const std::vector<Segment>& program, const Noise& noise, std::size_t harmless) {
  constexpr double jitters = 3;
  constexpr double share_of_range = 0.02;  // A shorter step back does little to the curve.
  const double least =
      std::max(jitters * noise.jitter, share_of_range * extent_of(curve.readings, &Reading::load).size());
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

/// Drops the rows at the start and after each reversal in which a coarse reading of the load stands still while the
/// response runs through its elastic range. Their mean would lie far off the curve.
void drop_unresolved(Curve& curve, const std::vector<Segment>& program, const Noise& noise) {
  if (noise.jitter == 0) return;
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
    const std::size_t count = sets_out ? count_unresolved(rows, origin, noise, responses.magnitude()) : 0;
    if (count > 0) places.push_back(lines_between(rows[0], rows[count - 1]));
    for (Reading& row : rows.first(count)) row.rows = 0;
    dropped += count;
    origin = rows.back();
    begin += std::ssize(rows);
  }
  if (dropped == 0) return;
  std::erase_if(readings, [](const Reading& reading) { return reading.rows == 0; });
  curve.report(Correction::repeats,
               fmt::format("The {} is read too coarsely to follow the elastic part. {} left out: {}.",
                           curve.load_name(), text::counted(dropped, "row"), first_few(places)));
}

}  // namespace

void put_in_order(Curve& curve, const std::vector<Segment>& program, bool may_change) {
  const bool sorts = may_change && !curve.timed && curve.noise.jitter == 0;
  warn_of_steps_back(curve, program, curve.noise, sorts ? glitch_rows : 0);
  if (may_change) drop_unresolved(curve, program, curve.noise);
  if (const std::size_t line = sorts ? sort_by_load(curve, program) : 0)
    curve.report(Correction::repeats,
                 fmt::format("The {} steps back in line {}. The rows are sorted.", curve.load_name(), line));
}

std::size_t merge_repeats(Curve& curve, const std::vector<Segment>& program) {
  // Pools adjacent violators, the least-squares way to make a sequence monotonic (Ayer and others, Annals of
  // Mathematical Statistics 26, 1955, 641).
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
