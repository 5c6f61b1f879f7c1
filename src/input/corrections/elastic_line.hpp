#pragma once

#include <cstddef>
#include <optional>

#include "input/corrections/noise.hpp"

namespace tdtfit::input {

/// The steepest part of the first loading.
struct ElasticLine {
  double load = 0;  ///< A point in its middle.
  double response = 0;
  double slope = 0;
  double response_error = 0;  ///< One standard deviation, like the next.
  double slope_error = 0;     ///< Relative.
  double rise = 0;            ///< How far above the first reading the curve is still nearly on it.
  std::size_t begin = 0;      ///< The readings that it was fitted to.
  std::size_t end = 0;
  bool straight = false;  ///< If not, it is a chord across rows that are too few or too bent to show a line.
  bool resolved = true;   ///< If not, it is a single step, within which the metal may have yielded.

  double stiffness = 1;  ///< The slope over that of the modulus and the geometry, or 1 if that is not known.
  double growth = 1;     ///< The rise of the curve after three times the line's length, over the line's own.
  bool elastic = false;  ///< If not, it is hardening, after a yield that the rows do not show.

  /// The hardening of annealed metals more than doubles the rise.
  bool knee() const { return growth < 1.8; }
  double at(double other_load) const { return response + slope * (other_load - load); }
  double load_at_zero() const { return load - response / slope; }

  /// The relative standard error of the slope, with what a slight bend may hide.
  double slope_doubt() const;
  /// The standard error of `at`.
  double error_at(double other_load) const;
};

/// `stroke` is the first loading of the curve, with load and response rising. Nothing if no rise stands out from the
/// noise.
std::optional<ElasticLine> find_elastic_line(const Curve& curve, Readings stroke);

}  // namespace tdtfit::input
