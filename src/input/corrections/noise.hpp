#pragma once

#include <span>

#include "input/curve.hpp"

namespace tdtfit::input {

using Readings = std::span<const Reading>;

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
