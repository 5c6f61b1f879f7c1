#include "input/scatter.hpp"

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
std::size_t stride_for(std::span<const Sample> samples) { return samples.size() / 20'000 * 2 + 1; }

/// From third differences, which a smooth curve hardly has.
double response_noise(std::span<const Sample> samples, std::size_t lag) {
  std::vector<double> differences;
  for (std::size_t i = 0; i + 3 * lag < samples.size(); i += stride_for(samples)) {
    const auto at = [&](std::size_t k) { return samples[i + k * lag].response; };
    differences.push_back(std::abs(at(3) - 3 * at(2) + 3 * at(1) - at(0)));
  }
  if (differences.size() < 4) return 0;
  // Few rows may understate it, and an understated noise makes corrections out of nothing.
  const double caution = 1 + 10 / static_cast<double>(differences.size() + 10);
  return caution * quantile(differences, 0.5) / (normal_quartile * std::sqrt(20.0));
}

/// The steps of load from one value of a quantity to its next, if that quantity often repeats. Otherwise zero.
double quantum(std::span<const Sample> samples, double Sample::*quantity) {
  std::vector<double> steps;
  const Sample* before = samples.data();
  for (const Sample& sample : samples) {
    if (sample.*quantity == before->*quantity) continue;
    steps.push_back(std::abs(sample.load - before->load));
    before = &sample;
  }
  return 5 * steps.size() < 4 * samples.size() ? quantile(steps, 0.5) : 0;
}

/// Rounded stamps repeat while the load moves, or one step differs from those around it while the load's does not.
double tick_of(std::span<const Sample> samples) {
  const auto time = [&](std::size_t i) { return samples[i].clock - samples[i - 1].clock; };
  const auto travel = [&](std::size_t i) { return samples[i].load - samples[i - 1].load; };
  bool repeats = false;
  double shortest = 0;
  std::vector<double> flickers;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    repeats = repeats || (time(i) == 0 && travel(i) != 0);
    if (time(i) > 0 && (shortest == 0 || time(i) < shortest)) shortest = time(i);
    if (i == 1 || i + 1 == samples.size()) continue;
    const double flicker = std::abs(time(i) - time(i - 1));
    if (flicker > 1e-3 * time(i) && std::abs(time(i + 1) - time(i - 1)) < 0.01 * flicker &&
        2 * std::abs(travel(i) - travel(i - 1)) * time(i - 1) < flicker * std::abs(travel(i - 1)))
      flickers.push_back(flicker);
  }
  return flickers.size() >= 3 ? std::min(shortest, std::ranges::min(flickers)) : repeats ? shortest : 0;
}

}  // namespace

Extent extent_of(std::span<const Sample> samples, double Sample::*quantity) {
  Extent extent{samples.front().*quantity, samples.front().*quantity};
  for (const Sample& sample : samples)
    extent = {std::min(extent.low, sample.*quantity), std::max(extent.high, sample.*quantity)};
  return extent;
}

Sample mean_of(std::span<const Sample> samples) {
  Sample mean = samples.front();
  for (const Sample& sample : samples.subspan(1)) mean.rows += sample.rows;
  for (const auto quantity : {&Sample::load, &Sample::response, &Sample::clock}) {
    double sum = 0;
    for (const Sample& sample : samples) sum += sample.*quantity - mean.*quantity;
    mean.*quantity += sum / static_cast<double>(samples.size());
  }
  return mean;
}

Trend trend_of(std::span<const Sample> samples, double Sample::*quantity) {
  const Sample mean = mean_of(samples);
  double covariance = 0;
  double variance = 0;
  for (const Sample& sample : samples) {
    covariance += (sample.clock - mean.clock) * (sample.*quantity - mean.*quantity);
    variance += (sample.clock - mean.clock) * (sample.clock - mean.clock);
  }
  return {mean.clock, mean.*quantity, variance > 0 ? covariance / variance : 0};
}

Scatter estimate_scatter(std::span<const Sample> samples) {
  std::vector<double> misses;
  std::size_t wavers = 0;
  for (std::size_t i = 1; i + 1 < samples.size(); i += stride_for(samples)) {
    const Sample& before = samples[i - 1];
    const Sample& after = samples[i + 1];
    const double share =
        after.clock > before.clock ? (samples[i].clock - before.clock) / (after.clock - before.clock) : 0.5;
    misses.push_back(std::abs(samples[i].load - std::lerp(before.load, after.load, share)));
    if ((samples[i].load - before.load) * (after.load - samples[i].load) < 0) ++wavers;
  }
  const double noise = 5 * quantile(misses, 0.5) / (normal_quartile * std::sqrt(1.5));
  const double jitter =
      std::max(wavers >= 5 && 20 * wavers > misses.size() ? noise : 0, 1.5 * quantum(samples, &Sample::load));
  // Neighbouring rows share some of their noise, so it shows in full only across several.
  return {.response = std::max(response_noise(samples, 1), samples.size() >= 100 ? response_noise(samples, 4) : 0),
          .jitter = jitter,
          .pace = std::max(
              {jitter, noise, 1.5 * quantum(samples, &Sample::clock), 1e-5 * extent_of(samples, &Sample::load).size()}),
          .tick = tick_of(samples)};
}

}  // namespace tdtfit::input
