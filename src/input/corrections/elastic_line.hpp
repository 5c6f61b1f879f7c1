#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "input/corrections/noise.hpp"
#include "input/curve.hpp"

namespace tdtfit::input {

/// The steepest straight part at the start of a curve. Whether it is elastic shows only beside the expected slope.
struct ElasticLine {
  double load = 0;  ///< A point in its middle.
  double response = 0;
  double slope = 0;
  double slope_error = 0;  ///< Relative, one standard deviation.
  double rise = 0;         ///< How far above the first reading the curve is still nearly on it.
  std::size_t begin = 0;   ///< The first reading that it was fitted to.

  double at(double other_load) const { return response + slope * (other_load - load); }
  double load_at_zero() const { return load - response / slope; }
};

/// `stroke` is the first loading, with load and response rising. Nothing if its rows are too few or too noisy to tell.
std::optional<ElasticLine> find_elastic_line(std::span<const Reading> stroke, const Noise& scatter);

/// For an elastic part of only a few rows: the line through all of them, if a sharp yield ends it. It takes the first
/// row on trust, so it tells nothing about offsets or slack.
std::optional<ElasticLine> find_short_elastic_line(std::span<const Reading> stroke, const Noise& scatter);

}  // namespace tdtfit::input
