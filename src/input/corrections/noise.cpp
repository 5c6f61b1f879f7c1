#include "input/corrections/noise.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

// The noise is estimated from differences, which a smooth curve hardly has (Gasser, Sroka and Jennen-Steinmetz,
// Biometrika 73, 1986, 625), and from their median, which corners and spikes do not move.

namespace tdtfit::input {
namespace {

/// The median of |x| for normal x, in standard deviations.
constexpr double normal_quartile = 0.6745;

/// Some thousands of rows tell the noise as well as a million.
constexpr std::size_t rows_examined = 10'000;

/// A rounded reading may seem to move by one step, and this leaves a margin.
constexpr double steps_of_rounding = 1.5;

double median(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + (std::ssize(values) - 1) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

/// Odd, so that it does not fall in step with noise that alternates.
std::size_t stride_for(Readings readings) { return readings.size() / (2 * rows_examined) * 2 + 1; }

double response_noise(Readings readings, std::size_t lag) {
  constexpr std::size_t fewest_differences = 4;
  constexpr double variance_of_third_difference = 20;
  std::vector<double> differences;
  for (std::size_t i = 0; i + 3 * lag < readings.size(); i += stride_for(readings)) {
    const auto at = [&](std::size_t k) { return readings[i + k * lag].response; };
    differences.push_back(std::abs(at(3) - 3 * at(2) + 3 * at(1) - at(0)));
  }
  if (differences.size() < fewest_differences) return 0;
  // Few rows may understate it, and an understated noise makes corrections out of nothing. So many raise it by half.
  constexpr double few_rows = 10;
  const double caution = 1 + few_rows / (static_cast<double>(differences.size()) + few_rows);
  return caution * median(std::move(differences)) / (normal_quartile * std::sqrt(variance_of_third_difference));
}

/// The steps of load from one value of a quantity to its next, if that quantity is rounded. Otherwise zero.
double quantum(Readings readings, double Reading::*quantity) {
  constexpr double most_changes = 0.8;  // Of the rows. Chance and short pauses repeat fewer than the rest.
  double changes = 0;
  std::size_t run = 0;
  std::size_t longest_run = 0;  // It may be a hold.
  for (std::size_t i = 1; i < readings.size(); ++i) {
    run = readings[i].*quantity == readings[i - 1].*quantity ? run + 1 : 0;
    changes += run == 0 ? 1 : 0;
    longest_run = std::max(longest_run, run);
  }
  if (changes >= most_changes * static_cast<double>(readings.size() - longest_run)) return 0;
  std::vector<double> steps;
  const Reading* before = readings.data();
  for (const Reading& reading : readings) {
    if (reading.*quantity == before->*quantity) continue;
    steps.push_back(std::abs(reading.load - before->load));
    before = &reading;
  }
  return median(std::move(steps));
}

/// Rounded stamps repeat while the load moves, or one step differs from those around it while the load's does not.
double tick_of(Readings readings) {
  constexpr double least_flicker = 1e-3;      // Of a step. Less does no harm to a rate.
  constexpr double equal_steps = 0.01;        // Of the flicker: the steps before and after it agree within this.
  constexpr std::size_t fewest_flickers = 3;  // One or two may be real hiccups of the logger.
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
    if (flicker > least_flicker * time(i) && std::abs(time(i + 1) - time(i - 1)) < equal_steps * flicker &&
        2 * std::abs(travel(i) - travel(i - 1)) * time(i - 1) < flicker * std::abs(travel(i - 1)))
      flickers.push_back(flicker);
  }
  return flickers.size() >= fewest_flickers ? std::min(shortest, std::ranges::min(flickers)) : repeats ? shortest : 0;
}

/// By batch means (Schmeiser, Operations Research 30, 1982, 556), which allow for drift and for correlated noise.
double error_of_mean(Readings readings, double Reading::*quantity, double deviation) {
  constexpr std::size_t most_batches = 8;
  const std::size_t batches = std::min(readings.size(), most_batches);
  if (batches < 2) return deviation;
  const double mean = mean_of(readings).*quantity;
  const std::size_t size = readings.size() / batches;
  double squares = 0;
  for (std::size_t i = 0; i < batches; ++i)
    squares += std::pow(mean_of(readings.subspan(i * size, size)).*quantity - mean, 2);
  return std::max(std::sqrt(squares / static_cast<double>(batches * (batches - 1))),
                  deviation / std::sqrt(static_cast<double>(readings.size())));
}

}  // namespace

bool advances(Readings readings) {
  const double direction = readings.back().load < readings.front().load ? -1 : 1;
  std::size_t steps = 0;
  for (std::size_t i = 1; i < readings.size(); ++i)
    steps += direction * (readings[i].load - readings[i - 1].load) > 0 ? 1 : 0;
  return 3 * steps > 2 * (readings.size() - 1);
}

Extent extent_of(Readings readings, double Reading::*quantity) {
  Extent extent{readings.front().*quantity, readings.front().*quantity};
  for (const Reading& reading : readings)
    extent = {std::min(extent.low, reading.*quantity), std::max(extent.high, reading.*quantity)};
  return extent;
}

Reading mean_of(Readings readings) {
  Reading mean = readings.front();
  for (const Reading& reading : readings.subspan(1)) mean.rows += reading.rows;
  for (const auto quantity : {&Reading::load, &Reading::response, &Reading::clock}) {
    double sum = 0;
    for (const Reading& reading : readings) sum += reading.*quantity - mean.*quantity;
    mean.*quantity += sum / static_cast<double>(readings.size());
  }
  return mean;
}

Trend trend_of(Readings readings, double Reading::*quantity) {
  const Reading mean = mean_of(readings);
  double covariance = 0;
  double variance = 0;
  for (const Reading& reading : readings) {
    covariance += (reading.clock - mean.clock) * (reading.*quantity - mean.*quantity);
    variance += (reading.clock - mean.clock) * (reading.clock - mean.clock);
  }
  return {mean.clock, mean.*quantity, variance > 0 ? covariance / variance : 0};
}

Noise estimate_noise(Readings readings) {
  // The load jitters if it turns in so many rows, and in such a share of them. Real reversals are fewer.
  constexpr std::size_t fewest_wavers = 5;
  constexpr double least_wavering = 0.05;
  constexpr double variance_of_miss = 1.5;  // Of a reading less the mean of its neighbours.
  constexpr double finest_load = 1e-5;      // Of its range: files have five digits or more.
  // Neighbouring rows share some of their noise, so it shows in full only across several. A short curve bends there.
  constexpr std::size_t long_lag = 4;
  constexpr std::size_t rows_for_long_lag = 100;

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
  const bool jitters =
      wavers >= fewest_wavers && static_cast<double>(wavers) > least_wavering * static_cast<double>(misses.size());
  const double miss = Noise::sure * median(std::move(misses)) / (normal_quartile * std::sqrt(variance_of_miss));
  const double jitter = std::max(jitters ? miss : 0, steps_of_rounding * quantum(readings, &Reading::load));
  const double near = response_noise(readings, 1);
  const double far = std::max(near, readings.size() >= rows_for_long_lag ? response_noise(readings, long_lag) : 0);
  // For autoregressive noise with a correlation of up to 0.8, the ratio of these variances is about the factor on the
  // error of a mean. Beyond that it shows the bends of a curve without noise.
  constexpr double highest_persistence = 4;
  return {.response = far,
          .jitter = jitter,
          .stray = std::max({jitter, miss, steps_of_rounding * quantum(readings, &Reading::clock),
                             finest_load * extent_of(readings, &Reading::load).size()}),
          .tick = tick_of(readings),
          .persistence = near > 0 ? std::min(highest_persistence, far * far / (near * near)) : 1};
}

Rest average_rest(Readings rest, const Noise& noise, Reading& first) {
  // The loading begins somewhere in the last quarter, hidden by the noise.
  rest = rest.first(rest.size() - rest.size() / 4);
  const Rest errors{error_of_mean(rest, &Reading::load, noise.load()),
                    error_of_mean(rest, &Reading::response, noise.response)};
  const Reading mean = mean_of(rest);
  first.load = mean.load;
  first.response = mean.response;
  return errors;
}

}  // namespace tdtfit::input
