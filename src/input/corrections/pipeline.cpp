#include "input/corrections/pipeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "input/channels/record.hpp"
#include "input/channels/temperature.hpp"
#include "input/corrections/compliance.hpp"
#include "input/corrections/conversions.hpp"
#include "input/corrections/outcome.hpp"
#include "input/corrections/program.hpp"
#include "input/corrections/reversals.hpp"
#include "input/limits.hpp"
#include "input/remedy.hpp"
#include "model/loading/load_path.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// Leaves zeros where a file is only looked at and the specimen is not described.
void expect_elasticity(Curve& curve, const Experiment& experiment, double youngs_modulus) {
  constexpr double largest_elastic_strain = 0.02;  // In shear. Titanium alloys and maraging steels reach 0.015.
  const double slope = model::elastic_slope(experiment);
  if (!std::isfinite(slope) || slope == 0) return;
  curve.elastic_slope = slope;
  curve.modulus = curve.kind == TestKind::uniaxial && youngs_modulus > 0 ? youngs_modulus : slope;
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

/// The reading from which the first rate of a uniaxial test is taken: the first beyond the 0.2 % proof stress. A
/// crosshead at one speed strains the specimen several times slower before it, and the rate of an elastic strain has no
/// effect. Zero in torsion, or if there is none.
std::size_t find_flow(const Curve& curve, double elastic_slope, bool soft_start) {
  constexpr double proof_strain = 0.002;
  // A soft rig springs forward as the specimen yields, and rings. Within these ratios of the rate, that is no jump.
  constexpr double settling_share = 0.1;  // Of the stroke.
  constexpr double slowest_settling = 0.7;
  constexpr double fastest_settling = 3;
  if (curve.kind != TestKind::uniaxial || elastic_slope == 0) return 0;
  const Readings log = curve.readings;
  const auto beyond = [&](double strain) {
    return std::ranges::find_if(log,
                                [&](const Reading& row) { return row.load - row.response / elastic_slope > strain; });
  };
  auto flow = beyond(proof_strain);
  const double travel = soft_start ? first_stroke(curve).back().load : 0;
  if (const auto later = beyond(2 * settling_share * travel); later != log.end() && travel > 0 && flow < later) {
    const auto settled = beyond(settling_share * travel);
    const auto rate = [](auto from, auto to) { return (to->load - from->load) / (to->clock - from->clock); };
    const double ratio = rate(flow, settled) / rate(settled, later);
    if (flow < settled && ratio > slowest_settling && ratio < fastest_settling) flow = settled;
  }
  return flow == log.end() ? 0 : static_cast<std::size_t>(flow - log.begin());
}

std::vector<Segment> find_program(Curve& curve, const DataRequest& request, std::size_t flow) {
  if (!request.program.empty())
    return follow_program(curve, mirrored(request.program, direction_of(request.program, 0)));
  if (request.rate_required && !request.rate && !curve.timed) {
    curve.refuse(curve.readings[0],
                 fmt::format("the rate is not stated, and the file has no time column to give it. {}",
                             remedy(request.place, {{"rate", curve.unknown_rate()}})));
  }
  return derive_program(curve, request, flow);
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

/// Mends single rows, and leaves the noise of the whole record.
void repair(Curve& curve, const Corrections& corrections) {
  if (corrections.on(Correction::wraps)) unwrap_angle(curve);
  if (corrections.on(Correction::sign)) reverse_if_descending(curve);
  if (curve.form.plastic) add_elastic_strain(curve);
  curve.noise = estimate_noise(curve.readings);
  if (corrections.on(Correction::spikes)) remove_spikes(curve);
}

/// Makes the curve start by rising, and leaves the stroke: the rows between the lead-in and the stop.
void find_the_stroke(Curve& curve, const DataRequest& request) {
  // The twist does not drift with the temperature, so the pauses are all that a log of torsion has around its test.
  const bool cuts = request.corrections.on(Correction::stroke, curve.kind == TestKind::uniaxial);
  const auto turns = [&](const Segment& a, const Segment& b) { return (b.end - a.end) * request.program[0].end < 0; };
  const bool cycles = std::ranges::adjacent_find(request.program, turns) != request.program.end();
  const MainLoading loading = find_main_loading(curve, !cuts || cycles);
  multiply(curve, curve.signs = loading.signs);
  check_for_creep(curve, loading.last);
  curve.start_temperature = curve.temperatures.at(curve.readings.front());
  if (!cuts && curve.kind == TestKind::torsion) return;

  std::vector<Reading>& readings = curve.readings;
  const std::size_t end = cycles ? readings.size() : find_end(curve, loading.last, cuts);
  const std::size_t foot = loading.anchor < end ? find_lead_in(curve, loading, cuts) : 0;
  curve.start_temperature = curve.temperatures.at(readings[foot]);
  std::vector<std::string> parts;
  if (foot > 0) parts.push_back(text::counted(foot, "row") + " before");
  if (end < readings.size()) parts.push_back(text::counted(readings.size() - end, "row") + " after");
  if (!cuts || parts.empty()) return;
  curve.report(Correction::stroke,
               fmt::format("The test is the stroke in {}. Left out: {} it.",
                           lines_between(readings[foot], readings[end - 1]), text::join(parts, " and ")));
  readings.resize(end);
  readings.erase(readings.begin(), readings.begin() + static_cast<std::ptrdiff_t>(foot));
  curve.noise = estimate_noise(readings);
}

/// Gives the rows that are left their phases. Each stroke unloads, loads elastically and then flows.
void mark_loading(Curve& curve, const std::optional<ElasticLine>& line) {
  const Readings log = curve.readings;
  const double slope = line && line->elastic && line->resolved ? line->slope : curve.elastic_slope;
  std::size_t begin = 0;
  double sign = 1;
  for (const std::size_t last : find_stroke_ends(log, curve.noise)) {
    const Reading from = begin == 0 ? Reading{} : log[begin - 1];
    std::size_t loaded = begin;
    while (begin > 0 && loaded <= last && sign * log[loaded].response <= 0) ++loaded;
    // It has yielded once a tenth of its travel is not elastic.
    constexpr double elastic_share = 0.9;
    std::size_t yielded = begin == 0 && line && line->elastic ? std::min(line->end, last + 1) : loaded;
    while (yielded <= last && slope > 0 &&
           sign * (log[yielded].response - from.response) >=
               elastic_share * slope * sign * (log[yielded].load - from.load))
      ++yielded;
    curve.mark(Phase::unloading, begin, loaded);
    curve.mark(Phase::elastic, loaded, yielded);
    curve.mark(Phase::plastic, yielded, last + 1);
    begin = last + 1;
    sign = -sign;
  }
}

/// The load within which the specimen and the rig are elastic. Zero if it is not known.
double elastic_range(const Curve& curve, const std::optional<ElasticLine>& line) {
  constexpr double usual_yield = 0.1;  // Of the peak, in a metal whose elastic part is too short to show.
  if (line) return line->rise / line->slope;
  return curve.elastic_slope > 0
             ? usual_yield * extent_of(curve.readings, &Reading::response).high / curve.elastic_slope
             : 0;
}

}  // namespace

Test with_corrected_curve(Test test, Curve curve, const DataRequest& request, std::vector<PhaseLines>* phases) {
  const Corrections& corrections = request.corrections;
  const Reading first = curve.readings.front();
  expect_elasticity(curve, test.experiment, request.specimen.youngs_modulus);
  require_a_curve(curve, first);
  repair(curve, corrections);
  const Reading reach = reach_of(curve);

  // From here until the program is known, the curve starts by rising.
  find_the_stroke(curve, request);
  if (corrections.on(Correction::reversals)) refuse_second_test(curve, request.place);
  if (corrections.on(Correction::pauses)) remove_pauses(curve);
  require_a_curve(curve, first);
  settle_temperature(curve, request, test.experiment);
  const Signs wanted = report_signs(curve, request);
  // Whoever took the elastic part off a strain has placed its origin.
  const Origin origin =
      curve.form.plastic ? Origin{find_elastic_line(curve, first_stroke(curve))} : find_the_origin(curve, request);
  if (corrections.on(Correction::fracture)) cut_at_failure(curve);
  check_losses(curve, reach);
  const auto loading = curve.kind == TestKind::uniaxial ? settle_loading(curve, request) : std::nullopt;
  const bool tension = loading == Loading::tension;
  const bool measure_known = curve.form.engineering_stress || !curve.form.measure_assumed;
  if (tension && measure_known && corrections.on(Correction::neck)) cut_at_neck(curve);
  require_a_curve(curve, first);
  if (phases != nullptr) {
    mark_loading(curve, origin.line);
    *phases = std::move(curve.phases);
  }

  const double compliance = settle_compliance(curve, origin, request, tension);
  const auto line = origin.line && (origin.line->straight || origin.soft_start) ? origin.line : std::nullopt;
  const double range = elastic_range(curve, line);
  if (loading) convert_to_true(curve, tension ? Loading::tension : Loading::compression, compliance);
  check_plausible(curve);
  std::vector<Segment>& program = test.experiment.program;
  const std::size_t flow = find_flow(curve, line ? line->slope : curve.elastic_slope, origin.soft_start);
  program = mirrored(find_program(curve, request, flow), wanted.load);
  multiply(curve, wanted);

  // The torque at a twist needs the stresses at all lesser ones.
  if (!curve.form.surface_stress) keep_range(curve, request);
  thin(curve, program, range, corrections);
  remove_compliance(curve, program, compliance * wanted.load * wanted.response);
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
