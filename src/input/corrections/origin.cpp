#include "input/corrections/origin.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "input/corrections/elastic_line.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using Readings = std::span<const Reading>;

double sign_of(double value) { return value < 0 ? -1 : 1; }

/// The evidence on how a curve starts.
struct Start {
  double load = 0;  ///< The first reading, with as much of its noise averaged out as the rows allow.
  double response = 0;
  double load_tolerance = 0;  ///< A smaller reading counts as zero.
  double response_tolerance = 0;
  std::optional<ElasticLine> line;
  double stiffness = 1;  ///< The line's slope over the expected one.
  /// In a sparse curve: the last reading before a step that can only be elastic.
  std::optional<std::size_t> knee;
  double slope = 0;  ///< Of the line, or else of that step.
};

/// The number of readings before a quantity has left its first value.
std::size_t count_level(Readings stroke, double Reading::*quantity, double tolerance) {
  const auto moved = std::ranges::find_if(
      stroke, [&](const Reading& reading) { return std::abs(reading.*quantity - stroke[0].*quantity) > tolerance; });
  return static_cast<std::size_t>(moved - stroke.begin());
}

Start examine_start(const Curve& curve, const FirstLoading& loading) {
  const Readings stroke = Readings(curve.readings).first(loading.size);
  const double noise = loading.scatter.response;
  const double span = extent_of(stroke, &Reading::response).size();
  Start start{stroke[0].load, stroke[0].response,
              std::max(loading.scatter.jitter, 1e-9 * extent_of(stroke, &Reading::load).size()),
              std::max(5 * noise, 1e-3 * span)};

  const std::size_t level = count_level(stroke, &Reading::response, start.response_tolerance);
  if (level + 1 < stroke.size()) {
    const auto rise = [&](std::size_t i) { return stroke[i].response - stroke[i - 1].response; };
    const auto step = [&](std::size_t i) { return stroke[i].load - stroke[i - 1].load; };
    const bool bends =
        rise(level) > 0.05 * span && rise(level) * step(level + 1) > 3 * (rise(level + 1) + noise) * step(level);
    const bool steep = loading.elastic_slope > 0 && rise(level) > 0.2 * loading.elastic_slope * step(level);
    if (step(level) > 0 && rise(level) > 8 * noise && (bends || (steep && level == 1))) {
      start.knee = level - 1;
      start.slope = rise(level) / step(level);
    }
  }
  if (const std::size_t quiet = count_level(stroke, &Reading::response, 10 * noise) / 2;
      quiet >= 8 && !loading.after_pause) {
    // A trend that misses the first reading has run across a yield point.
    const double smoothed = trend_of(stroke.first(quiet), &Reading::response).at(stroke[0].clock);
    if (std::abs(smoothed - start.response) <= 3.5 * noise) start.response = smoothed;
  }

  if (const std::size_t quiet = count_level(stroke, &Reading::load, 2 * loading.scatter.jitter) / 2;
      quiet >= 8 && !loading.after_pause) {
    start.load = trend_of(stroke.first(quiet), &Reading::load).at(stroke[0].clock);
  }

  // Hardening is about a hundredth of the elastic slope. A diameter given as the radius makes that slope seem 1/16.
  start.line = find_elastic_line(stroke, loading.scatter);
  if (start.line && loading.elastic_slope > 0) start.stiffness = start.line->slope / loading.elastic_slope;
  if (start.stiffness < (curve.kind == TestKind::torsion ? 0.03 : 0.15)) start.line.reset();
  if (start.line) start.slope = start.line->slope;
  return start;
}

bool starts_unloaded(const Start& start, const FirstLoading& loading) {
  const bool surely_elastic = loading.elastic_slope > 0 && start.stiffness > 0.3;
  return loading.after_pause || start.knee || start.response < -start.response_tolerance ||
         (start.line && (surely_elastic || start.line->rise > 2 * start.response));
}

/// The offsets of a curve that starts unloaded. A first row that was merely logged late has none.
Reading offsets_of_unloaded(const Start& start, double first_step, const FirstLoading& loading) {
  const bool zero_response = std::abs(start.response) <= start.response_tolerance;
  if (std::abs(start.load) <= start.load_tolerance) return {0, zero_response ? 0 : start.response};
  if (zero_response) {
    const bool misses = start.load < 0 || loading.after_pause ||
                        start.slope * start.load - start.response > 2 * start.response_tolerance;
    return {misses ? start.load : 0, 0};
  }
  if (loading.after_pause || start.load < 0 || start.response < 0 || start.knee.value_or(0) > 0)
    return {start.load, start.response};

  const double secant = start.response / start.load;
  const bool too_stiff = loading.elastic_slope > 0 && secant > 1.25 * std::max(loading.elastic_slope, start.slope);
  const bool through_origin =
      start.line && std::abs(start.line->at(0)) <= 0.05 * start.line->rise + start.response_tolerance;
  if (through_origin || (secant >= 0.8 * start.slope && !too_stiff)) return {};
  if (start.load > 1.5 * first_step) return {start.load, start.response};
  return {0, start.line && too_stiff ? start.line->at(0) : 0};
}

/// The readings up to where the load first turns and comes a good way back.
Readings first_excursion(Readings readings) {
  const double retreat = 0.1 * extent_of(readings, &Reading::load).size();
  const auto distance = [&](std::size_t i) { return std::abs(readings[i].load - readings[0].load); };
  std::size_t farthest = 0;
  for (std::size_t i = 1; i < readings.size() && distance(farthest) - distance(i) <= retreat; ++i) {
    if (distance(i) > distance(farthest)) farthest = i;
  }
  return readings.first(farthest + 1);
}

void subtract(Curve& curve, const Reading& offset) {
  for (Reading& reading : curve.readings) {
    reading.load -= offset.load;
    reading.response -= offset.response;
  }
}

/// The load that was lost to play, and the number of readings in it. Zero for both if there is none.
std::pair<double, std::size_t> find_slack(Readings stroke, const Start& start, double noise) {
  if (!start.line) {
    const Reading& foot = stroke[start.knee.value_or(0)];
    const bool idle =
        std::abs(foot.response) <= start.response_tolerance && start.slope * foot.load > 3 * start.response_tolerance;
    return idle && start.knee > 0U ? std::pair(foot.load, *start.knee) : std::pair(0.0, std::size_t{0});
  }
  const ElasticLine& line = *start.line;
  const double slack = line.load_at_zero();
  const double least = (0.06 * line.rise + 4 * line.slope_error * std::abs(line.response)) / line.slope;
  // Hardening that sets in late has a toe too, but it is far less steep and it starts with a yield point.
  const auto has_yielded = [&](const Reading& reading) {
    return reading.response > std::max(line.slope * reading.load, 0.0) + 5 * noise;
  };
  if (std::ranges::any_of(stroke.first(line.begin),
                          [&](const Reading& reading) { return reading.load > 0 && has_yielded(reading); }) &&
      start.stiffness < 0.8)
    return {0, 0};
  const auto halfway = std::ranges::find_if(stroke, [&](const Reading& reading) { return reading.load > slack / 2; });
  if (slack <= least || halfway == stroke.end() ||
      (start.stiffness < 0.2 && halfway->response > start.response_tolerance))
    return {0, 0};
  const auto on_line = std::ranges::find_if(stroke.first(line.begin), [&](const Reading& reading) {
    return reading.load >= slack - 1e-9 * slack && reading.response - line.at(reading.load) <= 0.01 * line.rise;
  });
  return {slack, static_cast<std::size_t>(on_line - stroke.begin())};
}

}  // namespace

Signs find_signs(const Curve& curve, const Noise& scatter) {
  const Readings excursion = first_excursion(curve.readings);
  const Reading& first = excursion.front();
  const Extent responses = extent_of(excursion, &Reading::response);
  const double least = std::max(0.2 * responses.size(), 6 * scatter.response);
  const auto moved = std::ranges::find_if(excursion, [&](const Reading& reading) {
    return std::abs(reading.response - first.response) > least && std::abs(reading.load - first.load) > scatter.jitter;
  });
  const Reading& later = moved == excursion.end() ? excursion.back() : *moved;
  // A curve that starts beyond yield may soften from its first row, which is not an offset and a reversed sign. It
  // stays clear of zero, and it changes slowly or starts one step after zero load.
  const bool clear_of_zero = std::max(responses.low, -responses.high) > 0.05 * responses.size();
  const double steps_from_zero = first.load / (curve.readings[1].load - first.load);
  const bool logged_late = steps_from_zero > 0 && steps_from_zero < 2;
  const bool slow = std::abs(later.load - first.load) > 0.02 * std::abs(excursion.back().load - first.load);
  return {sign_of(later.load - first.load),
          sign_of(later.response - (clear_of_zero && (slow || logged_late) ? 0 : first.response))};
}

void multiply(Curve& curve, Signs signs) {
  for (Reading& reading : curve.readings) {
    reading.load *= signs.load;
    reading.response *= signs.response;
  }
}

void remove_offsets(Curve& curve, const FirstLoading& loading) {
  const Readings stroke = Readings(curve.readings).first(loading.size);
  const Start start = examine_start(curve, loading);
  const double first_step = stroke.size() > 1 ? stroke[1].load - stroke[0].load : 0;
  Reading offset;
  if (starts_unloaded(start, loading)) {
    offset = offsets_of_unloaded(start, first_step, loading);
  } else if (start.load < -start.load_tolerance ||
             (start.load > std::max(10 * first_step, 0.02 * extent_of(stroke, &Reading::load).size()) &&
              start.response < 0.05 * extent_of(stroke, &Reading::response).high)) {
    offset.load = start.load;
  } else if (start.load <= start.load_tolerance && start.response > start.response_tolerance) {
    curve.warnings.push_back(fmt::format(
        "The {} is {} at zero {}, where the model has none. It is left so, because no elastic rise follows it.",
        curve.response_name(), curve.show_response(start.response), curve.load_name()));
  }
  const auto report = [&](std::string_view quantity, const std::string& value) {
    curve.report("offset", fmt::format("The {} starts at {}. This offset is subtracted.", quantity, value));
  };
  if (offset.load != 0) report(curve.load_name(), curve.show_load(loading.signs.load * offset.load));
  if (offset.response != 0)
    report(curve.response_name(), curve.show_response(loading.signs.response * offset.response));
  subtract(curve, offset);
}

void remove_slack(Curve& curve, const FirstLoading& loading) {
  const Start start = examine_start(curve, loading);
  // An offset that was to be left in is not slack.
  if (start.response > start.response_tolerance + 0.3 * (start.line ? start.line->rise : 0) ||
      start.response < -2 * start.response_tolerance)
    return;
  const auto [slack, toe] = find_slack(Readings(curve.readings).first(loading.size), start, loading.scatter.response);
  if (slack <= 0 || toe == 0) return;
  curve.report("slack",
               fmt::format("The grips take up {} of slack at the start. It is subtracted, and {} left out ({}).",
                           curve.show_load(slack), text::counted(toe, "row"),
                           lines_between(curve.readings[0], curve.readings[toe - 1])));
  curve.readings.erase(curve.readings.begin(), curve.readings.begin() + static_cast<std::ptrdiff_t>(toe));
  subtract(curve, {slack, 0});
}

}  // namespace tdtfit::input
