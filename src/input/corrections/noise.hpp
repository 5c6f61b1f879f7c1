#pragma once

#include <span>

#include "input/curve.hpp"

namespace tdtfit::input {

struct Extent {
  double low = 0;
  double high = 0;
  double size() const { return high - low; }
};

Extent extent_of(std::span<const Reading> readings, double Reading::*quantity);

/// The mean of readings, with the line and segment of the first.
Reading mean_of(std::span<const Reading> readings);

/// The least-squares line of a quantity against the clock.
struct Trend {
  double clock = 0;
  double value = 0;  ///< At that clock.
  double slope = 0;
  double at(double other_clock) const { return value + slope * (other_clock - clock); }
};

Trend trend_of(std::span<const Reading> readings, double Reading::*quantity);

/// How rough a curve is. Every correction has to stand out from this.
struct Noise {
  double response = 0;  ///< A standard deviation.
  double jitter = 0;    ///< How far the load may seem to move when it does not. Zero if it never wavers.
  double pace = 0;      ///< How far it may stray from a steady rate, by its own noise or the clock's.
  double tick = 0;      ///< The resolution of the clock. Zero unless its stamps show that they are rounded.
};

Noise estimate_noise(std::span<const Reading> readings);

}  // namespace tdtfit::input
