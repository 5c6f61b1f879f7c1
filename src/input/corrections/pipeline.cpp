#include "input/corrections/pipeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "input/channels/record.hpp"
#include "input/corrections/compliance.hpp"
#include "input/corrections/mishaps.hpp"
#include "input/corrections/origin.hpp"
#include "input/corrections/pace.hpp"
#include "input/corrections/program.hpp"
#include "input/corrections/strokes.hpp"
#include "input/corrections/thinning.hpp"
#include "input/remedy.hpp"
#include "model/loading/load_path.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// Zero where a file is only looked at and the specimen is not described.
double expected_slope_of(const Experiment& experiment) {
  const double slope = model::elastic_slope(experiment);
  return std::isfinite(slope) ? slope : 0;
}

void require_a_curve(const Curve& curve, const Reading& first) {
  if (curve.readings.size() < 2)
    curve.refuse(first, "the corrections leave no curve. See them with tdtfit inspect, or set corrections = false");
  for (const auto& [quantity, name] :
       {std::pair(&Reading::load, curve.load_name()), std::pair(&Reading::response, curve.response_name())}) {
    if (extent_of(curve.readings, quantity).size() < 1e-60)
      curve.refuse(first, fmt::format("the {} never changes. Check that the right column is read", name));
  }
}

/// The signs that the result is to have: those of the stated program, or else positive, or else as in the file.
Signs final_signs(Curve& curve, Signs found, const DataRequest& request) {
  const double wanted = !request.program.empty() && request.program.front().end < 0 ? -1 : 1;
  if (!request.corrections.sign) {
    if (!request.program.empty() && found.load != wanted)
      curve.refuse(curve.readings[0], "the data start in the other direction than the program. Correct its signs");
    if (found.load != found.response)
      curve.warnings.push_back(fmt::format("The {} and the {} have opposite signs, which the model cannot fit.",
                                           curve.load_name(), curve.response_name()));
    return found;
  }
  for (const auto& [sign, name] :
       {std::pair(found.load, curve.load_name()), std::pair(found.response, curve.response_name())}) {
    if (sign != wanted)
      curve.report("sign", fmt::format("The {} {} as the test starts, so its sign is reversed.", name,
                                       sign < 0 ? "falls" : "rises"));
  }
  return {wanted, wanted};
}

std::vector<Segment> mirrored(std::vector<Segment> program, double sign) {
  for (Segment& segment : program) segment.end *= sign;
  return program;
}

std::vector<Segment> find_program(Curve& curve, const Noise& scatter, const DataRequest& request) {
  if (!request.program.empty())
    return follow_program(curve, scatter, mirrored(request.program, direction_of(request.program, 0)));
  if (request.rate_required && !request.rate && !curve.timed) {
    curve.refuse(curve.readings[0],
                 fmt::format("the rate is not stated, and the file has no time column to give it. {}",
                             remedy(request.place,
                                    {{"rate", curve.kind == TestKind::torsion ? "\"0.25 deg/s\"" : "\"0.001 1/s\""}})));
  }
  return derive_program(curve, scatter, request);
}

void keep_range(Curve& curve, const DataRequest& request) {
  const Reading first = curve.readings.front();
  const Extent loads = extent_of(curve.readings, &Reading::load);
  const std::size_t outside = std::erase_if(curve.readings, [&](const Reading& reading) {
    const double rounding = 1e-9 * std::abs(reading.load);
    return reading.load < request.min_load - rounding || reading.load > request.max_load + rounding;
  });
  if (curve.readings.size() < 2) {
    curve.refuse(first, fmt::format("range leaves no curve: the {} runs from {} to {}. Widen it", curve.load_name(),
                                    curve.show_load(loads.low), curve.show_load(loads.high)));
  }
  if (outside > 0)
    curve.notes.push_back(fmt::format("{} outside the stated range left out.", text::counted(outside, "row")));
}

void thin(Curve& curve, const std::vector<Segment>& program, const Noise& scatter, double elastic_range,
          const Corrections& corrections) {
  const bool sorts = corrections.repeats && !curve.timed && scatter.jitter == 0;
  warn_of_steps_back(curve, program, scatter, sorts ? 3 : 0);
  if (corrections.repeats) drop_unresolved(curve, program, scatter);
  if (sorts) {
    if (const std::size_t line = sort_by_load(curve, program)) {
      curve.report("repeats",
                   fmt::format("The {} steps back in line {}. The rows are sorted.", curve.load_name(), line));
    }
  }
  const std::size_t rows = curve.readings.size();
  const bool reduced = corrections.reduce && reduce(curve, program, elastic_range);
  const std::size_t merged = corrections.repeats ? merge_repeats(curve, program) : 0;
  if (reduced) {
    curve.report("reduce",
                 fmt::format("{} rows are averaged to {} points, closest around yield.", rows, curve.readings.size()));
  } else if (merged > 0) {
    curve.report("repeats", fmt::format("The {} repeats or jitters in {}, each averaged with its neighbour.",
                                        curve.load_name(), text::counted(merged, "row")));
  }
}

/// Noise can leave a point just outside its segment, where the model is not defined. The last segment has no end.
void confine(Curve& curve, const std::vector<Segment>& program) {
  for (Reading& reading : curve.readings) {
    const double direction = direction_of(program, reading.segment);
    const double start = start_of(program, reading.segment);
    const double end = program[reading.segment].end;
    if (reading.segment + 1 < program.size() && direction * (reading.load - end) > 0) reading.load = end;
    if (direction * (reading.load - start) <= 0) reading.load = start;
  }
  sort_by_load(curve, program);
}

}  // namespace

Test with_corrected_curve(Test test, Curve curve, const DataRequest& request) {
  const Corrections& on = request.corrections;
  const Reading first = curve.readings.front();
  require_a_curve(curve, first);
  if (on.wraps) unwrap_angle(curve);
  if (on.sign) reverse_if_descending(curve);
  const Noise scatter = estimate_noise(curve.readings);
  if (on.spikes) remove_spikes(curve, scatter);
  if (on.reversals) refuse_second_test(curve, scatter, request.place);
  const bool after_pause = on.pauses && remove_pauses(curve, scatter);
  require_a_curve(curve, first);

  // From here until the program is known, the curve starts by rising.
  const Signs found = find_signs(curve, scatter);
  const Signs wanted = final_signs(curve, found, request);
  multiply(curve, found);
  const double expected_slope = expected_slope_of(test.experiment);
  const auto first_loading = [&] {
    return FirstLoading{find_stroke_ends(curve.readings, scatter).front() + 1, scatter, expected_slope, after_pause,
                        found};
  };
  if (on.offset) remove_offsets(curve, first_loading());
  if (on.slack) remove_slack(curve, first_loading());
  if (on.fracture) cut_at_fracture(curve, scatter);
  require_a_curve(curve, first);

  const auto loading = std::span(curve.readings).first(first_loading().size);
  const auto line = find_elastic_line(loading, scatter);
  const double compliance =
      settle_compliance(curve, line ? line : find_short_elastic_line(loading, scatter), expected_slope, request);
  const double slope = line ? line->slope : expected_slope;
  const double elastic_range = line        ? line->rise / slope
                               : slope > 0 ? 0.1 * extent_of(curve.readings, &Reading::response).high / slope
                                           : 0;
  std::vector<Segment> program = mirrored(find_program(curve, scatter, request), wanted.load);
  multiply(curve, wanted);

  keep_range(curve, request);
  thin(curve, program, scatter, elastic_range, on);
  remove_compliance(curve, program, compliance * wanted.load * wanted.response);
  confine(curve, program);

  test.experiment.program = std::move(program);
  const bool averaged = std::ranges::max(curve.readings, {}, &Reading::rows).rows > 1;
  for (const Reading& reading : curve.readings) {
    if (averaged) test.averaged.push_back(reading.rows);
    test.points.push_back({reading.segment, reading.load + 0.0});
    test.measured.push_back(reading.response + 0.0);
  }
  test.notes.insert(test.notes.end(), curve.notes.begin(), curve.notes.end());
  test.warnings = std::move(curve.warnings);
  return test;
}

Test with_data(const Test& test, const DataRequest& request) {
  Record record = read_curve(open_table(request.file, request.table, request.place), request, test.experiment);
  return with_corrected_curve(test, std::move(record.curve), request);
}

}  // namespace tdtfit::input
