#include "report/posterior_charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "model/named_values.hpp"
#include "report/fit_tables.hpp"
#include "sampling/normal.hpp"
#include "sampling/statistics.hpp"

namespace tdtfit::report {
namespace {

constexpr int curve_points = 60;

/// A density is drawn this many of its standard deviations, or kernel widths, beyond where it has its weight.
constexpr double tail_widths = 3;

/// Two rows of a page. A weaker correlation looks like none, and more points would hide each other.
constexpr std::size_t most_pairs = 6;
constexpr double least_correlation = 0.5;
constexpr std::size_t plotted_draws = 500;

/// A free parameter with the logarithms of its draws.
struct Column {
  const ParameterResult* parameter;
  std::vector<double> logarithms;
};

std::vector<Column> columns_of(const Result& result) {
  std::vector<Column> columns;
  for (const ParameterResult& parameter : result.all_parameters()) {
    const auto name = std::ranges::find(result.draws.names, Draws::name_of(parameter.name, parameter.sample));
    if (name == result.draws.names.end()) continue;
    Column& column = columns.emplace_back(Column{&parameter});
    for (std::size_t draw = 0; draw < result.draws.size(); ++draw) {
      column.logarithms.push_back(std::log(result.draws.value(draw, name - result.draws.names.begin())));
    }
  }
  return columns;
}

Axis axis_of(const ParameterResult& parameter, double low, double high) {
  return {parameter.name, {std::string(spec_of(parameter.name).unit)}, high > 5 * low, low, high};
}

/// Draws a density of the logarithm between two places within the bounds, with its peak at 1.
void trace(Series& line, const ParameterResult& parameter, double from, double to, const auto& density) {
  from = std::max(from, std::log(parameter.min));
  to = std::min(to, std::log(parameter.max));
  for (int i = 0; i <= curve_points && from < to; ++i) {
    const double place = std::lerp(from, to, static_cast<double>(i) / curve_points);
    line.add(std::exp(place), density(place));
  }
  const double peak = line.y.empty() ? 1 : std::ranges::max(line.y);
  for (double& height : line.y) height /= peak;
}

void trace_prior(Series& line, const ParameterResult& parameter) {
  const double mean = std::log(parameter.prior->median);
  const double deviation = std::log(parameter.prior->factor) / sampling::normal_95;
  trace(line, parameter, mean - tail_widths * deviation, mean + tail_widths * deviation,
        [&](double place) { return sampling::normal_density((place - mean) / deviation); });
}

/// A kernel estimate with Silverman's width for the effective number of draws, mirrored at the bounds.
void trace_posterior(Series& line, const Column& column, double effective_draws) {
  const ParameterResult& parameter = *column.parameter;
  const double width = 0.9 * std::sqrt(sampling::variance(column.logarithms)) / std::pow(effective_draws + 1, 0.2);
  const double low = std::log(parameter.min);
  const double high = std::log(parameter.max);
  const auto density = [&](double place) {
    double sum = 0;
    for (const double draw : column.logarithms) {
      for (const double image : {draw, 2 * low - draw, 2 * high - draw}) {
        if (std::abs(place - image) < 2 * tail_widths * width) sum += sampling::normal_density((place - image) / width);
      }
    }
    return sum;
  };
  const auto [least, most] = std::ranges::minmax(column.logarithms);
  trace(line, parameter, least - tail_widths * width, most + tail_widths * width, density);
}

Chart pair_chart(const Column& first, const Column& second, double correlation) {
  const auto axis = [](const Column& column) {
    const auto [least, most] = std::ranges::minmax(column.logarithms);
    return axis_of(*column.parameter, std::exp(least), std::exp(most));
  };
  Chart chart(fmt::format("{} and {}: correlation {:.2f}", label_of(*first.parameter), label_of(*second.parameter),
                          correlation),
              axis(first), axis(second));
  Series& draws = chart.add(Mark::points, 0);
  const std::size_t stride = (first.logarithms.size() + plotted_draws - 1) / plotted_draws;
  for (std::size_t i = 0; i < first.logarithms.size(); i += stride) {
    draws.add(std::exp(first.logarithms[i]), std::exp(second.logarithms[i]));
  }
  chart.add(Mark::points, 1, "plausible").add(*first.parameter->plausible, *second.parameter->plausible);
  return chart;
}

}  // namespace

std::vector<Chart> marginal_charts(const Result& result) {
  const std::vector<Column> columns = columns_of(result);
  std::vector<Chart> charts;
  for (const model::ParameterSpec& spec : model::tdt_info().parameters) {
    const auto is_it = [&](const Column& column) { return column.parameter->name == spec.name; };
    const auto first = std::ranges::find_if(columns, is_it);
    if (first == columns.end()) continue;
    const auto count = static_cast<std::size_t>(std::ranges::count_if(columns, is_it));
    Chart chart(count > 1 ? fmt::format("{}, by sample", spec.name) : std::string(spec.name), {},
                {.quantity = "Density / its peak", .min = 0, .max = 1.05});
    trace_prior(chart.add(Mark::dashes, ink, "prior"), *first->parameter);
    int colour = 0;
    for (const Column& column : columns) {
      if (!is_it(column)) continue;
      const std::string label = count == 1              ? "posterior"
                                : count <= colour_count ? column.parameter->sample.value()
                                                        : "";
      trace_posterior(chart.add(Mark::line, colour++, label), column, result.sampling->effective);
    }
    double low = first->parameter->max;
    double high = first->parameter->min;
    for (const Series& line : chart.series) {
      if (line.x.empty()) continue;
      low = std::min(low, line.x.front());
      high = std::max(high, line.x.back());
    }
    chart.x = axis_of(*first->parameter, low, high);
    charts.push_back(std::move(chart));
  }
  return charts;
}

std::vector<Chart> pair_charts(const Result& result) {
  struct Pair {
    const Column* first;
    const Column* second;
    double correlation;
  };
  const std::vector<Column> columns = columns_of(result);
  std::vector<Pair> pairs;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    for (std::size_t j = i + 1; j < columns.size(); ++j) {
      const double correlation = sampling::correlation(columns[i].logarithms, columns[j].logarithms);
      if (std::abs(correlation) >= least_correlation) pairs.push_back({&columns[i], &columns[j], correlation});
    }
  }
  std::ranges::stable_sort(pairs, {}, [](const Pair& pair) { return -std::abs(pair.correlation); });

  // Samples repeat one pattern, so each pair of names is shown once.
  std::set<std::pair<std::string, std::string>> shown;
  std::vector<Chart> charts;
  for (const auto& [first, second, correlation] : pairs) {
    if (charts.size() == most_pairs) break;
    if (shown.emplace(first->parameter->name, second->parameter->name).second) {
      charts.push_back(pair_chart(*first, *second, correlation));
    }
  }
  return charts;
}

}  // namespace tdtfit::report
