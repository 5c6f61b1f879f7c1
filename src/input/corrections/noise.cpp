#include "input/corrections/noise.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace tdtfit::input {
namespace {

constexpr double normal_quartile = 0.6745;

double quantile(std::vector<double> values, double fraction) {
  if (values.empty()) return 0;
  const auto nth = values.begin() + static_cast<std::ptrdiff_t>(fraction * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

/// Some thousands of rows tell the scatter as well as a million.
std::size_t stride_for(std::span<const Reading> readings) { return readings.size() / 20'000 * 2 + 1; }

/// From third differences, which a smooth curve hardly has.
double response_noise(std::span<const Reading> readings, std::size_t lag) {
  std::vector<double> differences;
  for (std::size_t i = 0; i + 3 * lag < readings.size(); i += stride_for(readings)) {
    const auto at = [&](std::size_t k) { return readings[i + k * lag].response; };
    differences.push_back(std::abs(at(3) - 3 * at(2) + 3 * at(1) - at(0)));
  }
  if (differences.size() < 4) return 0;
  // Few rows may understate it, and an understated noise makes corrections out of nothing.
  const double caution = 1 + 10 / static_cast<double>(differences.size() + 10);
  return caution * quantile(differences, 0.5) / (normal_quartile * std::sqrt(20.0));
}

/// The steps of load from one value of a quantity to its next, if that quantity often repeats. Otherwise zero.
double quantum(std::span<const Reading> readings, double Reading::*quantity) {
  std::vector<double> steps;
  const Reading* before = readings.data();
  for (const Reading& reading : readings) {
    if (reading.*quantity == before->*quantity) continue;
    steps.push_back(std::abs(reading.load - before->load));
    before = &reading;
  }
  return 5 * steps.size() < 4 * readings.size() ? quantile(steps, 0.5) : 0;
}

/// Rounded stamps repeat while the load moves, or one step differs from those around it while the load's does not.
double tick_of(std::span<const Reading> readings) {
  const auto time = [&](std::size_t i) { return readings[i].clock - readings[i - 1].clock; };
  const auto travel = [&](std::size_t i) { return readings[i].load - readings[i - 1].load; };
  bool repeats = false;
  double shortest = 0;
  std::vector<double> flickers;
  for (std::size_t i = 1; i < readings.size(); ++i) {
    repeats = repeats || (time(i) == 0 && travel(i) != 0);
    if (time(i) > 0 && (shortest == 0 || time(i) < shortest)) shortest = time(i);
    if (i == 1 || i + 1 == readings.size()) continue;
    const double flicker = std::abs(time(i) - time(i - 1));
    if (flicker > 1e-3 * time(i) && std::abs(time(i + 1) - time(i - 1)) < 0.01 * flicker &&
        2 * std::abs(travel(i) - travel(i - 1)) * time(i - 1) < flicker * std::abs(travel(i - 1)))
      flickers.push_back(flicker);
  }
  return flickers.size() >= 3 ? std::min(shortest, std::ranges::min(flickers)) : repeats ? shortest : 0;
}

}  // namespace

Extent extent_of(std::span<const Reading> readings, double Reading::*quantity) {
  Extent extent{readings.front().*quantity, readings.front().*quantity};
  for (const Reading& reading : readings)
    extent = {std::min(extent.low, reading.*quantity), std::max(extent.high, reading.*quantity)};
  return extent;
}

Reading mean_of(std::span<const Reading> readings) {
  Reading mean = readings.front();
  for (const Reading& reading : readings.subspan(1)) mean.rows += reading.rows;
  for (const auto quantity : {&Reading::load, &Reading::response, &Reading::clock}) {
    double sum = 0;
    for (const Reading& reading : readings) sum += reading.*quantity - mean.*quantity;
    mean.*quantity += sum / static_cast<double>(readings.size());
  }
  return mean;
}

Trend trend_of(std::span<const Reading> readings, double Reading::*quantity) {
  const Reading mean = mean_of(readings);
  double covariance = 0;
  double variance = 0;
  for (const Reading& reading : readings) {
    covariance += (reading.clock - mean.clock) * (reading.*quantity - mean.*quantity);
    variance += (reading.clock - mean.clock) * (reading.clock - mean.clock);
  }
  return {mean.clock, mean.*quantity, variance > 0 ? covariance / variance : 0};
}

Noise estimate_noise(std::span<const Reading> readings) {
  std::vector<double> misses;
  std::size_t wavers = 0;
  for (std::size_t i = 1; i + 1 < readings.size(); i += stride_for(readings)) {
    const Reading& before = readings[i - 1];
    const Reading& after = readings[i + 1];
    const double share =
        after.clock > before.clock ? (readings[i].clock - before.clock) / (after.clock - before.clock) : 0.5;
    misses.push_back(std::abs(readings[i].load - std::lerp(before.load, after.load, share)));
    if ((readings[i].load - before.load) * (after.load - readings[i].load) < 0) ++wavers;
  }
  const double noise = 5 * quantile(misses, 0.5) / (normal_quartile * std::sqrt(1.5));
  const double jitter =
      std::max(wavers >= 5 && 20 * wavers > misses.size() ? noise : 0, 1.5 * quantum(readings, &Reading::load));
  // Neighbouring rows share some of their noise, so it shows in full only across several.
  return {.response = std::max(response_noise(readings, 1), readings.size() >= 100 ? response_noise(readings, 4) : 0),
          .jitter = jitter,
          .pace = std::max({jitter, noise, 1.5 * quantum(readings, &Reading::clock),
                            1e-5 * extent_of(readings, &Reading::load).size()}),
          .tick = tick_of(readings)};
}

}  // namespace tdtfit::input
