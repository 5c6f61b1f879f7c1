#include "input/corrections/start.hpp"

#include <algorithm>
#include <cmath>

#include "input/corrections/reversals.hpp"
#include "input/limits.hpp"

namespace tdtfit::input {
namespace {

/// A response below this share of its range is zero, however quiet the curve. It would move no fit.
constexpr double negligible_response = 1e-3;

// Hardening is about a hundredth of the elastic slope. A diameter given as the radius makes that slope seem 1/16 in
// torsion, and a crosshead's travel a few times less in a uniaxial test.
constexpr double least_stiffness_in_torsion = 0.03;
constexpr double least_uniaxial_stiffness = 0.15;
constexpr double surely_elastic = 0.3;

/// The number of readings before a quantity has left its first value.
std::size_t count_level(Readings stroke, double Reading::*quantity, double tolerance) {
  const auto moved = std::ranges::find_if(
      stroke, [&](const Reading& reading) { return std::abs(reading.*quantity - stroke[0].*quantity) > tolerance; });
  return static_cast<std::size_t>(moved - stroke.begin());
}

/// Whether an estimate and a single reading of the same thing agree, as they do in all but one case in 2000.
bool agree(const Estimate& a, const Estimate& b) {
  constexpr double deviations = 3.5;
  return std::abs(a.value - b.value) <= deviations * std::hypot(a.error, b.error);
}

/// The first value of a quantity, from its trend in the rows in which it has hardly moved, if there are enough.
Estimate first_value(Readings stroke, double Reading::*quantity, double deviation) {
  constexpr std::size_t fewest_rows = 8;  // The trend of fewer is little better than one reading.
  const Estimate first{stroke[0].*quantity, deviation};
  const std::size_t rows = count_level(stroke, quantity, 2 * Noise::sure * deviation) / 2;
  if (rows < fewest_rows) return first;
  // The end of a line through n points has twice the error of their mean.
  const Estimate smoothed{trend_of(stroke.first(rows), quantity).at(stroke[0].clock),
                          2 * deviation / std::sqrt(static_cast<double>(rows))};
  return agree(smoothed, first) ? smoothed : first;  // A trend that misses it has run across a yield point.
}

/// Where the first reading lies on the elastic line, each row of that line says where it is.
void refine_by_line(Start& start) {
  const ElasticLine& line = *start.line;
  const Estimate own{start.response.value, std::hypot(start.response.error, line.slope * start.load.error)};
  const Estimate by_line{line.at(start.load.value), line.error_at(start.load.value)};
  if (start.response.error == 0 || start.load.error > 0 || !agree(own, by_line)) return;
  const double weight = own.error * own.error / (own.error * own.error + by_line.error * by_line.error);
  start.response = {std::lerp(own.value, by_line.value, weight), by_line.error * std::sqrt(weight)};
}

/// The first step that leaves the level is elastic if it is far above the noise, and either large and several times
/// steeper than the next, or the very first and a fair share of the expected slope.
void find_knee(const Curve& curve, Start& start) {
  constexpr double deviations = 8;
  constexpr double large_rise = 0.05;  // Of the range.
  constexpr double sharp_bend = 3;
  constexpr double fair_stiffness = 0.2;
  const Readings stroke = start.stroke;
  const std::size_t level = start.level_rows;
  if (level + 1 >= stroke.size()) return;
  const auto rise = [&](std::size_t i) { return stroke[i].response - stroke[i - 1].response; };
  const auto step = [&](std::size_t i) { return stroke[i].load - stroke[i - 1].load; };
  const bool bends =
      rise(level) > large_rise * extent_of(stroke, &Reading::response).size() &&
      rise(level) * step(level + 1) > sharp_bend * (rise(level + 1) + curve.noise.response) * step(level);
  const bool steep = curve.elastic_slope > 0 && rise(level) > fair_stiffness * curve.elastic_slope * step(level);
  if (step(level) > 0 && rise(level) > deviations * curve.noise.response && (bends || (steep && level == 1))) {
    start.knee = level - 1;
    start.slope = rise(level) / step(level);
  }
}

void find_line(const Curve& curve, Start& start) {
  start.line = find_elastic_line(start.stroke, curve.noise);
  if (!start.line) return;
  if (curve.elastic_slope > 0) start.stiffness = start.line->slope / curve.elastic_slope;
  const bool elastic = curve.kind == TestKind::torsion ? start.stiffness >= least_stiffness_in_torsion
                                                       : start.stiffness >= least_uniaxial_stiffness ||
                                                             (start.stiffness >= least_stiffness_in_torsion &&
                                                              ends_in_yield(start.stroke, *start.line));
  if (!elastic) return start.line.reset();
  start.slope = start.line->slope;
}

/// For a first reading in which both are positive, with no rest before it.
Reading misplacement_under_load(const Curve& curve, const Start& start) {
  // A reading is on a line from the origin if that misses it by this share of its rise. Without a line it may be, if
  // its secant is within this factor of the slope.
  constexpr double largest_miss = 0.05;
  constexpr double secant_tolerance = 1.25;
  constexpr double one_step_late = 1.5;
  const double secant = start.response.value / start.load.value;
  const bool too_stiff =
      curve.elastic_slope > 0 && start.response.value - start.response_tolerance / 2 >
                                     secant_tolerance * std::max(curve.elastic_slope, start.slope) * start.load.value;
  const bool through_origin =
      start.line && std::abs(start.line->at(0)) <= largest_miss * start.line->rise + start.response_tolerance;
  if (through_origin || (secant * secant_tolerance >= start.slope && !too_stiff)) return {};
  if (start.load.value > one_step_late * (start.stroke[1].load - start.stroke[0].load))
    return {start.load.value, start.response.value};
  return {0, start.line && too_stiff ? start.line->at(0) : 0};
}

}  // namespace

Start examine_start(const Curve& curve) {
  const Noise& noise = curve.noise;
  const Readings stroke = first_stroke(curve);
  // Noise that persists is larger than the differences of nearby rows show, by a third at a correlation of 0.8.
  const double full_size = std::pow(noise.persistence, 0.25);
  Start start{.stroke = stroke,
              .load_tolerance = std::max(noise.jitter, table_rounding * extent_of(stroke, &Reading::load).size()),
              .response_tolerance = std::max(full_size * noise.response_tolerance(),
                                             negligible_response * extent_of(stroke, &Reading::response).size())};
  start.level_rows = count_level(stroke, &Reading::response, start.response_tolerance);
  find_knee(curve, start);
  find_line(curve, start);
  if (curve.rest) {
    start.load = {stroke[0].load, curve.rest->load_error};
    start.response = {stroke[0].response, curve.rest->response_error};
  } else {
    start.load = first_value(stroke, &Reading::load, noise.load());
    start.response = first_value(stroke, &Reading::response, full_size * noise.response);
    if (start.line) refine_by_line(start);
  }
  const bool stiff = curve.elastic_slope > 0 && start.stiffness > surely_elastic;
  start.before_yield = curve.rest || start.knee || start.response.value < -start.response_tolerance ||
                       (start.line && (stiff || start.line->rise > 2 * start.response.value));
  // A load is as good as zero if it explains no more than a fifth of the response.
  constexpr double explained_share = 0.2;
  if (const double slope = std::max(start.slope, curve.elastic_slope);
      start.before_yield && slope > 0 && start.response.value > start.response_tolerance)
    start.load_tolerance = std::max(start.load_tolerance, explained_share * start.response.value / slope);
  return start;
}

Reading misplacement(const Curve& curve, const Start& start) {
  const double load = start.load.value;
  const double response = start.response.value;
  const bool zero_response = std::abs(response) <= start.response_tolerance;
  if (std::abs(load) <= start.load_tolerance) return {0, zero_response ? 0 : response};
  if (zero_response) {
    const bool misses = load < 0 || curve.rest || start.slope * load - response > 2 * start.response_tolerance;
    return {misses ? load : 0, 0};
  }
  if (curve.rest || load < 0 || response < 0 || start.knee.value_or(0) > 0) return {load, response};
  return start.stroke.size() > 1 ? misplacement_under_load(curve, start) : Reading{};
}

void subtract(Curve& curve, double load, double response) {
  if (load == 0 && response == 0) return;
  for (Reading& reading : curve.readings) {
    reading.load -= load;
    reading.response -= response;
  }
}

}  // namespace tdtfit::input
