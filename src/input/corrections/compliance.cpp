#include "input/corrections/compliance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/corrections/program.hpp"

namespace tdtfit::input {
namespace {

/// Handbook moduli and measured sizes leave this much doubt about the elastic slope.
constexpr double slope_tolerance = 0.12;

std::string show_compliance(const Curve& curve, double compliance) {
  return curve.kind == TestKind::torsion ? fmt::format("{:.4g} deg/(N m)", compliance / degree)
                                         : fmt::format("{:.4g} 1/GPa", compliance * 1e9);
}

/// The slope goes with the fourth power of the radius, and a soft rig can only lower it.
std::string_view likely_cause(double ratio, TestKind kind, bool give_removed) {
  if (kind == TestKind::torsion && ratio > 0.5 / 16 && ratio < 1.3 / 16)
    return "That is about 1/16: was the diameter given as the radius?";
  if (kind == TestKind::torsion && ratio > 0.5 * 16 && ratio < 1.3 * 16)
    return "That is about 16: was the radius given as the diameter?";
  if (ratio < 0.5 / 16) return "Either the elastic part is too short to show, or a unit or size is wrong.";
  if (ratio < 1 && ratio > 0.1 && !give_removed)
    return "If the rig gives, set compliance = \"auto\". Otherwise check the modulus, the size and the units.";
  return "Check the modulus, the size, the units and any compliance.";
}

void warn_of_slope(Curve& curve, double ratio, bool give_removed) {
  curve.warnings.push_back(fmt::format("The elastic slope is {:.3g} times that of the stated modulus and geometry. {}",
                                       ratio, likely_cause(ratio, curve.kind, give_removed)));
}

/// Where the elastic part is too short to show, the straight start is hardening. A very low slope counts as elastic
/// only if it comes from the origin and ends in a plateau.
bool is_hardening(const Curve& curve, const ElasticLine& line, double stiffness) {
  const double off_origin = std::abs(line.at(0)) / line.rise;
  if (curve.kind == TestKind::uniaxial && stiffness < 0.1) return true;
  if (stiffness >= 0.5 / 16) return off_origin > 0.3;
  const double peak = extent_of(curve.readings, &Reading::response).high;
  return off_origin > 0.05 || peak > 0.1 * line.at(extent_of(curve.readings, &Reading::load).high);
}

/// Without a straight part, a curve can still show that it is too stiff: nothing lies above the elastic line.
void check_secants(Curve& curve, double expected_slope) {
  const double peak = extent_of(curve.readings, &Reading::response).high;
  const auto loaded =
      std::ranges::find_if(curve.readings, [&](const Reading& reading) { return reading.response > 0.25 * peak; });
  if (loaded == curve.readings.end() || loaded->load <= 0) return;
  const double ratio = loaded->response / (expected_slope * loaded->load);
  if (ratio < 1.5) return;
  curve.warnings.push_back(
      fmt::format("Line {} lies {:.3g} times as high as the elastic slope of the stated modulus and geometry allows. "
                  "Check them and the units, and that no radius was given as a diameter.",
                  loaded->line, ratio));
}

}  // namespace

double settle_compliance(Curve& curve, const std::optional<ElasticLine>& line, double expected_slope,
                         const DataRequest& request) {
  double compliance = request.compliance;
  if (request.find_compliance) {
    if (expected_slope == 0)
      curve.refuse(curve.readings[0],
                   "compliance = \"auto\" needs the material and the size of the specimen. State them");
    if (!line) {
      curve.refuse(
          curve.readings[0],
          fmt::format("compliance = \"auto\" needs a straight elastic part of several rows, and the curve has none. "
                      "Give the rig's value, such as compliance = \"{}\"",
                      show_compliance(curve, 0.2 / expected_slope)));
    }
    compliance = std::max(0.0, 1 / line->slope - 1 / expected_slope);
  }
  if (line && compliance * line->slope >= 1) {
    curve.refuse(
        curve.readings[0],
        fmt::format(
            "the compliance is more than the {} of the rig and the specimen together. Lower it, or write \"auto\"",
            show_compliance(curve, 1 / line->slope)));
  }
  if (request.find_compliance || compliance > 0) {
    curve.notes.push_back(
        fmt::format("A compliance of {}, {}, is taken off the {}.", show_compliance(curve, compliance),
                    request.find_compliance ? "from the elastic slope" : "as stated", curve.load_name()));
  }
  if (expected_slope == 0) return compliance;
  if (!line) {
    check_secants(curve, expected_slope);
    return compliance;
  }
  const double measured = line->slope / expected_slope;
  const double ratio = measured / (1 - compliance * line->slope);
  if (request.find_compliance && measured < 0.1) {
    warn_of_slope(curve, measured, true);  // So much give is likelier to be a mistake, which "auto" would hide.
  } else if (!is_hardening(curve, *line, measured) && std::abs(ratio - 1) > slope_tolerance + 2 * line->slope_error) {
    warn_of_slope(curve, ratio, compliance > 0);
  }
  return compliance;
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
    const double least = 1e-6 * std::abs(driven[segment].end - start_of(driven, segment));
    const double length = direction * (driven[segment].end - compliance * response - start_of(program, segment));
    program[segment].end = start_of(program, segment) + direction * std::max(length, least);
  }
}

}  // namespace tdtfit::input
