#include "input/corrections/elastic_line.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace tdtfit::input {
namespace {

double slope_between(const Reading& a, const Reading& b) { return (b.response - a.response) / (b.load - a.load); }

/// The line through the rows between the share `from` and all of `rise`, if they are straight. It comes from the means
/// of their thirds, because noise in the load would flatten a least-squares line.
std::optional<ElasticLine> line_up_to(std::span<const Reading> stroke, double from, double rise, const Noise& scatter) {
  const Reading& start = stroke.front();
  const auto first_above = [&](double level) {
    return std::ranges::find_if(stroke,
                                [&](const Reading& reading) { return reading.response - start.response > level; });
  };
  const std::span<const Reading> window(from > 0 ? first_above(from * rise) : stroke.begin(), first_above(rise));
  const std::size_t third = window.size() / 3;
  if (third == 0 || (from == 0 && window.size() < 5)) return std::nullopt;
  const Reading low = mean_of(window.first(third));
  const Reading middle = mean_of(window.subspan(third, window.size() - 2 * third));
  const Reading high = mean_of(window.last(third));
  if (!(low.load < middle.load && middle.load < high.load && low.response < high.response)) return std::nullopt;

  const double slope = slope_between(low, high);
  const double noise = std::hypot(scatter.response, slope * scatter.jitter / 5);
  const double error = noise * std::sqrt(2 / static_cast<double>(third)) / (high.response - low.response);
  const Reading mean = mean_of(window);
  const ElasticLine line{mean.load, mean.response, slope,
                         error,     rise,          static_cast<std::size_t>(window.begin() - stroke.begin())};
  const double bend = std::abs(slope_between(middle, high) - slope_between(low, middle)) / slope;
  // A straight part that passes above the start is hardening, after a yield point between two rows.
  const bool from_start = line.at(start.load) - start.response <= 0.1 * rise + 3 * noise;
  if (error > 0.05 || bend > 0.06 + 6 * error || !from_start || !std::isfinite(slope)) return std::nullopt;
  return line;
}

std::optional<ElasticLine> steepest_line(std::span<const Reading> stroke, double from, const Noise& scatter) {
  const double peak = extent_of(stroke, &Reading::response).high - stroke.front().response;
  if (peak <= 0) return std::nullopt;
  // A strong alloy is elastic to near its peak, and an annealed metal to a few percent of it.
  std::vector<ElasticLine> lines;
  double steepest = 0;
  for (int step = 0; step < 18; ++step) {
    if (const auto line = line_up_to(stroke, from, 0.9 * std::pow(0.8, step) * peak, scatter)) {
      lines.push_back(*line);
      steepest = std::max(steepest, line->slope * (1 - 2 * line->slope_error));
    }
  }
  if (lines.empty()) return std::nullopt;
  const auto longest_within = [&](double share) {
    return *std::ranges::find_if(lines, [&](const ElasticLine& line) { return line.slope >= (1 - share) * steepest; });
  };
  ElasticLine line = longest_within(0.005);
  line.rise = longest_within(0.1).rise;
  return line;
}

}  // namespace

std::optional<ElasticLine> find_elastic_line(std::span<const Reading> stroke, const Noise& scatter) {
  return steepest_line(stroke, 0.3, scatter);
}

std::optional<ElasticLine> find_short_elastic_line(std::span<const Reading> stroke, const Noise& scatter) {
  const auto line = steepest_line(stroke, 0, scatter);
  if (!line) return std::nullopt;
  // Hardening bends too, but it would have doubled by five times the load.
  const Reading& start = stroke.front();
  const auto later = std::ranges::find_if(
      stroke, [&](const Reading& reading) { return reading.load - start.load > 5 * line->rise / line->slope; });
  return later != stroke.end() && later->response - start.response < 1.8 * line->rise ? line : std::nullopt;
}

}  // namespace tdtfit::input
