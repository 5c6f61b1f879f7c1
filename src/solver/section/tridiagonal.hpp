#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace tdtfit::solver {

/// Row j is lower[j], diagonal[j], upper[j].
struct Tridiagonal {
  explicit Tridiagonal(std::size_t size = 0) : lower(size), diagonal(size), upper(size) {}

  /// Replaces the matrix by its factors. There is no pivoting: the force balance is diagonally dominant.
  /// Each row waits for the one before, so elimination runs from both ends at once, and meets in the middle.
  void factor() {
    const auto eliminate = [&](std::size_t j, double fill) {
      diagonal[j] = 1 / (diagonal[j] - fill);
      lower[j] *= diagonal[j];
      upper[j] *= diagonal[j];
    };
    const std::size_t middle = diagonal.size() / 2;
    double from_top = 0;
    double from_bottom = 0;
    for (std::size_t top = 0, bottom = diagonal.size() - 1; top < middle; ++top, --bottom) {
      eliminate(top, lower[top] * from_top);
      from_top = upper[top];
      if (bottom == middle) break;
      eliminate(bottom, upper[bottom] * from_bottom);
      from_bottom = lower[bottom];
    }
    eliminate(middle, lower[middle] * from_top + upper[middle] * from_bottom);
  }

  /// Solves in place, after factor().
  void solve(std::span<double> b) const {
    const std::size_t middle = b.size() / 2;
    double above = 0;
    double below = 0;
    for (std::size_t top = 0, bottom = b.size() - 1; top < middle; ++top, --bottom) {
      above = b[top] = b[top] * diagonal[top] - lower[top] * above;
      if (bottom > middle) below = b[bottom] = b[bottom] * diagonal[bottom] - upper[bottom] * below;
    }
    above = below = b[middle] = b[middle] * diagonal[middle] - lower[middle] * above - upper[middle] * below;
    for (std::size_t top = middle, bottom = middle + 1; top-- > 0; ++bottom) {
      above = b[top] -= upper[top] * above;
      if (bottom < b.size()) below = b[bottom] -= lower[bottom] * below;
    }
  }

  std::vector<double> lower;
  std::vector<double> diagonal;
  std::vector<double> upper;
};

}  // namespace tdtfit::solver
