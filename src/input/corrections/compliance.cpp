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

/// A rig that is softer than this, beside the specimen, may as well be a mistake of size or unit.
constexpr double softest_usual_rig = 0.1;

std::string_view likely_cause(const Curve& curve, const ElasticLine& line, double ratio, bool give_removed) {
  // The rig's give can only lower the slope, by up to half, and the modulus may be off a little either way.
  const auto is_about = [&](double factor) { return ratio > 0.5 * factor && ratio < 1.3 * factor; };
  const bool torsion = curve.kind == TestKind::torsion;
  if (torsion && is_about(1.0 / 16)) return "That is about 1/16: was the diameter given as the radius?";
  if (torsion && is_about(16)) return "That is about 16: was the radius given as the diameter?";
  if (!torsion && is_about(0.01)) return "Is the strain in percent, or divided by the wrong length?";
  if (is_too_soft_for_a_rig(curve, line))
    return "Either the elastic part is too short to show, or a unit or size is wrong.";
  if (!torsion && ratio < 1 && !give_removed && !line.straight && is_too_short_for_a_rig(curve, line)) {
    return "That rise is short and bent, and may be the hardening of an annealed metal, which needs no correction. "
           "Otherwise check the modulus, the size and the units.";
  }
  // "auto" takes this very line, so it cannot be refused.
  if (ratio < 1 && !give_removed && line.resolved)
    return "Check the modulus, the size and the units. If they are right, the rig gives: set compliance = \"auto\".";
  return "Check the modulus, the size, the units and any compliance.";
}

void warn_of_slope(Curve& curve, const ElasticLine& line, double ratio, bool give_removed) {
  const std::string warning =
      fmt::format("The elastic slope is {:.3g} times {}. {}", ratio,
                  curve.kind == TestKind::torsion ? "that of the stated modulus and geometry"
                  : ratio < softest_usual_rig     ? fmt::format("Young's modulus (E/{:.0f})", 1 / ratio)
                                                  : "Young's modulus",
                  likely_cause(curve, line, ratio, give_removed));
  is_too_soft_for_a_rig(curve, line) ? curve.warn_first(warning) : curve.warnings.push_back(warning);
}

/// Nothing lies above the elastic line. A quarter of the peak is clear of the noise in the origin.
void check_secant(Curve& curve) {
  const Readings stroke = first_stroke(curve);
  const double quarter = extent_of(stroke, &Reading::response).high / 4;
  const auto loaded = std::ranges::find_if(stroke, [&](const Reading& reading) { return reading.response > quarter; });
  if (loaded == stroke.end() || loaded->load <= 0 || 2 * loaded->response <= 3 * curve.elastic_slope * loaded->load)
    return;
  curve.warnings.push_back(
      fmt::format("Line {} lies {:.3g} times as high as the elastic slope of the stated modulus and geometry allows. "
                  "Check them and the units, {}.",
                  loaded->line, loaded->response / (curve.modulus * loaded->load),
                  curve.kind == TestKind::torsion ? "and that no radius was given as a diameter" : "and any size"));
}

/// Hardening starts from a yield stress. A thin wire may hide that, but its curve does not level off far below the
/// line.
bool rises_from_origin(const Curve& curve, const ElasticLine& line) {
  constexpr double at_origin = 0.05;  // Of the line's rise.
  const bool levels_off = extent_of(curve.readings, &Reading::response).high <=
                          softest_usual_rig * line.at(extent_of(curve.readings, &Reading::load).high);
  return line.straight && std::max(std::abs(line.at(0)), curve.readings[0].response) < at_origin * line.rise &&
         (curve.kind == TestKind::uniaxial || levels_off);
}

void check_slope(Curve& curve, const std::optional<ElasticLine>& line, double compliance, bool found) {
  const bool shows = line && line->resolved && (line->straight || line->begin == 0 || curve.kind == TestKind::uniaxial);
  if (!shows || !(line->elastic || rises_from_origin(curve, *line))) return check_secant(curve);
  const double measured = line->slope / curve.modulus;
  // To take the give off would hide the mistake.
  if (found && measured < softest_usual_rig &&
      (curve.kind == TestKind::torsion || line->rise > softest_usual_rig * line->slope / 2))
    return warn_of_slope(curve, *line, measured, true);
  const double ratio = measured / (1 - compliance * line->slope);
  // The model keeps its volume, so its own curves have the slope 3μ, which lies above Young's modulus.
  constexpr double rounding = 0.02;
  const double highest = std::max(1 + slope_tolerance, (1 + rounding) * curve.elastic_slope / curve.modulus);
  const double doubt = 2 * line->slope_error;
  if (ratio < 1 - slope_tolerance - doubt || ratio > highest + doubt)
    warn_of_slope(curve, *line, ratio, compliance > 0);
}

/// A wrong unit, or hardening from a low yield stress, also looks like a soft start and leaves no trace once that is
/// taken off. True if it warns of either.
bool doubt_soft_start(Curve& curve, const ElasticLine& line, double compliance, bool tension) {
  constexpr double softest_in_tension = 0.25;  // Of Young's modulus. A slender specimen gives more than a squat one.
  constexpr double largest_usual_give = 0.02;  // As a strain.
  const double ratio = line.slope / curve.modulus;
  const double give = compliance * line.rise;
  if ((tension && ratio < softest_in_tension) || give > largest_usual_give) {
    curve.warn_first(
        fmt::format("The elastic slope is {:.3g} times Young's modulus (E/{:.0f}), and a strain of {:.2g} is taken off "
                    "by yield as the rig's. That is much for a rig: check the size and the units. (corrections.slack)",
                    ratio, 1 / ratio, give));
    return true;
  }
  if (line.straight || line.knee()) return false;
  curve.warnings.emplace_back(
      "The soft start is bent and ends in no knee, so it may be the hardening of an annealed metal, which is then "
      "lost. If the strain is the specimen's own, set corrections = { slack = false }.");
  return true;
}

/// Until the specimen yields, the strain that is logged is the rig's, and its scatter would dwarf the specimen's own.
void straighten(Curve& curve, const ElasticLine& line) {
  const std::size_t rows = first_stroke(curve).size();
  for (std::size_t i = 0; i < rows; ++i) {
    Reading& reading = curve.readings[i];
    const double elastic = reading.response / line.slope;
    reading.load = i < line.end ? elastic : std::max(reading.load, elastic);
  }
}

}  // namespace

double settle_compliance(Curve& curve, const Origin& origin, const DataRequest& request, bool tension) {
  const Reading& first = curve.readings.front();
  const std::optional<ElasticLine> line = origin.line && origin.line->resolved ? origin.line : std::nullopt;
  const bool found = request.find_compliance || origin.soft_start;
  double compliance = request.compliance.value_or(0);
  if (found) {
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
  if (line && (line->straight || line->begin == 0) && compliance * line->slope >= 1) {
    curve.refuse(
        first,
        fmt::format(
            "the compliance is more than the {} of the rig and the specimen together. Lower it, or write \"auto\"",
            show_compliance(curve, 1 / line->slope)));
  }
  if (origin.soft_start) {
    straighten(curve, *line);
    curve.report(
        Correction::slack,
        fmt::format("The start is soft, at {:.3g} times Young's modulus. That is the rig's: a compliance of {} "
                    "± {:.0f} % is taken off the strain, and the elastic rows are put on the model's line.",
                    line->slope / curve.modulus, show_compliance(curve, compliance),
                    100 * curve.rig.compliance / compliance));
    if (doubt_soft_start(curve, *line, compliance, tension)) return compliance;
  } else if (found || compliance > 0) {
    curve.notes.push_back(fmt::format("A compliance of {}, {}, is taken off the {}.",
                                      show_compliance(curve, compliance),
                                      found ? "from the elastic slope" : "as stated", curve.load_name()));
  }
  if (curve.elastic_slope > 0 && !curve.form.plastic) check_slope(curve, line, compliance, found);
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
    constexpr double shortest_share = 1e-6;
    const double least = shortest_share * std::abs(driven[segment].end - start_of(driven, segment));
    const double length = direction * (driven[segment].end - compliance * response - start_of(program, segment));
    program[segment].end = start_of(program, segment) + direction * std::max(length, least);
  }
}

}  // namespace tdtfit::input
