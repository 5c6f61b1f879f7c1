// Small vectors and matrices of lanes, as [row][column].

#if defined(TDTFIT_MATRIX_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_MATRIX_INL
#undef TDTFIT_MATRIX_INL
#else
#define TDTFIT_MATRIX_INL
#endif

#include <array>
#include <cstddef>

#include "solver/simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

template <std::size_t n>
using Vector = std::array<Lanes, n>;
template <std::size_t n>
using Matrix = std::array<Vector<n>, n>;

template <std::size_t n>
Vector<n> zeros() {
  Vector<n> result;
  TDTFIT_UNROLL
  for (Lanes& entry : result) entry = 0.0;
  return result;
}

/// m x + b
template <std::size_t n>
Vector<n> apply(const Matrix<n>& m, const Vector<n>& x, const Vector<n>& b) {
  Vector<n> result;
  TDTFIT_UNROLL
  for (std::size_t r = 0; r < n; ++r) {
    Lanes sum = b[r];
    TDTFIT_UNROLL
    for (std::size_t c = 1; c <= n; ++c) sum = mul_add(m[r][n - c], x[n - c], sum);
    result[r] = sum;
  }
  return result;
}

/// By Gauss-Jordan elimination. Lanes cannot pivot, and need not: the matrix is a shift less a law's Jacobian, whose
/// one stiff entry comes first on the diagonal.
template <std::size_t n>
Matrix<n> inverse(const Matrix<n>& matrix) {
  Matrix<n> m = matrix;
  TDTFIT_UNROLL
  for (std::size_t pivot = 0; pivot < n; ++pivot) {
    const Lanes scale = 1.0 / m[pivot][pivot];
    TDTFIT_UNROLL
    for (std::size_t c = 0; c < n; ++c) m[pivot][c] = c == pivot ? scale : m[pivot][c] * scale;
    TDTFIT_UNROLL
    for (std::size_t r = 0; r < n; ++r) {
      if (r == pivot) continue;
      const Lanes factor = -m[r][pivot];
      TDTFIT_UNROLL
      for (std::size_t c = 0; c < n; ++c) m[r][c] = c == pivot ? factor * scale : mul_add(factor, m[pivot][c], m[r][c]);
    }
  }
  return m;
}

/// By cofactors, which at this size need one division where elimination needs three in a row.
inline Matrix<3> inverse(const Matrix<3>& m) {
  constexpr std::size_t n = 3;
  Matrix<n> result;
  TDTFIT_UNROLL
  for (std::size_t i = 0; i < n; ++i) {
    const Vector<n>& p = m[(i + 1) % n];
    const Vector<n>& q = m[(i + 2) % n];
    result[0][i] = p[1] * q[2] - p[2] * q[1];
    result[1][i] = p[2] * q[0] - p[0] * q[2];
    result[2][i] = p[0] * q[1] - p[1] * q[0];
  }
  const Lanes scale = 1.0 / (m[0][0] * result[0][0] + m[0][1] * result[1][0] + m[0][2] * result[2][0]);
  TDTFIT_UNROLL
  for (Vector<n>& row : result) row = {row[0] * scale, row[1] * scale, row[2] * scale};
  return result;
}

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
