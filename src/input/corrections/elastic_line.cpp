#include "input/corrections/elastic_line.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace tdtfit::input {
namespace {

constexpr double seating_share = 0.3;         // Of the rise. The grips have settled above it.
constexpr double largest_slope_error = 0.05;  // A vaguer line would misplace the origin.
constexpr double largest_bend = 0.06;         // Of the slope, between the halves. Real elastic lines bend by less.
constexpr double as_steep = 0.005;            // A longer line is preferred if its slope is this near the steepest.
constexpr double nearly_as_steep = 0.1;       // The rise ends where the slope is this far below the steepest.

double slope_between(const Reading& a, const Reading& b) { return (b.response - a.response) / (b.load - a.load); }

/// The line through the rows between the share `from` and all of `rise`, if they are straight. It comes from the means
/// of their thirds (Bartlett, Biometrics 5, 1949, 207), because noise in the load would flatten a least-squares line.
std::optional<ElasticLine> line_up_to(Readings stroke, double from, double rise, const Noise& noise) {
  constexpr std::size_t fewest_from_start = 5;  // Three rows of which one is the origin show little.
  const Reading& start = stroke.front();
  const auto first_above = [&](double level) {
    return std::ranges::find_if(stroke,
                                [&](const Reading& reading) { return reading.response - start.response > level; });
  };
  const Readings window(from > 0 ? first_above(from * rise) : stroke.begin(), first_above(rise));
  const std::size_t third = window.size() / 3;
  if (third == 0 || (from == 0 && window.size() < fewest_from_start)) return std::nullopt;
  const Reading low = mean_of(window.first(third));
  const Reading middle = mean_of(window.subspan(third, window.size() - 2 * third));
  const Reading high = mean_of(window.last(third));
  if (!(low.load < middle.load && middle.load < high.load && low.response < high.response)) return std::nullopt;

  const double slope = slope_between(low, high);
  const double deviation = std::hypot(noise.response, slope * noise.load());
  const double error = deviation * std::sqrt(2 / static_cast<double>(third)) / (high.response - low.response);
  const Reading mean = mean_of(window);
  const ElasticLine line{
      .load = mean.load,
      .response = mean.response,
      .slope = slope,
      .response_error = noise.persistence * deviation / std::sqrt(static_cast<double>(window.size())),
      .slope_error = std::min(noise.persistence * error, 2 * largest_slope_error),
      .rise = rise,
      .begin = static_cast<std::size_t>(window.begin() - stroke.begin())};
  // The standard error of the bend is 3.5 times that of the slope, so this allows it nearly two.
  constexpr double bend_per_error = 6;
  const double bend = std::abs(slope_between(middle, high) - slope_between(low, middle)) / slope;
  // A straight part that passes above the start is hardening, after a yield point between two rows.
  const bool from_start = line.at(start.load) - start.response <= nearly_as_steep * rise + 3 * deviation;
  const bool straight = error <= largest_slope_error && bend <= largest_bend + bend_per_error * error;
  return straight && from_start && std::isfinite(slope) ? std::optional(line) : std::nullopt;
}

std::optional<ElasticLine> steepest_line(Readings stroke, double from, const Noise& noise) {
  // A strong alloy is elastic to near its peak, and an annealed metal to 2 % of it. These rises span that.
  constexpr double highest_rise = 0.9;
  constexpr double shrinkage = 0.8;
  constexpr int rises = 18;
  const double peak = extent_of(stroke, &Reading::response).high - stroke.front().response;
  if (peak <= 0) return std::nullopt;
  std::vector<ElasticLine> lines;
  for (int step = 0; step < rises; ++step) {
    if (const auto line = line_up_to(stroke, from, highest_rise * std::pow(shrinkage, step) * peak, noise))
      lines.push_back(*line);
  }
  if (lines.empty()) return std::nullopt;
  const auto longest_within = [&](double share) {
    double steepest = 0;
    for (const ElasticLine& line : lines) steepest = std::max(steepest, line.slope * (1 - 2 * line.slope_error));
    return *std::ranges::find_if(lines, [&](const ElasticLine& line) { return line.slope >= (1 - share) * steepest; });
  };
  // No hardening is half as steep as the elastic line. A far shorter and steeper piece below it is a gauge that sticks.
  constexpr double far_shorter = 3;
  const double elastic_rise = longest_within(0.5).rise;
  std::erase_if(lines, [&](const ElasticLine& line) { return far_shorter * line.rise < elastic_rise; });
  ElasticLine line = longest_within(as_steep);
  line.rise = longest_within(nearly_as_steep).rise;
  return line;
}

/// How far the curve has risen after so many times the length of the line, in units of the line's own rise.
std::optional<double> rise_after(Readings stroke, const ElasticLine& line, double lengths) {
  const double foot = line.load - (line.response - stroke.front().response) / line.slope;
  const auto later = std::ranges::find_if(
      stroke, [&](const Reading& reading) { return reading.load - foot > lengths * line.rise / line.slope; });
  if (later == stroke.end()) return std::nullopt;
  return (later->response - stroke.front().response) / line.rise;
}

}  // namespace

double ElasticLine::slope_doubt() const { return std::hypot(slope_error, as_steep); }

double ElasticLine::error_at(double other_load) const {
  return std::hypot(response_error, slope_doubt() * slope * (other_load - load));
}

std::optional<ElasticLine> find_elastic_line(Readings stroke, const Noise& noise) {
  return steepest_line(stroke, seating_share, noise);
}

std::optional<ElasticLine> find_short_elastic_line(Readings stroke, const Noise& noise) {
  // Hardening bends too, but it would have nearly doubled by five times the load.
  constexpr double lengths = 5;
  constexpr double hardened = 1.8;
  const auto line = steepest_line(stroke, 0, noise);
  return line && rise_after(stroke, *line, lengths).value_or(hardened) < hardened ? line : std::nullopt;
}

bool ends_in_yield(Readings stroke, const ElasticLine& line) {
  // After a knee, two more lengths add less than this to the rise. The hardening of annealed metals adds more.
  constexpr double lengths = 3;
  constexpr double hardened = 1.6;
  const double rise = rise_after(stroke, line, lengths).value_or(1);
  return stroke.front().response < line.rise / 2 && rise < hardened;
}

}  // namespace tdtfit::input
