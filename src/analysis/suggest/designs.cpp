#include "analysis/suggest/designs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "tdtfit/errors.hpp"

namespace tdtfit::analysis {
namespace {

constexpr double temperature_reach = 100;  // K
constexpr double rate_reach = 100;
constexpr double strain_reach = 2;
constexpr double thinnest_wire = 25e-6;

bool same(double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(b); }

Limit complete(const Limit& given, double low, double high, std::string_view name) {
  if (given.min && given.max && *given.min > *given.max) {
    throw InputError(fmt::format("--min-{0} is above --max-{0}: swap them or leave one out", name));
  }
  const double min = given.min.value_or(std::min(low, given.max.value_or(low)));
  return {min, given.max.value_or(std::max(high, min))};
}

/// The present value if it is allowed, then the ends of the range, then the midpoints in logarithms.
std::vector<double> levels(const Limit& limit, double present) {
  const double min = limit.min.value_or(present);
  const double max = limit.max.value_or(present);
  const double middle = std::clamp(present, min, max);
  std::vector<double> values;
  for (const double value : {middle, min, max, std::sqrt(min * middle), std::sqrt(middle * max)}) {
    if (std::ranges::none_of(values, [&](double other) { return same(value, other); })) values.push_back(value);
  }
  return values;
}

/// The load travelled at each point, through any reversals.
std::vector<double> travel_of(const Test& test) {
  std::vector<double> travel;
  double start = 0;
  double before = 0;
  std::size_t segment = 0;
  for (const LoadPoint& point : test.points) {
    for (; segment < point.segment; ++segment) {
      before += std::abs(test.experiment.program[segment].end - start);
      start = test.experiment.program[segment].end;
    }
    travel.push_back(before + std::abs(point.load - start));
  }
  return travel;
}

double largest_strain(const Test& test) {
  double load = 0;
  for (const LoadPoint& point : test.points) load = std::max(load, std::abs(point.load));
  return load * nominal_strain_per_load(test.experiment);
}

/// Adds the designs that vary the rate and the strain of one specimen.
void add_loadings(std::vector<Design>& designs, const Design& specimen, const DesignLimits& limits, const Test& like) {
  const double per_load = nominal_strain_per_load(specimen.experiment);
  const double rate_now = like.experiment.program.front().rate * nominal_strain_per_load(like.experiment) / per_load;
  const double end_now = largest_strain(like) / per_load;
  const double end_max = std::min(limits.max_strain.value_or(HUGE_VAL) / per_load, limits.max_twist.value_or(HUGE_VAL));
  std::vector<double> ends{end_max};
  if (end_now < end_max && !same(end_now, end_max)) ends.insert(ends.begin(), end_now);

  for (const double rate :
       levels(complete(limits.rate, rate_now / rate_reach, rate_now * rate_reach, "rate"), rate_now)) {
    for (const double end : ends) {
      Design& design = designs.emplace_back(specimen);
      design.experiment.program = {{.end = end, .rate = rate}};
      design.changes[Design::rate] = !same(rate, rate_now);
      design.changes[Design::strain] = !same(end, end_now);
    }
  }
}

}  // namespace

double nominal_strain_per_load(const Experiment& experiment) {
  return experiment.kind == TestKind::torsion ? experiment.radius / experiment.length : 1;
}

DesignLimits complete(DesignLimits limits, const Test& like) {
  const Experiment& now = like.experiment;
  if (now.kind == TestKind::uniaxial && (limits.radius.min || limits.radius.max || limits.max_twist)) {
    throw InputError(
        "the test to model on is uniaxial, so it has no radius or twist to limit: use --max-strain, or "
        "name a torsion test with --like");
  }
  const double coldest = std::max(now.temperature - temperature_reach, now.temperature / 2);
  limits.temperature = complete(limits.temperature, coldest, now.temperature + temperature_reach, "temperature");
  if (now.kind == TestKind::torsion) {
    limits.radius = complete(limits.radius, std::min(thinnest_wire, now.radius), now.radius, "radius");
  }
  if (!limits.max_strain) {
    limits.max_strain =
        limits.max_twist ? *limits.max_twist * nominal_strain_per_load(now) : strain_reach * largest_strain(like);
  }
  return limits;
}

std::vector<Design> designs_within(const DesignLimits& limits, const Test& like) {
  const Experiment& now = like.experiment;
  std::vector<Design> designs;
  for (const double radius : levels(limits.radius, now.radius)) {
    for (const double temperature : levels(limits.temperature, now.temperature)) {
      Design specimen{.experiment = now};
      specimen.changes[Design::radius] = !same(radius, now.radius);
      specimen.changes[Design::temperature] = !same(temperature, now.temperature);
      specimen.experiment.radius = radius;
      specimen.experiment.temperature = temperature;
      if (specimen.changes[Design::radius]) specimen.experiment.inner_radius = 0;
      add_loadings(designs, specimen, limits, like);
    }
  }
  return designs;
}

Test planned_test(const Design& design, const Test& like) {
  Test test{.sample = like.sample, .experiment = design.experiment};
  const std::vector<double> travel = travel_of(like);
  const double whole = std::ranges::max(travel);
  for (const double part : travel) test.points.push_back({0, design.experiment.program[0].end * (part / whole)});
  test.measured.resize(travel.size());
  return test;
}

}  // namespace tdtfit::analysis
