#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace tdtfit::solver {

/// Row j is lower[j], diagonal[j], upper[j].
struct Tridiagonal {
  explicit Tridiagonal(std::size_t size = 0) : lower(size), diagonal(size), upper(size) {}

  /// Replaces the matrix by its LU factors. There is no pivoting: the force balance is diagonally dominant.
  void factor() {
    for (std::size_t j = 0; j < diagonal.size(); ++j) {
      diagonal[j] = 1 / (j > 0 ? diagonal[j] - lower[j] * upper[j - 1] : diagonal[j]);
      upper[j] *= diagonal[j];
      lower[j] *= diagonal[j];
    }
  }

  /// Solves in place, after factor().
  void solve(std::span<double> b) const {
    double carried = 0;
    for (std::size_t j = 0; j < b.size(); ++j) carried = b[j] = b[j] * diagonal[j] - lower[j] * carried;
    for (std::size_t j = b.size() - 1; j-- > 0;) carried = b[j] -= upper[j] * carried;
  }

  std::vector<double> lower;
  std::vector<double> diagonal;
  std::vector<double> upper;
};

}  // namespace tdtfit::solver
