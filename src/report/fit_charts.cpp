#include "report/fit_charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "model/loading/load_path.hpp"
#include "model/named_values.hpp"

namespace tdtfit::report {
namespace {

/// The indices of at most about `most` of `count` items, evenly spread, with the first and the last.
std::vector<std::size_t> thinned(std::size_t count, std::size_t most) {
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < count; i += (count + most - 1) / most) kept.push_back(i);
  if (count > 0 && kept.back() != count - 1) kept.push_back(count - 1);
  return kept;
}

/// More points than this would hide each other, and only slow the page.
constexpr std::size_t most_points = 2000;

/// The points of the first `count` loads.
void plot(Series& series, const std::vector<LoadPoint>& points, const std::vector<double>& values, std::size_t count) {
  for (const std::size_t i : thinned(count, most_points)) series.add(points[i].load, values[i]);
}

/// The first `measured` points of the data and the first `modelled` of the curve.
Chart data_and_model(std::string caption, const Test& test, const TestResult& fitted, std::size_t measured,
                     std::size_t modelled) {
  const Curve& curve = fitted.curve;
  const TestAxes axes = axes_of(test);
  Chart chart(std::move(caption), {axes.load_name, axes.load}, {axes.response_name, axes.response});
  if (!curve.lower.empty()) {
    Series& band = chart.add(Mark::band, 0, "95 % band");
    for (std::size_t i = 0; i < modelled; ++i) band.add(curve.points[i].load, curve.upper[i]);
    for (std::size_t i = modelled; i-- > 0;) band.add(curve.points[i].load, curve.lower[i]);
  }
  plot(chart.add(Mark::points, ink, "data"), test.points, test.measured, measured);
  const char* label = fitted.from_plausible_set ? "plausible set" : test.held_out ? "predicted" : "best fit";
  plot(chart.add(Mark::line, 0, label), curve.points, curve.response, modelled);
  if (!curve.plausible.empty() && !fitted.from_plausible_set)
    plot(chart.add(Mark::dashes, 1, "plausible set"), curve.points, curve.plausible, modelled);
  const auto negative = [](double value) { return value < 0; };
  if (std::ranges::none_of(test.measured, negative) && std::ranges::none_of(curve.response, negative)) chart.y.min = 0;
  return chart;
}

/// How many points come before the load first exceeds `limit` or turns back.
std::size_t count_within(const std::vector<LoadPoint>& points, double limit) {
  std::size_t count = 0;
  for (double reached = 0; count < points.size(); ++count) {
    const double load = std::abs(points[count].load);
    if (load > limit || (load < reached && points[count].segment > 0)) break;
    reached = load;
  }
  return count;
}

/// About three times the load at yield, or as far as it takes to show a few measured points.
double end_of_yield(const Test& test, const Curve& curve) {
  const double slope = model::elastic_slope(test.experiment);
  double end = 0;
  for (std::size_t i = 0; i < curve.points.size(); ++i) {
    end = std::max(end, std::abs(curve.points[i].load));
    if (3 * std::abs(curve.response[i]) < slope * std::abs(curve.points[i].load)) break;
  }
  constexpr std::size_t fewest_points = 6;
  if (test.points.empty()) return end;
  return std::max(end, std::abs(test.points[std::min(fewest_points, test.points.size()) - 1].load));
}

bool reverses(const Experiment& experiment) {
  double start = 0;
  return std::any_of(experiment.program.begin(), experiment.program.end(), [&](const Segment& segment) {
    return (segment.end - std::exchange(start, segment.end)) * experiment.program.front().end < 0;
  });
}

/// The load passed through on the way to a point, whatever its direction.
double travel_to(const Experiment& experiment, const LoadPoint& point) {
  double travel = 0;
  double start = 0;
  for (std::size_t segment = 0; segment < point.segment; ++segment) {
    travel += std::abs(experiment.program[segment].end - start);
    start = experiment.program[segment].end;
  }
  return travel + std::abs(point.load - start);
}

void add_to_overview(Chart& chart, const LabelledTest& one, int colour, bool labelled) {
  const Experiment& experiment = one.test->experiment;
  const bool torsion = experiment.kind == TestKind::torsion;
  const double strain = torsion ? model::strain_per_load(experiment) : 1;
  const double volume = std::pow(experiment.radius, 3) - std::pow(experiment.inner_radius, 3);
  const double stress = torsion ? 3 / (2 * std::numbers::pi * volume) : 1;
  const auto scaled = [&](Series& series, const std::vector<LoadPoint>& points, const std::vector<double>& values,
                          std::size_t most) {
    for (const std::size_t i : thinned(values.size(), most)) series.add(strain * points[i].load, stress * values[i]);
  };
  scaled(chart.add(Mark::points, colour), one.test->points, one.test->measured, labelled ? 150 : 40);
  scaled(chart.add(Mark::line, colour, labelled ? one.label : ""), one.fitted->curve.points, one.fitted->curve.response,
         most_points);
}

/// A profile has few points. Near a minimum it is a parabola, so its root is what lies straight between them.
void trace(Series& line, const std::vector<ProfilePoint>& profile) {
  constexpr int steps = 6;
  const auto root = [](const ProfilePoint& point) {
    return std::copysign(std::sqrt(std::abs(point.rise)), point.rise);
  };
  line.add(profile.front().value, profile.front().rise);
  for (std::size_t i = 1; i < profile.size(); ++i) {
    for (int step = 1; step <= steps; ++step) {
      const double t = static_cast<double>(step) / steps;
      const double between = std::lerp(root(profile[i - 1]), root(profile[i]), t);
      line.add(profile[i - 1].value * std::pow(profile[i].value / profile[i - 1].value, t),
               between * std::abs(between));
    }
  }
}

/// Over the radius of a bar, a boundary layer of a micrometre would be a mere spike.
void turn_to_depth(Chart& chart, double radius) {
  chart.x = {.quantity = "Depth below the surface", .unit = {"µm", 1e-6}, .logarithmic = true};
  for (Series& series : chart.series) {
    while (!series.x.empty() && series.x.back() >= radius * (1 - 1e-9)) {
      series.x.pop_back();
      series.y.pop_back();
    }
    for (double& place : series.x) place = radius - place;
  }
}

}  // namespace

Chart curve_chart(const Test& test, const TestResult& fitted) {
  return data_and_model(test.held_out ? "Data and prediction" : "Data and fit", test, fitted, test.points.size(),
                        fitted.curve.response.size());
}

Chart yield_chart(const Test& test, const TestResult& fitted) {
  const double end = end_of_yield(test, fitted.curve);
  const std::size_t modelled = std::min(count_within(fitted.curve.points, end) + 1, fitted.curve.response.size());
  return data_and_model("Near the yield point", test, fitted, count_within(test.points, end), modelled);
}

Chart residual_chart(const Test& test, const TestResult& fitted) {
  const TestAxes axes = axes_of(test);
  const bool travelled = reverses(test.experiment);
  const Unit unit = prefixed_unit(test.experiment.kind == TestKind::torsion ? "N m" : "Pa", 10 * fitted.rms);
  Chart chart("Residuals", {axes.load_name + (travelled ? " travelled" : ""), axes.load}, {"Model − data", unit});
  Series& residuals = chart.add(Mark::points, ink);
  for (const std::size_t i : thinned(fitted.model.size(), most_points)) {
    residuals.add(travelled ? travel_to(test.experiment, test.points[i]) : test.points[i].load,
                  fitted.model[i] - test.measured[i]);
  }
  const double end = residuals.x.empty() ? 0 : residuals.x.back();
  Series& zero = chart.add(Mark::line, 0);
  zero.add(0, 0);
  zero.add(end, 0);
  return chart;
}

std::vector<Chart> overview_charts(const std::vector<LabelledTest>& tests) {
  std::vector<Chart> charts;
  for (const TestKind kind : {TestKind::torsion, TestKind::uniaxial}) {
    const auto of_kind = [&](const LabelledTest& one) { return one.test->experiment.kind == kind; };
    const auto count = static_cast<std::size_t>(std::count_if(tests.begin(), tests.end(), of_kind));
    if (count == 0) continue;
    Chart chart = kind == TestKind::torsion ? Chart("Torsion: measured (points) and model (lines)",
                                                    {"Shear strain at the surface"}, {"Mean shear stress", megapascal})
                                            : Chart("Uniaxial: measured (points) and model (lines)", {"True strain"},
                                                    {"True stress", megapascal});
    int colour = 0;
    for (const LabelledTest& one : tests) {
      if (of_kind(one)) add_to_overview(chart, one, colour++, count <= colour_count);
    }
    charts.push_back(std::move(chart));
  }
  return charts;
}

std::vector<Chart> profile_charts(const Result& result) {
  std::vector<Chart> charts;
  for (const model::ParameterSpec& info : model::tdt_info().parameters) {
    std::vector<const ParameterResult*> profiled;
    for (const ParameterResult& parameter : result.all_parameters()) {
      if (parameter.name == info.name && !parameter.profile.empty()) profiled.push_back(&parameter);
    }
    if (profiled.empty()) continue;
    const std::string name(info.name);
    Chart chart(
        profiled.size() > 1 ? name + ", by sample" : fmt::format("{}: {}", name, verdict(profiled[0]->estimate.status)),
        {name, {std::string(info.unit)}}, {.quantity = "Rise in cost / threshold", .min = -0.1, .max = 2});
    double low = profiled[0]->profile.front().value;
    double high = low;
    int colour = 0;
    for (const ParameterResult* parameter : profiled) {
      const bool labelled = profiled.size() > 1 && profiled.size() <= colour_count;
      Series& line = chart.add(Mark::line, colour++, labelled ? parameter->sample.value_or("") : "");
      trace(line, parameter->profile);
      chart.y.min = std::max(-1.0, std::min(*chart.y.min, std::ranges::min(line.y) - 0.1));
      low = std::min(low, line.x.front());
      high = std::max(high, line.x.back());
    }
    Series& threshold = chart.add(Mark::dashes, ink);
    threshold.add(low, 1);
    threshold.add(high, 1);
    chart.x.logarithmic = high > 5 * low;
    chart.x.min = low;
    chart.x.max = high;
    charts.push_back(std::move(chart));
  }
  return charts;
}

Chart start_chart(const Result& result) {
  Chart chart("Where the starts ended", {"Starts, from best to worst"}, {"Cost"});
  const std::vector<double>& costs = result.start_costs;
  const auto finite = std::find_if(costs.begin(), costs.end(), [](double cost) { return !std::isfinite(cost); });
  const auto feasible = static_cast<std::size_t>(finite - costs.begin());
  const std::size_t best = std::min(feasible, static_cast<std::size_t>(result.starts_at_best));
  Series& first = chart.add(Mark::points, 0, "reached the best");
  for (const std::size_t i : thinned(best, 500)) first.add(static_cast<double>(i + 1), costs[i]);
  if (feasible > best) {
    Series& others = chart.add(Mark::points, ink, "ended elsewhere");
    for (const std::size_t i : thinned(feasible - best, 500)) {
      others.add(static_cast<double>(best + i + 1), costs[best + i]);
    }
  }
  chart.x.min = 0;
  chart.x.max = static_cast<double>(std::max<std::size_t>(feasible + 1, 12));  // So that the ticks are whole numbers.
  chart.y.logarithmic = feasible > 0 && costs[0] > 0 && costs[feasible - 1] > 10 * costs[0];
  if (feasible > 0 && !chart.y.logarithmic) {
    // Wide enough that differences in the last digits do not look like several minima.
    const double margin = 0.1 * std::max(costs[feasible - 1] - costs[0], 0.2 * costs[0]);
    chart.y.min = std::max(costs[0] - margin, 0.0);
    chart.y.max = costs[feasible - 1] + 2 * margin;
  }
  return chart;
}

std::vector<Chart> field_charts(const Test& test, const TestResult& fitted) {
  struct Field {
    const char* caption;
    const char* symbol;
    const char* unit;
    std::vector<double> RadialFields::*values;
  };
  constexpr std::array<Field, 7> fields{{{"Shear stress", "τ", "Pa", &RadialFields::tau},
                                         {"Back stress", "τ_B", "Pa", &RadialFields::tau_B},
                                         {"Plastic distortion", "β", "", &RadialFields::beta},
                                         {"Dislocation density", "ρ", "1/m²", &RadialFields::rho},
                                         {"Excess dislocation density", "ρ_g", "1/m²", &RadialFields::rho_g},
                                         {"Effective temperature", "χ", "", &RadialFields::chi},
                                         {"Temperature", "T", "K", &RadialFields::temperature}}};
  std::vector<Chart> charts;
  for (const Field& field : fields) {
    if (field.values == &RadialFields::temperature && !test.experiment.adiabatic) continue;
    Chart chart(field.caption, {"Radius", prefixed_unit("m", test.experiment.radius)}, {field.symbol, {field.unit}});
    chart.x.min = test.experiment.inner_radius;
    chart.x.max = 1.01 * test.experiment.radius;  // The boundary layer would hide behind the frame.
    double peak = 0;
    int colour = 0;
    for (const Snapshot& snapshot : fitted.snapshots) {
      const std::vector<double>& values = snapshot.fields.*field.values;
      Series& line = chart.add(Mark::line, colour++, axes_of(test).load(snapshot.point.load));
      for (const std::size_t i : thinned(values.size(), most_points)) line.add(snapshot.fields.radius[i], values[i]);
      for (const double value : values) peak = std::max(peak, std::abs(value));
    }
    if (field.values == &RadialFields::tau_B) turn_to_depth(chart, test.experiment.radius);
    if (chart.y.unit.symbol == "Pa") chart.y.unit = prefixed_unit("Pa", peak);
    charts.push_back(std::move(chart));
  }
  return charts;
}

}  // namespace tdtfit::report
