#include "input/corrections/compliance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/corrections/program.hpp"
#include "input/corrections/reversals.hpp"

namespace tdtfit::input {
namespace {

/// Handbook moduli and measured sizes leave this much doubt about the elastic slope.
constexpr double slope_tolerance = 0.12;

std::string show_compliance(const Curve& curve, double compliance) {
  return curve.kind == TestKind::torsion ? fmt::format("{:.4g} deg/(N m)", compliance / degree)
                                         : fmt::format("{:.4g} 1/GPa", compliance * 1e9);
}

/// A diameter given as the radius makes the slope in torsion seem this share of the expected one.
constexpr double by_half_the_radius = 1.0 / 16;

/// A rig that is softer than this, beside the specimen, is likelier to be a mistake of size or unit.
constexpr double softest_usual_rig = 0.1;

std::string_view likely_cause(double ratio, TestKind kind, bool give_removed) {
  // The rig's give can only lower the slope, by up to half, and the modulus may be off a little either way.
  const auto is_about = [&](double factor) { return ratio > 0.5 * factor && ratio < 1.3 * factor; };
  if (kind == TestKind::torsion && is_about(by_half_the_radius))
    return "That is about 1/16: was the diameter given as the radius?";
  if (kind == TestKind::torsion && is_about(1 / by_half_the_radius))
    return "That is about 16: was the radius given as the diameter?";
  if (kind == TestKind::uniaxial && is_about(0.01)) return "That is about 1/100: is the strain in percent?";
  if (ratio < by_half_the_radius / 2)
    return "Either the elastic part is too short to show, or a unit or size is wrong.";
  if (ratio < 1 && !give_removed)
    return "Check the modulus, the size and the units. If they are right, the rig gives: set compliance = \"auto\".";
  return "Check the modulus, the size, the units and any compliance.";
}

void warn_of_slope(Curve& curve, double ratio, bool give_removed) {
  curve.warnings.push_back(
      fmt::format("The elastic slope is {:.3g} times {}. {}", ratio,
                  curve.kind == TestKind::torsion ? "that of the stated modulus and geometry" : "Young's modulus",
                  likely_cause(ratio, curve.kind, give_removed)));
}

/// Where the elastic part is too short to show, the straight start is hardening, which passes above the origin.
bool is_hardening(const Curve& curve, const ElasticLine& line, double stiffness) {
  constexpr double near_origin = 0.3;  // Of the line's rise. The lower its slope, the nearer it has to pass.
  constexpr double at_origin = 0.05;
  const double off_origin = std::abs(line.at(0)) / line.rise;
  if (curve.kind == TestKind::uniaxial && stiffness < softest_usual_rig)
    return !ends_in_yield(first_stroke(curve), line);
  if (stiffness >= by_half_the_radius / 2) return off_origin > near_origin;
  const double peak = extent_of(curve.readings, &Reading::response).high;
  return off_origin > at_origin || peak > softest_usual_rig * line.at(extent_of(curve.readings, &Reading::load).high);
}

/// Without a straight part, the secants from the origin can still show a slope that is far off.
void check_secants(Curve& curve, double expected, double compliance) {
  const Readings stroke = first_stroke(curve);
  const Reading& peak = *std::ranges::max_element(stroke, {}, &Reading::response);
  const auto first_above = [&](double share) -> const Reading& {
    return *std::ranges::find_if(stroke,
                                 [&](const Reading& reading) { return reading.response >= share * peak.response; });
  };
  const auto stiffness = [&](const Reading& at) { return at.response / (expected * at.load); };
  if (peak.response <= 0) return;

  // Nothing lies above the elastic line. A quarter of the peak is clear of the noise in the origin.
  constexpr double far_too_stiff = 1.5;
  if (const Reading& loaded = first_above(0.25);
      loaded.load > 0 && loaded.response > far_too_stiff * curve.elastic_slope * loaded.load) {
    curve.warnings.push_back(
        fmt::format("Line {} lies {:.3g} times as high as the elastic slope of the stated modulus and geometry allows. "
                    "Check them and the units, {}.",
                    loaded.line, stiffness(loaded),
                    curve.kind == TestKind::torsion ? "and that no radius was given as a diameter" : "and any size"));
    return;
  }
  // A secant that does not fall on the way to half the peak, and has halved by the peak, is that of an elastic rise.
  constexpr double low_share = 0.15;
  constexpr double high_share = 0.45;
  constexpr double far_too_soft = 0.3;
  const Reading& low = first_above(low_share);
  const Reading& high = first_above(high_share);
  const bool elastic = low.load > 0 && high.load > low.load &&
                       stiffness(high) > (1 - slope_tolerance) * stiffness(low) &&
                       stiffness(peak) < stiffness(high) / 2;
  if (curve.kind == TestKind::uniaxial && elastic && compliance == 0 && stiffness(high) < far_too_soft)
    warn_of_slope(curve, stiffness(high), false);
}

}  // namespace

double settle_compliance(Curve& curve, const std::optional<ElasticLine>& line, const DataRequest& request) {
  const Reading& first = curve.readings.front();
  double compliance = request.compliance;
  if (request.find_compliance) {
    if (curve.elastic_slope == 0)
      curve.refuse(first, "compliance = \"auto\" needs the material and the size of the specimen. State them");
    if (!line) {
      curve.refuse(
          first,
          fmt::format("compliance = \"auto\" needs a straight elastic part of several rows, and the curve has none. "
                      "Give the rig's value, as compliance = \"VALUE {}\"",
                      curve.kind == TestKind::torsion ? "deg/(N m)" : "1/GPa"));
    }
    // To the model's own slope, so that its plastic strain is that of the specimen.
    compliance = std::max(0.0, 1 / line->slope - 1 / curve.elastic_slope);
    curve.rig.compliance = line->slope_doubt() / line->slope;
  }
  if (line && compliance * line->slope >= 1) {
    curve.refuse(
        first,
        fmt::format(
            "the compliance is more than the {} of the rig and the specimen together. Lower it, or write \"auto\"",
            show_compliance(curve, 1 / line->slope)));
  }
  if (request.find_compliance || compliance > 0) {
    curve.notes.push_back(
        fmt::format("A compliance of {}, {}, is taken off the {}.", show_compliance(curve, compliance),
                    request.find_compliance ? "from the elastic slope" : "as stated", curve.load_name()));
  }
  return compliance;
}

void check_elastic_slope(Curve& curve, const std::optional<ElasticLine>& line, double compliance,
                         const DataRequest& request) {
  if (curve.elastic_slope == 0) return;
  const double youngs_modulus = curve.kind == TestKind::uniaxial ? request.specimen.youngs_modulus : 0;
  const double expected = youngs_modulus > 0 ? youngs_modulus : curve.elastic_slope;
  if (!line || is_hardening(curve, *line, line->slope / expected)) {
    if (!line || curve.kind == TestKind::uniaxial) check_secants(curve, expected, compliance);
    return;
  }
  const double measured = line->slope / expected;
  // "auto" would hide the mistake.
  if (request.find_compliance && measured < softest_usual_rig) return warn_of_slope(curve, measured, true);
  const double ratio = measured / (1 - compliance * line->slope);
  // The model keeps its volume, so its own curves have the slope 3μ, which lies above Young's modulus.
  constexpr double rounding = 0.02;
  const double highest = std::max(1 + slope_tolerance, (1 + rounding) * curve.elastic_slope / expected);
  const double doubt = 2 * line->slope_error;
  if (ratio < 1 - slope_tolerance - doubt || ratio > highest + doubt) warn_of_slope(curve, ratio, compliance > 0);
}

void remove_compliance(Curve& curve, std::vector<Segment>& program, double compliance) {
  if (compliance == 0) return;
  const std::vector<Segment> driven = program;
  auto reading = curve.readings.begin();
  double response = 0;
  for (std::size_t segment = 0; segment < program.size(); ++segment) {
    for (; reading != curve.readings.end() && reading->segment == segment; ++reading) {
      response = reading->response;
      reading->load -= compliance * response;
    }
    // However short a segment becomes, it keeps its direction.
    const double direction = direction_of(driven, segment);
    constexpr double shortest_share = 1e-6;
    const double least = shortest_share * std::abs(driven[segment].end - start_of(driven, segment));
    const double length = direction * (driven[segment].end - compliance * response - start_of(program, segment));
    program[segment].end = start_of(program, segment) + direction * std::max(length, least);
  }
}

}  // namespace tdtfit::input
