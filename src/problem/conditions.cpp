#include "problem/conditions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sampling/statistics.hpp"

namespace tdtfit::problem {
namespace {

/// Furnaces repeat a temperature to about 2 %, which also makes 20 °C and 25 °C one room temperature. Campaigns step
/// by 25 K or more, so the tolerance stays under half of that.
constexpr double temperature_share = 0.02;
constexpr double widest_temperature_gap = 12;

/// Hopkinson bars repeat a rate to about a fifth, and their campaigns may step by as little as a third.
constexpr double same_rate = 1.25;

/// Machined specimens repeat their sizes, and machines the turns of a program, within this factor.
constexpr double same_size = 1.1;

constexpr double zero_celsius = 273.15;

double temperature_tolerance(double temperature) {
  return std::min(temperature_share * temperature, widest_temperature_gap);
}

bool within_factor(double a, double b, double factor) { return a == b || (a / b < factor && a / b > 1 / factor); }

/// The last segment may end anywhere, as a specimen necks or a test is stopped.
bool same_program(const std::vector<Segment>& a, const std::vector<Segment>& b) {
  if (a.size() != b.size()) return false;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (!within_factor(a[i].rate, b[i].rate, same_rate)) return false;
    if (i + 1 < a.size() && !within_factor(a[i].end, b[i].end, same_size)) return false;
  }
  return true;
}

bool same_but_for_temperature(const Experiment& a, const Experiment& b) {
  const bool same_shape = a.kind == TestKind::uniaxial || (within_factor(a.radius, b.radius, same_size) &&
                                                           within_factor(a.inner_radius, b.inner_radius, same_size) &&
                                                           within_factor(a.length, b.length, same_size));
  return a.kind == b.kind && same_shape && a.adiabatic == b.adiabatic && same_program(a.program, b.program);
}

/// For a test that is no colder than those of the condition. Measured temperatures scatter to both sides of the set
/// one, so a condition may span twice the tolerance, as long as it has no wider gap.
bool joins(const Study& study, const Test& test, const Condition& condition) {
  const Test& coldest = study.tests[condition.tests.front()];
  if (!test.condition.empty() || !coldest.condition.empty()) return test.condition == coldest.condition;
  const double temperature = test.experiment.temperature;
  const double tolerance = temperature_tolerance(temperature);
  return same_but_for_temperature(test.experiment, coldest.experiment) &&
         temperature - study.tests[condition.tests.back()].experiment.temperature <= tolerance &&
         temperature - coldest.experiment.temperature <= 2 * tolerance;
}

/// To three digits, without an exponent for the rates of a Hopkinson bar.
std::string rounded(double value) {
  const double unit = value > 0 ? std::pow(10, std::floor(std::log10(value)) - 2) : 1;
  return fmt::format("{:g}", unit * std::round(value / unit));
}

std::string name_of(const Study& study, const Condition& condition) {
  const Test& first = study.tests[condition.tests.front()];
  if (!first.condition.empty()) return first.condition;
  const auto median = [&](const auto& value_of) {
    std::vector<double> values;
    for (const std::size_t test : condition.tests) values.push_back(value_of(study.tests[test].experiment));
    return sampling::quantile(values, 0.5);
  };
  const long celsius = std::lround(median([](const Experiment& one) { return one.temperature; }) - zero_celsius);
  const double rate = median([](const Experiment& one) { return one.program.empty() ? 0 : one.program[0].rate; });
  if (first.experiment.kind == TestKind::uniaxial) return fmt::format("{} °C, {}/s", celsius, rounded(rate));
  const double radius = median([](const Experiment& one) { return one.radius; });
  return fmt::format("{} °C, {}°/s, radius {} mm", celsius, rounded(rate / degree), rounded(1e3 * radius));
}

}  // namespace

std::vector<Condition> conditions_of(const Study& study) {
  std::vector<std::size_t> coldest_first(study.tests.size());
  std::iota(coldest_first.begin(), coldest_first.end(), 0);
  std::ranges::stable_sort(coldest_first, {}, [&](std::size_t i) { return study.tests[i].experiment.temperature; });
  std::vector<Condition> conditions;
  for (const std::size_t test : coldest_first) {
    const auto found =
        std::ranges::find_if(conditions, [&](const Condition& one) { return joins(study, study.tests[test], one); });
    (found == conditions.end() ? conditions.emplace_back() : *found).tests.push_back(test);
  }
  for (Condition& condition : conditions) std::ranges::sort(condition.tests);
  std::ranges::sort(conditions, {}, &Condition::tests);
  for (Condition& condition : conditions) {
    const std::string plain = name_of(study, condition);
    std::string name = plain;
    for (int count = 2; std::ranges::count(conditions, name, &Condition::name) > 0; ++count) {
      name = fmt::format("{} ({})", plain, count);
    }
    condition.name = std::move(name);
  }
  return conditions;
}

bool same_condition(const Experiment& a, const Experiment& b) {
  return same_but_for_temperature(a, b) && same_temperature(a.temperature, b.temperature);
}

bool same_temperature(double a, double b) { return std::abs(a - b) <= temperature_tolerance(std::max(a, b)); }

}  // namespace tdtfit::problem
