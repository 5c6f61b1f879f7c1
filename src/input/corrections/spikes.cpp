#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "input/corrections/noise.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

// A spike lies outside its neighbours by all of these: no bend, no noise with heavy tails and no serration does.
constexpr double times_their_spread = 3;
constexpr double deviations_of_a_spike = 12;
constexpr double share_of_response = 0.3;

/// How far the middle one of five readings lies outside its two neighbours, and how far those four spread.
std::pair<double, double> excursion(Readings five, double Reading::*quantity) {
  const auto [low, high] = std::minmax(five[1].*quantity, five[3].*quantity);
  const auto [lowest, highest] = std::minmax({five[0].*quantity, low, high, five[4].*quantity});
  return {std::max(five[2].*quantity - high, low - five[2].*quantity), highest - lowest};
}

bool is_spike(Readings five, const Noise& noise) {
  // Nearly every row of a long log ends here.
  if (std::abs(five[2].response - five[1].response) <= deviations_of_a_spike * noise.response &&
      std::abs(five[2].load - five[1].load) <= times_their_spread * noise.stray)
    return false;
  // A sparse curve peaks in a single row where it reverses.
  if ((five[1].load - five[0].load) * (five[4].load - five[3].load) < 0 && noise.jitter == 0) return false;
  const auto [leap, loads] = excursion(five, &Reading::load);
  const auto [jump, responses] = excursion(five, &Reading::response);
  const double least_jump = std::max({times_their_spread * responses, deviations_of_a_spike * noise.response,
                                      share_of_response * std::abs(five[1].response)});
  return leap > times_their_spread * (loads + noise.stray) ||
         (jump > least_jump && noise.response + std::abs(five[1].response) > 0);
}

/// The number of first rows that a channel takes to settle: it leaps toward zero, and the test then starts from there.
std::size_t count_unsettled(Readings readings, const Noise& noise) {
  constexpr double least_glitch = 0.01;  // Of the peak.
  if (readings.size() <= 4 * glitch_rows) return 0;
  const double peak = extent_of(readings.subspan(glitch_rows), &Reading::response).magnitude();
  for (std::size_t i = glitch_rows; i > 0; --i) {
    const auto leaps = [&](double Reading::*quantity, double least) {
      const double before = std::abs(readings[i - 1].*quantity);
      const double after = std::abs(readings[i].*quantity);
      const double next_step = std::abs(readings[i + 1].*quantity - readings[i].*quantity);
      return before > 2 * after && before - after > times_their_spread * next_step + least;
    };
    if (std::abs(readings[i].response) < share_of_response * peak &&
        (leaps(&Reading::load, times_their_spread * noise.stray) ||
         leaps(&Reading::response, deviations_of_a_spike * noise.response + least_glitch * peak)))
      return i;
  }
  return 0;
}

}  // namespace

void remove_spikes(Curve& curve) {
  std::vector<Reading>& readings = curve.readings;
  std::vector<std::string> lines;
  const std::size_t unsettled = count_unsettled(readings, curve.noise);
  curve.mark(Phase::lead_in, 0, unsettled, false);
  for (std::size_t i = 0; i + 2 < readings.size(); ++i) {
    if (i >= unsettled && (i < unsettled + 2 || !is_spike(Readings(readings).subspan(i - 2, 5), curve.noise))) continue;
    lines.push_back(std::to_string(readings[i].line));
    readings[i].rows = 0;
  }
  if (lines.empty()) return;
  curve.report(Correction::spikes, fmt::format("{} far off the curve left out: line {}.",
                                               text::counted(lines.size(), "row"), first_few(lines)));
  std::erase_if(readings, [](const Reading& reading) { return reading.rows == 0; });
}

}  // namespace tdtfit::input
