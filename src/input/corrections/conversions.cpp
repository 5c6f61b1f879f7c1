#include "input/corrections/conversions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "input/corrections/neck.hpp"
#include "input/corrections/noise.hpp"
#include "input/corrections/program.hpp"
#include "input/limits.hpp"
#include "input/remedy.hpp"

namespace tdtfit::input {
namespace {

constexpr std::string_view measure_key = "State measure = \"true\" or \"engineering\" (--measure).";

void warn_of_loading(Curve& curve, Loading loading, std::string_view why) {
  if (!curve.form.engineering_strain && !curve.form.engineering_stress) return;
  curve.warnings.push_back(
      fmt::format("The test is taken as one in {}, {}. State loading = \"tension\" or \"compression\" (--loading).",
                  loading == Loading::tension ? "tension" : "compression", why));
}

/// What the study or the file says outright. Negative values are those of compression, whatever a heading is called.
std::optional<Loading> known_loading(Curve& curve, const DataRequest& request, bool necked) {
  const Form& form = curve.form;
  if (request.loading) return request.loading;
  const bool negative = curve.signs.load < 0 && curve.signs.response < 0;
  if (negative && !(necked && form.engineering_stress)) {
    if (form.loading == Loading::tension)
      warn_of_loading(curve, Loading::compression, "as its values are negative, though the file names tension");
    return Loading::compression;
  }
  if (form.loading && form.loading_from_afar)
    warn_of_loading(curve, *form.loading, "only because the preamble or another column has that word");
  return form.loading;
}

/// The direction of engineering values that nothing names.
Loading infer_tension(Curve& curve, const DataRequest& request, bool necked) {
  const Extent stresses = extent_of(curve.readings, &Reading::response);
  const bool positive = curve.signs.load > 0 && curve.signs.response > 0;
  const bool cyclic = stresses.low < -stresses.high / 2;  // Tension is positive in any file with both signs.
  if (positive && (cyclic || (necked && curve.form.names_extension))) return Loading::tension;
  if (!positive || !(necked || curve.form.names_extension)) {
    curve.refuse(
        curve.readings.front(),
        fmt::format("engineering values convert in one way in \"tension\" and in another in \"compression\", and "
                    "the file does not say which this is. {}",
                    remedy(request.place, {{"loading", "\"WHICH\""}})));
  }
  warn_of_loading(curve, Loading::tension,
                  necked ? "only because it ends as on a neck" : "only because a heading names an extension");
  return Loading::tension;
}

void warn_of_measure(Curve& curve, std::optional<Loading> loading, bool necked) {
  const Form& form = curve.form;
  const bool suspect = necked && loading != Loading::compression && !form.engineering_stress;
  if (form.measure_assumed && suspect) {
    curve.warnings.push_back(fmt::format(
        "The stress falls at the end as on a neck, so these are probably engineering values, and a fit of them "
        "is wrong. They are taken as true, since the headings do not say. {}",
        measure_key));
  } else if (form.measure_assumed) {
    curve.warnings.push_back(
        fmt::format("The headings do not say whether both the strain and the stress are true or "
                    "engineering values. They are taken as {}. {}",
                    form.engineering_stress ? "engineering values" : "true", measure_key));
  } else if (suspect && !loading) {
    curve.warnings.emplace_back(
        "The stress falls at the end as on a neck. If this is a tension test, state loading = "
        "\"tension\" (--loading), and the curve ends at the peak force.");
  }
}

}  // namespace

void add_elastic_strain(Curve& curve) {
  if (curve.elastic_slope == 0) {
    curve.warnings.emplace_back(
        "The strain is the plastic one. Its elastic part is added once the material is stated.");
    return;
  }
  // The stress does work on a plastic strain, which tells whether the file gives the two the same sign.
  double work = 0;
  for (std::size_t i = 1; i < curve.readings.size(); ++i)
    work += curve.readings[i].response * (curve.readings[i].load - curve.readings[i - 1].load);
  for (Reading& reading : curve.readings) reading.load += (work < 0 ? -1 : 1) * reading.response / curve.elastic_slope;
  curve.notes.push_back(fmt::format(
      "The strain is the plastic one. The stress over the model's elastic slope of {:.4g} GPa is added to it.",
      curve.elastic_slope / 1e9));
}

std::optional<Loading> settle_loading(Curve& curve, const DataRequest& request) {
  const bool necked = looks_necked(curve);
  std::optional<Loading> loading = known_loading(curve, request, necked);
  if (!loading && (curve.form.engineering_strain || curve.form.engineering_stress))
    loading = infer_tension(curve, request, necked);
  warn_of_measure(curve, loading, necked);
  return loading;
}

void convert_to_true(Curve& curve, Loading loading, double compliance) {
  const Form& form = curve.form;
  if (!form.engineering_strain && !form.engineering_stress) return;
  // With the stretch λ = L/L₀, the true strain is ln λ and the true stress λ F/A₀. Compression is counted positive.
  const double direction = loading == Loading::tension ? 1 : -1;
  for (Reading& reading : curve.readings) {
    const double strain = direction * (reading.load - compliance * reading.response);
    const double stretch = form.engineering_strain ? 1 + strain : std::exp(strain);
    if (form.engineering_stress) reading.response *= stretch;
    if (!(stretch > 0) || !(std::abs(reading.response) < largest_reading))
      curve.refuse(reading,
                   "the specimen would have no length left. Check the unit of the strain, the length and the loading");
    reading.load = direction * std::log(stretch) + compliance * reading.response;
  }
  curve.notes.push_back(fmt::format("The engineering {} converted to true values, for a test in {}.",
                                    !form.engineering_stress   ? "strain is"
                                    : !form.engineering_strain ? "stress is"
                                                               : "strain and stress are",
                                    loading == Loading::tension ? "tension" : "compression"));
}

void integrate_surface_stress(Curve& curve, const Experiment& experiment) {
  const std::vector<Segment>& program = experiment.program;
  for (std::size_t segment = 1; segment < program.size(); ++segment) {
    if (direction_of(program, segment) != direction_of(program, 0))
      curve.refuse(curve.readings.front(), "a stress at the surface gives no torque after a reversal. Use the torque");
  }
  // Each radius follows the curve of the surface (Nadai, Theory of Flow and Fracture of Solids, 1950, chapter 21). With
  // t = τ J/R and the bore a = Rᵢ/R, the torque is T(γ) = 4 [M(γ) − M(aγ)] / (γ³ (1 − a⁴)), where M(γ) = ∫ t γ² dγ.
  std::vector<Reading> surface{Reading{}};
  for (const Reading& reading : curve.readings) surface.push_back({std::abs(reading.load), reading.response});
  const auto moment_within = [&](std::size_t step, double to) {
    const Reading& a = surface[step];
    const Reading& b = surface[step + 1];
    const auto integrand = [&](double load) {
      return load * load * std::lerp(a.response, b.response, (load - a.load) / (b.load - a.load));
    };
    // Simpson's rule is exact for this cubic.
    return to > a.load
               ? (to - a.load) / 6 * (integrand(a.load) + 4 * integrand(std::midpoint(a.load, to)) + integrand(to))
               : 0;
  };
  std::vector<double> moments{0};
  for (std::size_t i = 0; i + 1 < surface.size(); ++i)
    moments.push_back(moments[i] + moment_within(i, surface[i + 1].load));

  const double bore = experiment.inner_radius / experiment.radius;
  std::size_t inner = 0;
  for (std::size_t i = 1; i < surface.size(); ++i) {
    const double load = surface[i].load;
    if (std::pow(load, 3) == 0) continue;
    while (surface[inner + 1].load < bore * load) ++inner;
    const double moment = moments[i] - moments[inner] - moment_within(inner, bore * load);
    curve.readings[i - 1].response = 4 * moment / (std::pow(load, 3) * (1 - std::pow(bore, 4)));
  }
  curve.notes.emplace_back("The torque is the integral of that stress over the cross-section.");
}

}  // namespace tdtfit::input
