#include "input/corrections/origin.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/corrections/reversals.hpp"
#include "input/limits.hpp"
#include "text/strings.hpp"

// A curve starts with an unloaded or a preloaded specimen, seats, and then follows an elastic line. The corrections
// `preload`, `offset` and `slack` move that line to the origin.

namespace tdtfit::input {
namespace {

/// Lines and readings that miss each other by this share of the line's rise are one. Hand-read curves miss by less.
constexpr double least_miss = 0.06;

constexpr double stiffest_rig = 0.6;  // Of Young's modulus. A hot specimen may show as little by itself.

struct Start {
  Readings stroke;                  ///< The first loading.
  std::optional<ElasticLine> line;  ///< Only if it is elastic.
  Reading first;                    ///< With as much of its noise averaged out as the rows allow.
  Rest errors;
  Reading tolerance;                       ///< A smaller reading counts as zero.
  std::optional<ElasticLine> hardening{};  ///< The steepest line, if it is not elastic.

  double slope() const { return line ? line->slope : 0; }
};

/// The number of readings before a quantity has left its first value.
std::size_t count_level(Readings stroke, double Reading::*quantity, double tolerance) {
  const auto moved = std::ranges::find_if(
      stroke, [&](const Reading& reading) { return std::abs(reading.*quantity - stroke[0].*quantity) > tolerance; });
  return static_cast<std::size_t>(moved - stroke.begin());
}

/// Two estimates of one thing agree within so many standard errors, in all but one case in 2000.
constexpr double agreement = 3.5;

/// Takes the first value of a quantity from its trend in the rows in which it has hardly moved, if there are enough.
void smooth_first(Start& start, double Reading::*quantity, double& error) {
  constexpr std::size_t fewest_rows = 8;  // The trend of fewer is little better than one reading.
  const std::size_t rows = count_level(start.stroke, quantity, 2 * Noise::sure * error) / 2;
  if (rows < fewest_rows) return;
  const double value = trend_of(start.stroke.first(rows), quantity).at(start.first.clock);
  // The end of a line through n points has twice the error of their mean. One that misses has run across yield.
  const double smaller = 2 * error / std::sqrt(static_cast<double>(rows));
  if (std::abs(value - start.first.*quantity) > agreement * std::hypot(error, smaller)) return;
  start.first.*quantity = value;
  error = smaller;
}

Start examine_start(const Curve& curve) {
  constexpr double negligible_response = 1e-3;  // Of its range, however quiet the curve. It would move no fit.
  const Noise& noise = curve.noise;
  const Readings stroke = first_stroke(curve);
  // Noise that persists is larger than the differences of nearby rows show, by a third at a correlation of 0.8.
  const double deviation = std::pow(noise.persistence, 0.25) * noise.response;
  Start start{stroke,
              find_elastic_line(curve, stroke),
              stroke[0],
              curve.rest.value_or(Rest{noise.load(), deviation}),
              {std::max(noise.jitter, table_rounding * extent_of(stroke, &Reading::load).size()),
               std::max(Noise::sure * deviation, negligible_response * extent_of(stroke, &Reading::response).size())}};
  if (start.line && !start.line->elastic) start.line.swap(start.hardening);
  if (curve.rest) return start;
  double& own = start.errors.response_error;
  smooth_first(start, &Reading::load, start.errors.load_error);
  smooth_first(start, &Reading::response, own);
  if (!start.line || !start.line->straight || own == 0 || noise.jitter > 0) return start;
  // Where the first reading lies on the elastic line, each row of that line says where it is.
  const double by_line = start.line->at(start.first.load);
  const double error = std::hypot(own, start.line->error_at(start.first.load));
  if (std::abs(by_line - start.first.response) > agreement * error) return start;
  start.first.response = std::lerp(start.first.response, by_line, std::pow(own / error, 2));
  own *= start.line->error_at(start.first.load) / error;
  return start;
}

/// What of the first reading is not explained by a specimen that was loaded from the origin and logged late. Each part
/// is zero if it is within the noise.
Reading misplacement(const Curve& curve, const Start& start) {
  constexpr double explained_share = 0.2;    // A load is as good as zero if it explains no more of the response.
  constexpr double secant_tolerance = 1.25;  // A reading may be on a line from the origin within this factor.
  const double load = start.first.load;
  const double response = start.first.response;
  const double steepest = std::max(start.slope(), curve.elastic_slope);
  if (std::abs(response) <= start.tolerance.response) {
    const bool misses = load < 0 || curve.rest || start.slope() * load - response > 2 * start.tolerance.response;
    return {misses && std::abs(load) > start.tolerance.load ? load : 0, 0};
  }
  if (std::abs(load) <= start.tolerance.load ||
      (steepest > 0 && steepest * std::abs(load) <= explained_share * response))
    return {0, response};
  if (curve.rest || load < 0 || response < 0 || !start.line) return {load, response};
  const ElasticLine& line = *start.line;
  const bool too_stiff =
      curve.elastic_slope > 0 && response - start.tolerance.response / 2 > secant_tolerance * steepest * load;
  if ((line.straight && std::abs(line.at(0)) <= least_miss * line.rise + start.tolerance.response) ||
      (secant_tolerance * response >= line.slope * load && !too_stiff))
    return {};
  // A row that is logged late lies one step from zero.
  if (2 * load > 3 * (start.stroke[1].load - start.stroke[0].load)) return {load, response};
  return {0, line.straight && too_stiff ? line.at(0) : 0};
}

void subtract(Curve& curve, Start& start, const Reading& offset) {
  const auto move = [&](auto& point) {
    point.load -= offset.load;
    point.response -= offset.response;
  };
  std::ranges::for_each(curve.readings, move);
  move(start.first);
  if (start.line) move(*start.line);
  if (start.hardening) move(*start.hardening);
}

/// No specimen stretches at a steady small load, so a level that the load travels along is the cell's zero. Without
/// a clock that travel may be thermal drift.
bool travels_freely(const Curve& curve, const Start& start, double slope) {
  const Readings level = start.stroke.first(count_level(start.stroke, &Reading::response, start.tolerance.response));
  const double hidden = 2 * start.tolerance.response / slope + curve.noise.jitter;
  return curve.timed && !curve.rest && level.size() >= glitch_rows && level.back().load - start.first.load > 2 * hidden;
}

/// A first reading above zero is either a preload or a false zero of the load cell, and the curve alone can seldom tell
/// which. Machines for tension and compression tare the cell first and zero the strain under a preload, so that is
/// their default. Nobody preloads against the test, unless the study says that the grips did it.
bool shift_by_preload(Curve& curve, Start& start, const DataRequest& request) {
  constexpr double doubt_of_modulus = 0.3;  // The slopes of real rigs differ from the modulus by so much.
  const bool fitted = start.line && (start.line->straight || curve.modulus == 0);
  const double slope = fitted ? start.slope() : curve.modulus;
  const double preload = start.first.response;
  if (!request.corrections.on(Correction::preload, false) &&
      (preload <= 0 || (slope > 0 && travels_freely(curve, start, slope))))
    return false;
  if (slope <= 0) return true;  // A sparse curve, looked at without its material.

  const double zero = start.first.load - preload / slope;
  const double slope_doubt = fitted ? start.line->slope_doubt() : doubt_of_modulus;
  curve.rig.load_zero =
      std::hypot(start.errors.load_error, start.errors.response_error / slope, slope_doubt * preload / slope);
  curve.report(
      Correction::preload,
      fmt::format("The {} starts at {}, which is taken as a preload: the {} is shifted by {}. If it is a false "
                  "zero, turn this off.",
                  curve.response_name(), curve.show_response(curve.signs.response * preload), curve.load_name(),
                  curve.show_load(-zero)));
  subtract(curve, start, {zero, 0});
  const auto loaded = std::ranges::find_if(curve.readings, [](const Reading& reading) { return reading.load >= 0; });
  if (preload < 0 && curve.readings.end() - loaded >= 2) {
    curve.leave_out(Phase::seating, 0, static_cast<std::size_t>(loaded - curve.readings.begin()));
    start = examine_start(curve);
  }
  return true;
}

void remove_offset(Curve& curve, Start& start, const Reading& offset) {
  if (offset.load != 0) {
    curve.report(Correction::offset, fmt::format("The {} starts at {}. This offset is subtracted.", curve.load_name(),
                                                 curve.show_load(curve.signs.load * offset.load)));
    // A response that counts as zero may be a small real one, of a row that was logged late.
    const double unseen = offset.response == 0 ? std::hypot(start.first.response, start.errors.response_error) : 0;
    const double slope =
        start.line && start.line->straight ? start.slope() : std::max(start.slope(), curve.elastic_slope);
    curve.rig.load_zero = std::hypot(start.errors.load_error, slope > 0 ? unseen / slope : 0);
  }
  if (offset.response != 0) {
    curve.report(Correction::offset,
                 fmt::format("The {} starts at {}. This offset is subtracted. If it is a real load, turn preload on.",
                             curve.response_name(), curve.show_response(curve.signs.response * offset.response)));
    curve.rig.response_zero =
        start.line && offset.response != start.first.response ? start.line->error_at(0) : start.errors.response_error;
  }
  subtract(curve, start, offset);
}

/// The offset of a curve that does not show that it starts before yield, as one from a paper's figure often does not.
Reading offset_without_rise(Curve& curve, const Start& start) {
  constexpr double many_steps = 10;
  const Reading& first = start.first;
  const Readings stroke = start.stroke;
  // A low response cannot have taken a large load.
  const bool far_out = stroke.size() > 1 && first.load > many_steps * (stroke[1].load - first.load) &&
                       first.load > least_miss * extent_of(stroke, &Reading::load).size() / 3 &&
                       first.response < least_miss * extent_of(stroke, &Reading::response).high;
  if (first.load < -start.tolerance.load || far_out) return {first.load, 0};
  if (first.load <= start.tolerance.load && first.response > start.tolerance.response) {
    curve.warnings.push_back(fmt::format(
        "The {} is {} at zero {}, where the model has none. It is left so, because no elastic rise follows it.{}",
        curve.response_name(), curve.show_response(first.response), curve.load_name(),
        curve.kind == TestKind::uniaxial ? " If the strain is the plastic one, set strain = { plastic = true }." : ""));
  }
  return {};
}

/// Hardening that sets in late has a toe too, but it is less steep, and it starts with a yield point, rises higher than
/// any metal yields, or may hide its yield in the noise.
bool is_late_hardening(const Curve& curve, const Start& start) {
  constexpr double as_expected = 0.8;
  constexpr double lowest_yield = 0.04;  // Of the rise, in an annealed metal.
  const ElasticLine& line = *start.line;
  const auto has_yielded = [&](const Reading& reading) {
    return reading.load > 0 && reading.response > line.slope * reading.load + start.tolerance.response;
  };
  if (line.slope >= as_expected * curve.modulus) return false;
  return std::ranges::any_of(start.stroke.first(line.begin), has_yielded) || line.rise > curve.highest_yield ||
         (line.stiffness < as_expected / 2 && start.tolerance.response > lowest_yield * line.rise);
}

/// Whether the grips take up play before the elastic line, which then meets zero beyond the origin.
bool has_slack(const Curve& curve, const Start& start) {
  const ElasticLine& line = *start.line;
  const Readings toe = start.stroke.first(line.begin);
  if (!line.resolved || !(line.straight || (curve.kind == TestKind::uniaxial && curve.is_machine_log()))) {
    // A sparse curve shows slack only as rows without a response.
    return toe.size() > 1 && extent_of(toe, &Reading::response).magnitude() <= start.tolerance.response &&
           line.slope * toe.back().load > 3 * start.tolerance.response;
  }
  const double least = (least_miss * line.rise + 4 * line.slope_error * std::abs(line.response)) / line.slope;
  // Noise can make a line too steep, and then it misses the origin. A far stiffer one shows a wrong modulus or size.
  const double noisy = line.stiffness > 1 && 2 * line.stiffness < 3 ? line.stiffness : 1;
  return line.load - noisy * line.response / line.slope > least && !is_late_hardening(curve, start);
}

/// Whether the gauge goes back or sticks while the load comes on, as it does on a specimen that straightens.
bool gauge_lags(const Curve& curve, const Start& start) {
  const ElasticLine& line = *start.line;
  const double steepest = std::max(line.slope, curve.elastic_slope);
  const double least = least_miss * line.rise / 2 + start.tolerance.response + 2 * steepest * curve.noise.jitter;
  return line.resolved && std::ranges::any_of(start.stroke.first(line.begin + 1), [&](const Reading& reading) {
           return reading.response - start.first.response - steepest * (reading.load - start.first.load) > least;
         });
}

/// The toe compensation of ASTM D638, annex A1: the origin is where the elastic line meets zero.
void seat(Curve& curve, Start& start, bool soft, bool may_lag) {
  constexpr double on_the_line = 0.01;  // Of its rise.
  const ElasticLine& line = *start.line;
  // A high first response is an offset that was to be left in.
  const bool from_zero = start.first.response <= start.tolerance.response + line.rise / 3 &&
                         start.first.response >= -2 * start.tolerance.response;
  const bool slack = from_zero && has_slack(curve, start);
  if (!soft && !slack && !(may_lag && from_zero && gauge_lags(curve, start))) return;
  const double zero = line.load_at_zero();
  const double scatter = start.tolerance.response + line.slope * curve.noise.jitter;
  const auto miss = [&](const Reading& reading) { return reading.response - line.at(reading.load); };
  // A toe comes down onto the line, and a dip up to it.
  const Readings early = start.stroke.first(line.begin);
  auto seated = early.end();
  while (seated != early.begin() && -miss(seated[-1]) <= on_the_line * line.rise + scatter) --seated;
  seated = std::find_if(seated, early.end(), [&](const Reading& reading) {
    return miss(reading) <= on_the_line * line.rise &&
           (slack ? reading.load >= zero - table_rounding * zero : reading.response >= 0);
  });
  const auto toe = static_cast<std::size_t>(seated - start.stroke.begin());
  if (toe > 0) {
    const std::string rows = fmt::format("{} left out ({})", text::counted(toe, "row"),
                                         lines_between(start.stroke[0], start.stroke[toe - 1]));
    curve.report(Correction::slack,
                 zero > 0 ? fmt::format("The grips take up {} of slack at the start. It is subtracted, and {}.",
                                        curve.show_load(zero), rows)
                          : fmt::format("The {} lags by {} while the specimen seats. That is added, and {}.",
                                        curve.load_name(), curve.show_load(-zero), rows));
  } else if (!soft) {
    return;
  }
  // The grips bit somewhere in a step that is not resolved. This zero replaces any from the first reading.
  curve.rig.load_zero = line.resolved ? line.error_at(zero) / line.slope : line.rise / line.slope / std::sqrt(3.0);
  subtract(curve, start, {zero, 0});
  curve.leave_out(Phase::seating, 0, toe);
  start.line->begin -= toe;
  start.line->end -= toe;
}

/// Whether the elastic line is that of a rig that gives, with the specimen. A curve with no sign of a machine may be
/// computed or digitised, and the theory itself can rise so: it has to be far softer, and to end in a sharp knee.
bool is_soft_start(const Curve& curve, const Start& start) {
  constexpr double surely_soft = 0.25;
  constexpr double sharp_knee = 1.35;
  if (!start.line) return false;
  const ElasticLine& line = *start.line;
  if (!line.resolved || line.slope >= stiffest_rig * curve.modulus || is_too_soft_for_a_rig(curve, line) ||
      start.first.response >= line.rise || is_too_short_for_a_rig(curve, line))
    return false;
  if (curve.is_machine_log() || has_slack(curve, start)) return true;
  return line.slope < surely_soft * curve.modulus && line.straight && line.growth < sharp_knee &&
         !is_late_hardening(curve, start);
}

/// A log that leaps from rest to flow in a row or two cannot show whether the strain of that step is the rig's.
void check_coarse_start(Curve& curve, const Start& start) {
  if (!curve.rest || !start.line || start.line->resolved || start.line->slope >= stiffest_rig * curve.modulus) return;
  curve.warnings.push_back(fmt::format(
      "The start is logged too coarsely to show the elastic slope: it rises at {:.2g} times Young's modulus. "
      "Any give of the rig is left in the strain, and would be fitted as hardening. State the rig's "
      "compliance, as \"0 1/GPa\" if the strain is the specimen's own.",
      start.line->slope / curve.modulus));
}

}  // namespace

bool is_too_short_for_a_rig(const Curve& curve, const ElasticLine& line) {
  constexpr double least_rise = 0.1;  // Of the peak.
  return line.rise < least_rise * extent_of(first_stroke(curve), &Reading::response).high;
}

bool is_too_soft_for_a_rig(const Curve& curve, const ElasticLine& line) {
  constexpr double softest_rig = 0.02;   // Of the expected slope, like a strain in percent.
  constexpr double largest_give = 0.05;  // As a strain. A soft hot metal may well be less stiff than that on its rig.
  return line.stiffness < softest_rig && (curve.kind == TestKind::torsion || line.rise / line.slope > largest_give);
}

Origin find_the_origin(Curve& curve, const DataRequest& request) {
  const Corrections& corrections = request.corrections;
  Start start = examine_start(curve);
  const bool before_yield = curve.rest || start.line || start.first.response < -start.tolerance.response;
  const Reading misplaced = before_yield ? misplacement(curve, start) : Reading{};
  const bool preloaded = corrections.on(Correction::preload, curve.kind == TestKind::uniaxial) &&
                         misplaced.response != 0 && shift_by_preload(curve, start, request);
  if (!preloaded && corrections.on(Correction::offset))
    remove_offset(curve, start, before_yield ? misplaced : offset_without_rise(curve, start));

  const std::size_t rows = curve.readings.size();
  const bool give_stated = request.compliance || request.find_compliance;
  const bool may_be_soft = corrections.on(Correction::slack) && curve.kind == TestKind::uniaxial && !give_stated;
  const bool soft = may_be_soft && is_soft_start(curve, start);
  if (may_be_soft) check_coarse_start(curve, start);
  // A rough chord misplaces the origin unless its own slope is taken off with it.
  const bool rough = start.line && !start.line->straight && start.line->resolved && request.compliance;
  if (start.line && !rough && corrections.on(Correction::slack)) seat(curve, start, soft, !give_stated);
  // Without its toe, the curve may show a longer line.
  if (!soft && start.line && start.line->straight && curve.readings.size() < rows) {
    if (const auto line = find_elastic_line(curve, first_stroke(curve))) return {line, false};
  }
  return {start.line ? start.line : start.hardening, soft};
}

}  // namespace tdtfit::input
