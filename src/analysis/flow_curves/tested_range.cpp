#include "analysis/flow_curves/tested_range.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>

#include "model/specimen/specimen.hpp"

namespace tdtfit::analysis {
namespace {

// So little beyond the data changes the stress by about the scatter between specimens, or less.
constexpr double near_temperature = 5;
constexpr double near_rate = 2;
constexpr double near_strain = 1.05;

/// Whether a test speaks for a sample: it is one of its own, or any fitted one if the sample has none.
bool speaks_for(const Test& test, const Study& study, const std::optional<std::string>& sample) {
  const auto is_own = [&](const Test& other) { return other.fitted() && other.sample == sample; };
  return is_own(test) || (test.fitted() && std::ranges::none_of(study.tests, is_own));
}

}  // namespace

bool TestedRange::has_temperature(double temperature) const {
  return temperature >= temperatures.front() - near_temperature &&
         temperature <= temperatures.back() + near_temperature;
}

bool TestedRange::has_rate(double value) const {
  return value >= rate.low / near_rate && value <= rate.high * near_rate;
}

bool TestedRange::has_strain(double plastic_strain) const { return plastic_strain <= strain * near_strain; }

TestedRange tested_range(const Study& study, const std::optional<std::string>& sample) {
  TestedRange range;
  for (const Test& test : study.tests) {
    if (!test.fitted()) continue;
    const Experiment& experiment = test.experiment;
    const double equivalent = model::strain_per_load(experiment) / std::numbers::sqrt3;
    if (range.first_rate == 0) range.first_rate = equivalent * experiment.program.front().rate;
    range.temperatures.push_back(experiment.temperature);
    range.uniaxial = range.uniaxial || experiment.kind == TestKind::uniaxial;
    for (const LoadPoint& point : test.points) range.rate.include(equivalent * experiment.program[point.segment].rate);
    if (!speaks_for(test, study, sample)) continue;
    for (std::size_t i = 0; i < test.points.size(); ++i) {
      const double plastic = test.points[i].load - test.measured[i] / model::elastic_slope(experiment);
      range.strain = std::max(range.strain, equivalent * std::abs(plastic));
    }
  }
  std::ranges::sort(range.temperatures);
  range.temperatures.erase(std::unique(range.temperatures.begin(), range.temperatures.end()), range.temperatures.end());
  return range;
}

Experiment uniaxial_experiment(const Study& study, const std::optional<std::string>& sample, double temperature,
                               double rate) {
  std::map<double, const Experiment*> by_temperature;
  for (const Test& test : study.tests) {
    if (speaks_for(test, study, sample)) by_temperature.emplace(test.experiment.temperature, &test.experiment);
  }
  const auto above = by_temperature.lower_bound(temperature);
  const Experiment& hotter = *(above == by_temperature.end() ? std::prev(above) : above)->second;
  const Experiment& colder = *(above == by_temperature.begin() ? above : std::prev(above))->second;
  const double share =
      &hotter == &colder ? 0 : (temperature - colder.temperature) / (hotter.temperature - colder.temperature);
  return {.kind = TestKind::uniaxial,
          .shear_modulus = std::lerp(colder.shear_modulus, hotter.shear_modulus, share),
          .burgers_vector = hotter.burgers_vector,
          .temperature = temperature,
          .program = {{.end = std::numeric_limits<double>::infinity(), .rate = rate}}};
}

}  // namespace tdtfit::analysis
