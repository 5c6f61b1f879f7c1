#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "input/curve.hpp"

namespace tdtfit::input {

using Readings = std::span<const Reading>;

/// So many rows may be a glitch or a slip of the hand. More are part of the record.
inline constexpr std::size_t glitch_rows = 3;

/// The first index from `first` to `last` at which a function is highest.
template <class Function>
std::size_t highest(std::size_t first, std::size_t last, Function function) {
  std::size_t best = first;
  double top = function(first);
  for (std::size_t i = first + 1; i <= last; ++i) {
    const double value = function(i);
    if (value > top) best = i;
    top = std::max(top, value);
  }
  return best;
}

/// The value of a function that only `rank` of the indices below `size` exceed. The values must not be negative.
template <class Function>
double nth_largest(std::size_t size, std::size_t rank, Function function) {
  std::vector<double> largest(rank + 1);
  for (std::size_t i = 0; i < size; ++i) {
    if (function(i) <= largest[0]) continue;
    largest[0] = function(i);
    std::ranges::sort(largest);
  }
  return largest[0];
}

/// Whether the load goes one way in more than two steps of three. At rest it does not.
bool advances(Readings readings);

struct Extent {
  double low = 0;
  double high = 0;
  double size() const { return high - low; }
  double magnitude() const { return high > -low ? high : -low; }
};

Extent extent_of(Readings readings, double Reading::*quantity);

/// The mean of readings, with the line and segment of the first.
Reading mean_of(Readings readings);

/// The least-squares line of a quantity against the clock.
struct Trend {
  double clock = 0;
  double value = 0;  ///< At that clock.
  double slope = 0;
  double at(double other_clock) const { return value + slope * (other_clock - clock); }
};

Trend trend_of(Readings readings, double Reading::*quantity);

Noise estimate_noise(Readings readings);

/// Gives `first` the mean of these readings at rest, and gives the standard errors of that.
Rest average_rest(Readings rest, const Noise& noise, Reading& first);

}  // namespace tdtfit::input
