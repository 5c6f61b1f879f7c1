#include "input/corrections/program.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/corrections/rate_jumps.hpp"
#include "input/corrections/reversals.hpp"
#include "input/limits.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// The share of a stroke by which a machine may miss where it was told to start or to turn.
constexpr double positioning_share = 0.02;

/// Data that pass a stated reversal by more than this share of the stroke follow another program.
constexpr double largest_overshoot = 0.05;

/// The factor by which the clock may differ from a stated rate, as a rig's give and a shrinking specimen make it.
constexpr double stated_rate_tolerance = 1.25;

/// Shares the readings of a stroke among the segments `first` to `last`, which run in one direction.
void assign_segments(std::span<Reading> stroke, const std::vector<Segment>& program, std::size_t first,
                     std::size_t last) {
  const double direction = direction_of(program, first);
  std::size_t segment = first;
  for (Reading& reading : stroke) {
    while (segment < last &&
           direction * (reading.load - program[segment].end) > table_rounding * std::abs(reading.load))
      ++segment;
    reading.segment = static_cast<std::uint32_t>(segment);
  }
}

double farthest_load(Readings stroke, double direction) {
  const Extent loads = extent_of(stroke, &Reading::load);
  return direction > 0 ? loads.high : loads.low;
}

/// The rates of one stroke. A stated rate is trusted over the clock, but checked against it.
std::vector<Segment> rates_of(Curve& curve, Readings stroke, const DataRequest& request) {
  const Rates rates =
      curve.timed ? find_rates(stroke, curve.noise, request.corrections.on(Correction::rate_jumps)) : Rates{};
  const auto warn_once = [&](const std::string& text) {
    constexpr std::size_t opening = 20;  // The characters before any of these warnings names a place.
    const auto same_kind = [&](const std::string& other) { return other.starts_with(text.substr(0, opening)); };
    if (std::ranges::none_of(curve.warnings, same_kind)) curve.warnings.push_back(text);
  };
  if (request.rate) {
    for (const Segment& measured : rates.segments) {
      if (std::abs(std::log(measured.rate / *request.rate)) < std::log(stated_rate_tolerance)) continue;
      warn_once(fmt::format(
          "The stated rate of {} is used, but the time column gives {} up to {}. Remove rate to use the time column.",
          curve.show_rate(*request.rate), curve.show_rate(measured.rate), curve.show_load(measured.end)));
    }
    return {{0, *request.rate}};
  }
  if (rates.unsteady)
    warn_once(fmt::format("The rate is unsteady in {}: it varies more than twofold about the mean that is used.",
                          lines_between(stroke.front(), stroke.back())));
  if (!rates.uncertain.empty()) {
    warn_once(fmt::format("The time column is too coarse to give the rate in {} within 10 %. State rate or program.",
                          lines_between(rates.uncertain.front(), rates.uncertain.back())));
  }
  if (!rates.contradicted.empty() && !rates.unsteady) {
    warn_once(
        fmt::format("The time column contradicts the steady rate that is used for {}. Check it, or state program.",
                    lines_between(rates.contradicted.front(), rates.contradicted.back())));
  }
  if (!rates.segments.empty()) return rates.segments;
  if (request.rate_required)
    curve.refuse(stroke.front(), "the time does not advance from here, so it gives no rate. State the rate");
  return {{0, 0}};
}

void report_program(Curve& curve, const std::vector<Segment>& program, std::size_t strokes, bool from_clock) {
  if (strokes > 1)
    curve.report(Correction::reversals, fmt::format("The data show {}.", text::counted(strokes - 1, "reversal")));
  if (!from_clock) return;
  std::vector<std::string> steps;
  constexpr std::size_t most_listed = 6;
  for (std::size_t i = 0; i < std::min(program.size(), most_listed); ++i) {
    steps.push_back(fmt::format("{} to {}", curve.show_rate(program[i].rate), curve.show_load(program[i].end)));
  }
  const std::string text = fmt::format("The time column gives the rate: {}{}.", text::join(steps, ", then "),
                                       program.size() > steps.size() ? ", and so on" : "");
  if (program.size() > strokes) {
    curve.report(Correction::rate_jumps, text);
  } else {
    curve.notes.push_back(text);
  }
}

/// Lets the stroke that ends with `segment` reach as far as the data do, if they pass its end by only a little.
void meet_turn(Curve& curve, const Reading& farthest, double length, double jitter, Segment& segment,
               double direction) {
  const double overshoot = direction * (farthest.load - segment.end);
  if (overshoot <= std::max(jitter, 10 * table_rounding * length)) return;
  const std::string what = fmt::format("the {} reaches {}, beyond the program's reversal at {}", curve.load_name(),
                                       curve.show_load(farthest.load), curve.show_load(segment.end));
  if (overshoot > largest_overshoot * length)
    curve.refuse(farthest,
                 what + ". Correct the program, or give a rate alone and the reversals are taken from the data");
  curve.notes.push_back(fmt::format("In line {} {}, which is moved there.", farthest.line, what));
  segment.end = farthest.load;
}

}  // namespace

std::vector<Segment> derive_program(Curve& curve, const DataRequest& request, std::size_t yielded) {
  const std::span<Reading> readings = curve.readings;
  const auto ends = request.corrections.on(Correction::reversals) ? find_stroke_ends(readings, curve.noise)
                                                                  : std::vector{readings.size() - 1};
  std::vector<Segment> program;
  std::size_t begin = 0;
  for (std::size_t stroke = 0; stroke < ends.size(); ++stroke) {
    const double direction = direction_of_stroke(stroke);
    const Turn turn = stroke + 1 < ends.size()
                          ? locate_turn(curve, ends[stroke], direction)
                          : Turn{farthest_load(readings.subspan(begin), direction), readings.size()};
    const std::span<Reading> rows = readings.subspan(begin, turn.next - begin);
    constexpr std::size_t fewest_plastic_rows = 5;
    const bool from_yield = stroke == 0 && yielded + fewest_plastic_rows <= rows.size();
    std::vector<Segment> segments = rates_of(curve, rows.subspan(from_yield ? yielded : 0), request);
    if (program.empty() &&
        readings[0].load < -std::max(curve.noise.jitter, positioning_share * (turn.load - readings[0].load))) {
      curve.warnings.push_back(fmt::format(
          "The {} starts away from zero and moves toward it, so the specimen is taken as loaded to there first.",
          curve.load_name()));
      program.push_back({farthest_load(rows, -direction), segments.front().rate});
    }
    const std::size_t first = program.size();
    segments.back().end = turn.load;
    for (const Segment& segment : segments) {
      const bool advances = direction * (segment.end - start_of(program, program.size())) > 0;
      if ((advances && direction * (turn.load - segment.end) > 0) || &segment == &segments.back())
        program.push_back(segment);
    }
    if (program.size() > max_segments)
      curve.refuse(rows.front(), fmt::format("the test passes the limit of {} segments here. Set rows to fit its start",
                                             max_segments));
    assign_segments(rows, program, first, program.size() - 1);
    begin = turn.next;
  }
  report_program(curve, program, ends.size(), curve.timed && !request.rate);
  return program;
}

std::vector<Segment> follow_program(Curve& curve, std::vector<Segment> program) {
  const std::span<Reading> readings = curve.readings;
  if (readings[0].load < -std::max(curve.noise.jitter, positioning_share * program[0].end)) {
    curve.refuse(readings[0],
                 "the data start on the other side of zero than the program does. Correct the program, or allow the "
                 "offset correction");
  }
  const std::vector<std::size_t> ends = find_stroke_ends(readings, curve.noise);
  std::size_t begin = 0;
  std::size_t first = 0;
  for (std::size_t stroke = 0; stroke < ends.size(); ++stroke) {
    const double direction = direction_of_stroke(stroke);
    std::size_t last = first;
    while (last + 1 < program.size() && direction_of(program, last + 1) == direction) ++last;
    const bool data_turn = stroke + 1 < ends.size();
    const bool program_turns = last + 1 < program.size();
    const std::span<Reading> rows = readings.subspan(begin, ends[stroke] + 1 - begin);
    const Reading& farthest =
        *std::ranges::max_element(rows, {}, [&](const Reading& reading) { return direction * reading.load; });
    const double length = std::abs(program[last].end - start_of(program, first));
    if (program_turns) meet_turn(curve, farthest, length, curve.noise.jitter, program[last], direction);

    std::size_t next = ends[stroke] + 1;
    if (data_turn && program_turns) {
      const double shortfall = direction * (program[last].end - farthest.load);
      const double steps =
          std::abs(readings[next].load - farthest.load) + std::abs(readings[next - 2].load - farthest.load);
      if (shortfall > positioning_share * length + steps + curve.noise.jitter) {
        curve.refuse(
            farthest,
            fmt::format(
                "the {} turns back at {}, but the program goes on to {}. Correct the program, or give a rate alone "
                "and the reversals are taken from the data",
                curve.load_name(), curve.show_load(farthest.load), curve.show_load(program[last].end)));
      }
      if (shortfall > 10 * table_rounding * length) next = locate_turn(curve, ends[stroke], direction).next;
    }
    assign_segments(readings.subspan(begin, next - begin), program, first, last);
    if (data_turn && !program_turns) {
      curve.warnings.push_back(fmt::format(
          "The {} turns back at {}, where the program does not. The rest is left out ({}).", curve.load_name(),
          curve.show_load(farthest.load), lines_between(readings[next], readings.back())));
      curve.readings.resize(next);
      break;
    }
    begin = next;
    first = last + 1;
  }
  return program;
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

}  // namespace tdtfit::input
