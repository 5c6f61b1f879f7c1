#include "input/corrections/pipeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "input/channels/record.hpp"
#include "input/channels/temperature.hpp"
#include "input/corrections/compliance.hpp"
#include "input/corrections/conversions.hpp"
#include "input/corrections/program.hpp"
#include "input/corrections/reversals.hpp"
#include "input/corrections/start.hpp"
#include "input/limits.hpp"
#include "input/remedy.hpp"
#include "model/loading/load_path.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// Leaves zeros where a file is only looked at and the specimen is not described.
void expect_elasticity(Curve& curve, const Experiment& experiment) {
  constexpr double largest_elastic_strain = 0.02;  // In shear. Titanium alloys and maraging steels reach 0.015.
  const double slope = model::elastic_slope(experiment);
  if (!std::isfinite(slope) || slope == 0) return;
  curve.elastic_slope = slope;
  curve.highest_yield = slope * largest_elastic_strain / model::strain_per_load(experiment);
}

void require_a_curve(const Curve& curve, const Reading& first) {
  if (curve.readings.size() < 2)
    curve.refuse(first, "the corrections leave no curve. See them with tdtfit inspect, or set corrections = false");
  for (const auto& [quantity, name] :
       {std::pair(&Reading::load, curve.load_name()), std::pair(&Reading::response, curve.response_name())}) {
    if (extent_of(curve.readings, quantity).size() < 1 / largest_reading)
      curve.refuse(first, fmt::format("the {} never changes. Check that the right column is read", name));
  }
}

std::vector<Segment> mirrored(std::vector<Segment> program, double sign) {
  for (Segment& segment : program) segment.end *= sign;
  return program;
}

/// The first reading beyond the 0.2 % proof stress of a uniaxial test. A crosshead at one speed strains the specimen
/// several times slower before it, and the rate of an elastic strain has no effect. Zero in torsion, or if none is.
std::size_t find_yield(const Curve& curve, double elastic_slope) {
  constexpr double proof_strain = 0.002;
  if (curve.kind != TestKind::uniaxial || elastic_slope == 0) return 0;
  const auto yielded = std::ranges::find_if(curve.readings, [&](const Reading& reading) {
    return reading.load - reading.response / elastic_slope > proof_strain;
  });
  return yielded == curve.readings.end() ? 0 : static_cast<std::size_t>(yielded - curve.readings.begin());
}

std::vector<Segment> find_program(Curve& curve, const DataRequest& request, double elastic_slope) {
  if (!request.program.empty())
    return follow_program(curve, mirrored(request.program, direction_of(request.program, 0)));
  if (request.rate_required && !request.rate && !curve.timed) {
    curve.refuse(curve.readings[0],
                 fmt::format("the rate is not stated, and the file has no time column to give it. {}",
                             remedy(request.place, {{"rate", curve.unknown_rate()}})));
  }
  return derive_program(curve, request, find_yield(curve, elastic_slope));
}

void keep_range(Curve& curve, const DataRequest& request) {
  const Reading first = curve.readings.front();
  const Extent loads = extent_of(curve.readings, &Reading::load);
  const std::size_t outside = std::erase_if(curve.readings, [&](const Reading& reading) {
    const double rounding = table_rounding * std::abs(reading.load);
    return reading.load < request.min_load - rounding || reading.load > request.max_load + rounding;
  });
  if (curve.readings.size() < 2) {
    curve.refuse(first, fmt::format("range leaves no curve: the {} runs from {} to {}. Widen it", curve.load_name(),
                                    curve.show_load(loads.low), curve.show_load(loads.high)));
  }
  if (outside > 0)
    curve.notes.push_back(fmt::format("{} outside the stated range left out.", text::counted(outside, "row")));
}

void thin(Curve& curve, const std::vector<Segment>& program, double elastic_range, const Corrections& corrections) {
  put_in_order(curve, program, corrections.on(Correction::repeats));
  const std::size_t rows = curve.readings.size();
  const bool reduced = corrections.on(Correction::reduce) && reduce(curve, program, elastic_range);
  const std::size_t merged = corrections.on(Correction::repeats) ? merge_repeats(curve, program) : 0;
  if (reduced) {
    curve.report(Correction::reduce,
                 fmt::format("{} rows are averaged to {} points, closest around yield.", rows, curve.readings.size()));
  } else if (merged > 0) {
    curve.report(Correction::repeats, fmt::format("The {} repeats or jitters in {}, each averaged with its neighbour.",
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

/// Leaves the rows that belong to the test.
void find_the_test(Curve& curve, const DataRequest& request) {
  const Corrections& corrections = request.corrections;
  if (corrections.on(Correction::wraps)) unwrap_angle(curve);
  if (corrections.on(Correction::sign)) reverse_if_descending(curve);
  if (curve.form.plastic) add_elastic_strain(curve);
  curve.noise = estimate_noise(curve.readings);
  if (corrections.on(Correction::spikes)) remove_spikes(curve);
  // The twist does not drift with the temperature, so the pauses are all that a log of torsion has around its test.
  if (corrections.on(Correction::stroke, curve.kind == TestKind::uniaxial) && cut_to_stroke(curve, request))
    curve.noise = estimate_noise(curve.readings);
  if (corrections.on(Correction::reversals)) refuse_second_test(curve, request.place);
  if (corrections.on(Correction::pauses)) remove_pauses(curve);
}

void find_the_origin(Curve& curve, const DataRequest& request) {
  const Corrections& corrections = request.corrections;
  if (curve.form.plastic) return;  // Whoever took the elastic part off has placed it.
  Start start = examine_start(curve);
  if (corrections.on(Correction::preload, curve.kind == TestKind::uniaxial) && shift_by_preload(curve, start, request))
    start = examine_start(curve);
  if (corrections.on(Correction::offset) && remove_offsets(curve, start)) start = examine_start(curve);
  if (corrections.on(Correction::slack)) remove_slack(curve, start);
}

/// What the first loading shows of the elasticity of the specimen and the rig together.
struct Elasticity {
  double slope = 0;  ///< Zero if it is not known, like the range.
  double range = 0;  ///< Of the load.
  double compliance = 0;
};

Elasticity find_elasticity(Curve& curve, const DataRequest& request) {
  constexpr double usual_yield = 0.1;  // Of the peak, in a metal whose elastic part is too short to show.
  const Readings loading = first_stroke(curve);
  const auto line = find_elastic_line(loading, curve.noise);
  const auto any_line = line ? line : find_short_elastic_line(loading, curve.noise);
  Elasticity elasticity{.slope = line ? line->slope : curve.elastic_slope,
                        .compliance = settle_compliance(curve, any_line, request)};
  if (!curve.form.plastic) check_elastic_slope(curve, any_line, elasticity.compliance, request);
  if (elasticity.slope > 0)
    elasticity.range =
        (line ? line->rise : usual_yield * extent_of(curve.readings, &Reading::response).high) / elasticity.slope;
  return elasticity;
}

}  // namespace

Test with_corrected_curve(Test test, Curve curve, const DataRequest& request) {
  const Corrections& corrections = request.corrections;
  const Reading first = curve.readings.front();
  expect_elasticity(curve, test.experiment);
  require_a_curve(curve, first);
  find_the_test(curve, request);
  require_a_curve(curve, first);
  curve.start_temperature = curve.temperatures.at(curve.readings.front());
  settle_temperature(curve, request, test.experiment);

  // From here until the program is known, the curve starts by rising.
  const Signs wanted = orient(curve, request);
  find_the_origin(curve, request);
  if (corrections.on(Correction::fracture)) cut_at_fracture(curve);
  const auto loading = curve.kind == TestKind::uniaxial ? settle_loading(curve, request) : std::nullopt;
  const bool measure_known = curve.form.engineering_stress || !curve.form.measure_assumed;
  if (loading == Loading::tension && measure_known && corrections.on(Correction::neck)) cut_at_neck(curve);
  require_a_curve(curve, first);
  const Elasticity elasticity = find_elasticity(curve, request);
  if (loading) convert_to_true(curve, *loading, elasticity.compliance);
  std::vector<Segment>& program = test.experiment.program;
  program = mirrored(find_program(curve, request, elasticity.slope), wanted.load);
  multiply(curve, wanted);

  // The torque at a twist needs the stresses at all lesser ones.
  if (!curve.form.surface_stress) keep_range(curve, request);
  thin(curve, program, elasticity.range, corrections);
  remove_compliance(curve, program, elasticity.compliance * wanted.load * wanted.response);
  confine(curve, program);
  if (curve.form.surface_stress) {
    integrate_surface_stress(curve, test.experiment);
    keep_range(curve, request);
  }

  test.rig = curve.rig;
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
