// The elementary functions on lanes, and with them the back stress.
//
// A step of the solvers waits for one exponential or logarithm after another, so these are written for a short chain of
// dependent operations, in which they take about half as long as Highway's. Their relative error is below 1e-14. They
// reduce the argument as usual (Cody and Waite, Software Manual for the Elementary Functions, 1980), and sum a series
// by Estrin's scheme.

#if defined(TDTFIT_MATH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_MATH_INL
#undef TDTFIT_MATH_INL
#else
#define TDTFIT_MATH_INL
#endif

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numbers>

#include "solver/simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

/// Σ c_k x^k over the `n` coefficients from `first` on, where powers[j] = x^(2^j).
template <std::size_t first, std::size_t n>
Lanes estrin(const auto& c, const Lanes* powers) {
  if constexpr (n == 1) {
    return c[first];
  } else {
    constexpr std::size_t half = std::bit_floor(n - 1);
    return mul_add(estrin<first + half, n - half>(c, powers), powers[std::countr_zero(half)],
                   estrin<first, half>(c, powers));
  }
}

template <std::size_t n>
Lanes polynomial(const std::array<double, n>& c, const Lanes& x) {
  static_assert(n <= 16);
  const Lanes square = x * x;
  const Lanes fourth = square * square;
  const Lanes powers[] = {x, square, fourth, fourth * fourth};
  return estrin<0, n>(c, powers);
}

namespace binary64 {

using Bits = hn::RebindToUnsigned<Tag>;
inline constexpr int fraction_bits = 52;
/// The fraction of this number plus an integer holds that integer as an exponent, with its bias.
inline constexpr double shifter = 0x1p52 + 1023;

inline auto bits(hn::Vec<Tag> a) { return hn::BitCast(Bits{}, a); }
inline auto bits(double a) { return hn::Set(Bits{}, std::bit_cast<std::uint64_t>(a)); }
inline auto number(hn::Vec<Bits> a) { return hn::BitCast(Tag{}, a); }

/// 2^n, given n + shifter.
inline Lanes power_of_two(const Lanes& shifted) {
  TDTFIT_BY_PARTS(Lanes, number(hn::ShiftLeft<fraction_bits>(bits(shifted.part[i]))));
}

/// n + shifter, for the n with √½ ≤ a/2^n < √2.
inline Lanes shifted_exponent(const Lanes& a) {
  const auto offset = hn::Sub(bits(1.0), bits(std::numbers::sqrt2 / 2));
  TDTFIT_BY_PARTS(Lanes, number(hn::Or(hn::ShiftRight<fraction_bits>(hn::Add(bits(a.part[i]), offset)), bits(0x1p52))));
}

/// a/2^n for that n.
inline Lanes significand(const Lanes& a) {
  const auto least = bits(std::numbers::sqrt2 / 2);
  const auto fraction = hn::Set(Bits{}, (std::uint64_t{1} << fraction_bits) - 1);
  TDTFIT_BY_PARTS(Lanes, number(hn::Add(hn::And(hn::Sub(bits(a.part[i]), least), fraction), least)));
}

}  // namespace binary64

/// The argument is kept within ±700, so the result is finite and not subnormal.
inline Lanes exp(const Lanes& a) {
  // ln 2 in two parts. The first has so few bits that its product with n is exact.
  constexpr double ln2_high = 0.693145751953125;
  constexpr double ln2_low = 1.4286068203094173e-06;
  static constexpr std::array taylor = {1.0,         1.0,          1.0 / 2,       1.0 / 6,
                                        1.0 / 24,    1.0 / 120,    1.0 / 720,     1.0 / 5040,
                                        1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800};
  const Lanes x = at_most(at_least(a, -700.0), 700.0);
  const Lanes shifted = mul_add(x, std::numbers::log2e, binary64::shifter);
  const Lanes n = shifted - binary64::shifter;
  return polynomial(taylor, mul_add(n, -ln2_low, mul_add(n, -ln2_high, x))) * binary64::power_of_two(shifted);
}

/// The argument is kept above 1e-300.
inline Lanes log(const Lanes& a) {
  // ln m = 2 artanh f, with f = (m − 1)/(m + 1)
  static constexpr std::array artanh = {2.0,      2.0 / 3,  2.0 / 5,  2.0 / 7, 2.0 / 9,
                                        2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17};
  const Lanes x = at_least(a, 1e-300);
  const Lanes m = binary64::significand(x);
  const Lanes f = (m - 1.0) / (m + 1.0);
  return mul_add(polynomial(artanh, f * f), f, (binary64::shifted_exponent(x) - binary64::shifter) * std::numbers::ln2);
}

/// For a ≥ 0. The second term restores what rounding took from a small `a`.
inline Lanes log1p(const Lanes& a) {
  const Lanes sum = 1.0 + a;
  return log(sum) + select(a < 1.0, a - (sum - 1.0), 0.0);
}

#include "model/laws/back_stress.inc"

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
