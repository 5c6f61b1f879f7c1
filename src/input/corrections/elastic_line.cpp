#include "input/corrections/elastic_line.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace tdtfit::input {
namespace {

// Shares of the expected slope, above which a rise is no hardening and no ripple of a bar test.
constexpr double above_hardening = 0.03;
constexpr double above_ripples = 0.15;

constexpr double seating_share = 0.3;         // Of the rise. The grips have settled above it.
constexpr double largest_slope_error = 0.05;  // A vaguer line would misplace the origin.
constexpr double largest_bend = 0.06;         // Of the slope, between the halves. Real elastic lines bend by less.
constexpr double as_steep = 0.005;            // A longer line is preferred if its slope is this near the steepest.
constexpr double nearly_as_steep = 0.1;       // The rise ends where the slope is this far below the steepest.

double slope_between(const Reading& a, const Reading& b) { return (b.response - a.response) / (b.load - a.load); }

/// The first loading, and the rises above its first reading at which an elastic part may end.
class Rise {
 public:
  Rise(const Curve& curve, Readings stroke)
      : stroke_(stroke),
        noise_(curve.noise),
        expected_(curve.elastic_slope),
        logged_(curve.kind == TestKind::uniaxial && curve.is_machine_log()) {
    // A strong alloy is elastic to near its peak, and an annealed metal to 2 % of it. These rises span that.
    constexpr double highest_rise = 0.9;
    constexpr double shrinkage = 0.8;
    constexpr int count = 18;
    for (std::uint32_t i = 1; i < stroke.size(); ++i) {
      if (height(i) > height(highs_.back())) highs_.push_back(i);
    }
    const double peak = height(highs_.back());
    for (int step = 0; step < count && highest_rise * peak < peak; ++step)
      rises_.push_back(highest_rise * std::pow(shrinkage, step) * peak);
  }

  /// The steepest straight part above the share `from` of its own rise.
  std::optional<ElasticLine> steepest_line(double from) const {
    std::vector<ElasticLine> lines;
    for (const double rise : rises_) {
      if (const auto line = line_up_to(from, rise)) lines.push_back(*line);
    }
    if (lines.empty()) return std::nullopt;
    const auto longest_within = [&](double share) {
      double steepest = 0;
      for (const ElasticLine& line : lines) steepest = std::max(steepest, line.slope * (1 - 2 * line.slope_error));
      return *std::ranges::find_if(lines,
                                   [&](const ElasticLine& line) { return line.slope >= (1 - share) * steepest; });
    };
    // A far shorter piece below the longest line that is too steep for hardening is a gauge that sticks.
    const auto as_expected = std::ranges::find_if(lines, [&](const ElasticLine& line) {
      return expected_ > 0 && line.slope > (logged_ ? above_hardening : above_ripples) * expected_;
    });
    const double elastic_rise = as_expected != lines.end() ? as_expected->rise : longest_within(0.5).rise;
    std::erase_if(lines, [&](const ElasticLine& line) { return line.rise < seating_share * elastic_rise; });
    ElasticLine line = longest_within(as_steep);
    line.rise = longest_within(nearly_as_steep).rise;
    return line;
  }

  /// The chords below which the curve is no steeper, longest first. A rise with a toe is steepest about its inflection.
  std::vector<ElasticLine> chords() const {
    constexpr double bent_chord = 0.15;   // Of its slope and of its rise. A real rig bends a rise by so much.
    constexpr double clear_of_noise = 8;  // Deviations.
    std::vector<ElasticLine> chords;
    ElasticLine next;
    for (std::size_t i = 0; i + 1 < rises_.size() && rises_[i] > noise_.response_tolerance(); ++i) {
      const ElasticLine line = i == 0 ? chord_up_to(rises_[0]) : next;
      next = chord_up_to(rises_[i + 1]);
      ElasticLine lower = next;
      if (!(line.slope > 0 && lower.slope > 0 && std::isfinite(line.slope + lower.slope))) continue;
      if (lower.slope > (1 + bent_chord) * line.slope || !sets_out(line, bent_chord * line.rise)) continue;
      if (line.rise < clear_of_noise * noise_.response) continue;
      lower.rise = line.rise;
      chords.push_back(lower.slope > line.slope && lower.resolved ? lower : line);
    }
    return chords;
  }

 private:
  std::size_t first_above(double rise) const {
    const auto record = std::ranges::upper_bound(highs_, rise, {}, [&](std::size_t i) { return height(i); });
    return record == highs_.end() ? stroke_.size() : *record;
  }

  double height(std::size_t i) const { return stroke_[i].response - stroke_[0].response; }

  /// A line that passes above the start is hardening, after a yield point between two rows. While a gauge seats, the
  /// load may dip: the start is then the bottom of that dip.
  bool sets_out(const ElasticLine& line, double tolerance) const {
    const Reading start = std::ranges::min(stroke_.first(line.begin + 1), {}, &Reading::load);
    return (expected_ > 0 && line.slope > (logged_ ? above_ripples : 0.5) * expected_) ||
           line.at(start.load) - start.response <= tolerance;
  }

  /// The line through the rows between the share `from` and all of `rise`, if they are straight. It comes from the
  /// means of their thirds (Bartlett, Biometrics 5, 1949, 207), as noise in the load would flatten least squares.
  std::optional<ElasticLine> line_up_to(double from, double rise) const {
    constexpr std::size_t fewest_from_start = 5;  // Three rows of which one is the origin show little.
    const std::size_t begin = from > 0 ? first_above(from * rise) : 0;
    const Readings window = stroke_.subspan(begin, first_above(rise) - begin);
    const std::size_t third = window.size() / 3;
    if (third == 0 || (from == 0 && window.size() < fewest_from_start)) return std::nullopt;
    const Reading low = mean_of(window.first(third));
    const Reading middle = mean_of(window.subspan(third, window.size() - 2 * third));
    const Reading high = mean_of(window.last(third));
    if (!(low.load < middle.load && middle.load < high.load && low.response < high.response)) return std::nullopt;

    const double slope = slope_between(low, high);
    const double deviation = std::hypot(noise_.response, slope * noise_.load());
    const double error = deviation * std::sqrt(2 / static_cast<double>(third)) / (high.response - low.response);
    const Reading mean = mean_of(window);
    const ElasticLine line{
        .load = mean.load,
        .response = mean.response,
        .slope = slope,
        .response_error = noise_.persistence * deviation / std::sqrt(static_cast<double>(window.size())),
        .slope_error = std::min(noise_.persistence * error, 2 * largest_slope_error),
        .rise = rise,
        .begin = begin,
        .end = begin + window.size(),
        .straight = from > 0};
    // The standard error of the bend is 3.5 times that of the slope, so this allows it nearly two.
    constexpr double bend_per_error = 6;
    const double bend = std::abs(slope_between(middle, high) - slope_between(low, middle)) / slope;
    const bool straight = error <= largest_slope_error && bend <= largest_bend + bend_per_error * error;
    return straight && std::isfinite(slope) && sets_out(line, nearly_as_steep * rise + 3 * deviation)
               ? std::optional(line)
               : std::nullopt;
  }

  /// Where the curve first passes a rise.
  Reading crossing(double rise) const {
    const std::size_t i = first_above(rise);
    const double response = stroke_[0].response + rise;
    const Reading& below = stroke_[i - 1];
    const double share = (response - below.response) / (stroke_[i].response - below.response);
    return {std::lerp(below.load, stroke_[i].load, share), response};
  }

  ElasticLine chord_up_to(double rise) const {
    const std::size_t begin = first_above(seating_share * rise);
    const Readings window = stroke_.subspan(begin, first_above(rise) - begin);
    const std::size_t third = window.size() / 3;
    const Reading low = third > 1 ? mean_of(window.first(third)) : crossing(seating_share * rise);
    const Reading high = third > 1 ? mean_of(window.last(third)) : crossing(rise);
    ElasticLine line{.load = std::midpoint(low.load, high.load),
                     .response = std::midpoint(low.response, high.response),
                     .slope = slope_between(low, high),
                     .rise = window.empty() ? stroke_[begin].response - stroke_[0].response : rise,
                     .begin = begin,
                     .end = begin + window.size(),
                     .resolved = !window.empty()};
    // A bend does not average out, so the scatter of the rows counts in full.
    double variance = std::pow(noise_.response, 2);
    for (const Reading& row : window)
      variance += std::pow(row.response - line.at(row.load), 2) / static_cast<double>(window.size());
    line.response_error = std::sqrt(variance);
    line.slope_error = std::hypot(nearly_as_steep, 2 * line.response_error / rise);
    return line;
  }

  Readings stroke_;
  Noise noise_;
  double expected_;
  bool logged_;
  std::vector<std::uint32_t> highs_{0};  ///< The readings that lie above all before them.
  std::vector<double> rises_;
};

/// How far the curve has risen after so many times the length of the line, in units of the line's own rise. A curve
/// that ends before is carried on, unless it ends with the line.
double rise_after(Readings stroke, const ElasticLine& line, double lengths) {
  const double foot = line.load - (line.response - stroke[0].response) / line.slope;
  const auto length_at = [&](const Reading& reading) { return (reading.load - foot) * line.slope / line.rise; };
  const auto later =
      std::find_if(stroke.begin(), stroke.end() - 1, [&](const Reading& each) { return length_at(each) > lengths; });
  if (length_at(*later) <= 1 + seating_share) return lengths;
  const double gain =
      (extent_of({stroke.begin(), later + 1}, &Reading::response).high - stroke[0].response) / line.rise - 1;
  return 1 + gain * std::max(1.0, (lengths - 1) / (length_at(*later) - 1));
}

/// Tells an elastic rise from hardening, which is about a hundredth as steep. A diameter given as the radius makes the
/// slope seem 1/16 in torsion, and a crosshead's travel a few times less in a uniaxial test.
bool is_elastic(const Curve& curve, Readings stroke, const ElasticLine& line) {
  constexpr double surely_elastic = 0.3;  // Of the expected slope, like the next.
  constexpr double as_hardening = 0.01;
  // A softer rise must end in a knee that bears this share of the peak. The ripples of a bar test bear less.
  constexpr double least_yield = 0.3;
  const bool torsion = curve.kind == TestKind::torsion;
  const double stiffness = curve.elastic_slope > 0 || line.straight ? line.stiffness : 0;
  if (curve.elastic_slope > 0 && stiffness > surely_elastic) return true;
  const Extent responses = extent_of(stroke, &Reading::response);
  if (!line.resolved && line.knee() && line.rise > responses.size() / 20) return true;
  if (stroke[0].response > line.rise / 2) return false;
  return stiffness >= (torsion || curve.is_machine_log() ? above_hardening : above_ripples) ||
         (line.knee() && line.rise > least_yield * responses.high && (torsion || stiffness > as_hardening));
}

}  // namespace

double ElasticLine::slope_doubt() const { return std::hypot(slope_error, as_steep); }

double ElasticLine::error_at(double other_load) const {
  return std::hypot(response_error, slope_doubt() * slope * (other_load - load));
}

std::optional<ElasticLine> find_elastic_line(const Curve& curve, Readings stroke) {
  constexpr double lengths = 3;
  const Rise rise(curve, stroke);
  const auto judged = [&](std::optional<ElasticLine> line) {
    if (!line) return line;
    if (curve.elastic_slope > 0) line->stiffness = line->slope / curve.elastic_slope;
    line->growth = rise_after(stroke, *line, lengths);
    line->elastic = is_elastic(curve, stroke, *line);
    return line;
  };
  const auto line = judged(rise.steepest_line(seating_share));
  if (line && line->elastic) return line;
  // An elastic part of only a few rows needs the first of them too, and then tells nothing about seating.
  if (const auto whole = line ? std::nullopt : judged(rise.steepest_line(0)); whole && whole->knee()) return whole;
  for (const ElasticLine& each : rise.chords()) {
    if (const auto chord = judged(each);
        chord->elastic && (!line || chord->slope > line->slope || curve.kind == TestKind::uniaxial))
      return chord;
  }
  return line;
}

}  // namespace tdtfit::input
