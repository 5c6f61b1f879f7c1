#include "model/loading/load_path.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "tdtfit/errors.hpp"

namespace tdtfit::model {
namespace {

// Tables carry about ten digits, so a point at the end of a segment may be read as just beyond it.
constexpr double end_tolerance = 1e-8;

void require_positive(double value, const char* what) {
  if (!(value > 0) || std::isinf(value)) throw InputError(fmt::format("the {} must be positive, not {}", what, value));
}

void check(const Experiment& experiment) {
  require_positive(experiment.shear_modulus, "shear modulus");
  require_positive(experiment.burgers_vector, "Burgers vector");
  require_positive(experiment.temperature, "temperature");
  if (experiment.program.empty()) throw InputError("the load program has no segment");
  for (const Segment& segment : experiment.program) require_positive(segment.rate, "rate");
  if (experiment.adiabatic) {
    require_positive(experiment.density, "density of an adiabatic specimen");
    require_positive(experiment.specific_heat, "specific heat of an adiabatic specimen");
  }
  if (experiment.kind == TestKind::uniaxial) return;
  require_positive(experiment.radius, "radius");
  require_positive(experiment.length, "length");
  if (!(experiment.inner_radius >= 0 && experiment.inner_radius < experiment.radius)) {
    throw InputError("the inner radius must lie between zero and the radius");
  }
}

std::vector<Leg> make_legs(const Experiment& experiment) {
  const double scale = strain_per_load(experiment);
  std::vector<Leg> legs;
  double start = 0;
  for (const Segment& segment : experiment.program) {
    const double end = segment.end * scale;
    if (!std::isfinite(start) || std::isnan(end)) throw InputError("only the last segment may be without an end");
    legs.push_back({start, end < start ? -1.0 : 1.0, segment.rate * scale, std::abs(end - start), {}});
    start = end;
  }
  return legs;
}

double travel_to(const LoadPoint& point, double scale, const Experiment& experiment, const std::vector<Leg>& legs) {
  if (point.segment >= legs.size()) {
    throw InputError(fmt::format("there is no segment {}: the load program has {}", point.segment + 1, legs.size()));
  }
  const Leg& leg = legs[point.segment];
  const bool last = point.segment + 1 == legs.size();
  const double strain = point.load * scale;
  const double travel = (strain - leg.start) * leg.direction;
  const double slack = end_tolerance * std::max(std::abs(leg.start), std::abs(strain));
  if (std::isfinite(travel) && travel >= -slack && (last || travel <= leg.length + slack)) {
    return std::max(0.0, last ? travel : std::min(travel, leg.length));
  }
  const bool torsion = experiment.kind == TestKind::torsion;
  const double shown = 1 / (scale * (torsion ? degree : 1));
  throw InputError(fmt::format("the {} {:g} lies outside segment {} of the load program, which runs from {:g} to {:g}",
                               torsion ? "twist" : "strain", strain * shown, point.segment + 1, leg.start * shown,
                               leg.strain_after(leg.length) * shown));
}

}  // namespace

LoadPath make_load_path(const Experiment& experiment, std::span<const LoadPoint> points) {
  check(experiment);
  LoadPath path{make_legs(experiment), std::vector<std::size_t>(points.size())};

  const double scale = strain_per_load(experiment);
  std::vector<double> travel(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) travel[i] = travel_to(points[i], scale, experiment, path.legs);

  const auto earlier = [&](std::size_t a, std::size_t b) {
    return points[a].segment != points[b].segment ? points[a].segment < points[b].segment : travel[a] < travel[b];
  };
  std::iota(path.origin.begin(), path.origin.end(), 0);
  if (!std::is_sorted(path.origin.begin(), path.origin.end(), earlier)) {
    std::stable_sort(path.origin.begin(), path.origin.end(), earlier);
  }
  path.legs.front().stops.reserve(points.size());
  for (const std::size_t i : path.origin) path.legs[points[i].segment].stops.push_back(travel[i]);

  while (!path.legs.empty() && path.legs.back().stops.empty()) path.legs.pop_back();
  if (!path.legs.empty()) path.legs.back().length = path.legs.back().stops.back();
  return path;
}

}  // namespace tdtfit::model
