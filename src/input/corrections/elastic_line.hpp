#pragma once

#include <cstddef>
#include <optional>

#include "input/corrections/noise.hpp"

namespace tdtfit::input {

/// The steepest straight part at the start of a curve. Whether it is elastic shows only beside the expected slope.
struct ElasticLine {
  double load = 0;  ///< A point in its middle.
  double response = 0;
  double slope = 0;
  double response_error = 0;  ///< One standard deviation, like the next.
  double slope_error = 0;     ///< Relative.
  double rise = 0;            ///< How far above the first reading the curve is still nearly on it.
  std::size_t begin = 0;      ///< The first reading that it was fitted to.

  double at(double other_load) const { return response + slope * (other_load - load); }
  double load_at_zero() const { return load - response / slope; }

  /// The relative standard error of the slope, with what a slight bend may hide.
  double slope_doubt() const;
  /// The standard error of `at`.
  double error_at(double other_load) const;
};

/// `stroke` is the first loading, with load and response rising. Nothing if its rows are too few or too noisy to tell.
std::optional<ElasticLine> find_elastic_line(Readings stroke, const Noise& noise);

/// For an elastic part of only a few rows: the line through all of them, if a sharp yield ends it. It takes the first
/// row on trust, so it tells nothing about offsets or slack.
std::optional<ElasticLine> find_short_elastic_line(Readings stroke, const Noise& noise);

/// Whether a line is elastic by its shape, whatever its slope: it starts low and ends in a knee. Hardening that is
/// straight starts at the yield stress, or fades slowly.
bool ends_in_yield(Readings stroke, const ElasticLine& line);

}  // namespace tdtfit::input
