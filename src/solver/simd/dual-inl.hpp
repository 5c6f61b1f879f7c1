// Dual numbers, which carry their derivative in one direction (Griewank and Walther, Evaluating Derivatives, chapter
// 3). They are made of doubles, of lanes, or of dual numbers for a second derivative.

#if defined(TDTFIT_DUAL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_DUAL_INL
#undef TDTFIT_DUAL_INL
#else
#define TDTFIT_DUAL_INL
#endif

#include <type_traits>

#include "solver/simd/math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

template <class Real>
struct Dual;

template <class Real>
inline constexpr int derivative_order = 0;
template <class Real>
inline constexpr int derivative_order<Dual<Real>> = derivative_order<Real> + 1;

/// A number that does not vary in the direction of a Dual<Real>.
template <class Number, class Real>
concept ConstantTo = derivative_order<Number>
<= derivative_order<Real>&& std::is_convertible_v<Number, Real>;

template <class Real>
struct Dual {
  Real value;
  Real slope;

  Dual() = default;
  Dual(const Real& at, const Real& change) : value(at), slope(change) {}
  template <ConstantTo<Real> Constant>
  Dual(const Constant& constant) : value(constant), slope(0.0) {}
};

// Most slopes of a direction are zero, and the compiler can see which. But it may not drop a product with zero, which
// could be NaN. These functions drop it, which changes no result that is finite and not zero.
namespace sparse {

// clang-format off
template <class R> bool is_zero(const R& a) { return is_constant_zero(a); }
template <class R> bool is_zero(const Dual<R>& a) { return is_zero(a.value) && is_zero(a.slope); }
template <class R> R negate(const R& slope) { return is_zero(slope) ? slope : -slope; }
template <class R> R add(const R& a, const R& b) { return is_zero(a) ? b : is_zero(b) ? a : a + b; }
template <class R> R subtract(const R& a, const R& b) { return is_zero(b) ? a : a - b; }
template <class R> R scale(const auto& factor, const R& slope) { return is_zero(slope) ? slope : factor * slope; }
// clang-format on

template <class R>
R scale_add(const R& factor, const R& slope, const R& rest) {
  return is_zero(slope) ? rest : is_zero(rest) ? factor * slope : mul_add(factor, slope, rest);
}

}  // namespace sparse

// clang-format off
template <class R> Dual<R> operator-(const Dual<R>& a) { return {-a.value, sparse::negate(a.slope)}; }
template <class R> Dual<R> operator+(const Dual<R>& a, const Dual<R>& b) { return {a.value + b.value, sparse::add(a.slope, b.slope)}; }
template <class R> Dual<R> operator-(const Dual<R>& a, const Dual<R>& b) { return {a.value - b.value, sparse::subtract(a.slope, b.slope)}; }
template <class R, ConstantTo<R> C> Dual<R> operator+(const C& a, const Dual<R>& b) { return {a + b.value, b.slope}; }
template <class R, ConstantTo<R> C> Dual<R> operator+(const Dual<R>& a, const C& b) { return {a.value + b, a.slope}; }
template <class R, ConstantTo<R> C> Dual<R> operator-(const C& a, const Dual<R>& b) { return {a - b.value, sparse::negate(b.slope)}; }
template <class R, ConstantTo<R> C> Dual<R> operator-(const Dual<R>& a, const C& b) { return {a.value - b, a.slope}; }
template <class R, ConstantTo<R> C> Dual<R> operator*(const C& a, const Dual<R>& b) { return {a * b.value, sparse::scale(a, b.slope)}; }
template <class R, ConstantTo<R> C> Dual<R> operator*(const Dual<R>& a, const C& b) { return b * a; }
template <class R, ConstantTo<R> C> Dual<R> operator/(const Dual<R>& a, const C& b) { return {a.value / b, a.slope / b}; }
// clang-format on

template <class R>
Dual<R> operator*(const Dual<R>& a, const Dual<R>& b) {
  return {a.value * b.value, sparse::scale_add(b.value, a.slope, sparse::scale(a.value, b.slope))};
}

template <class R>
Dual<R> mul_add(const Dual<R>& a, const Dual<R>& b, const Dual<R>& c) {
  return {mul_add(a.value, b.value, c.value),
          sparse::scale_add(b.value, a.slope, sparse::scale_add(a.value, b.slope, c.slope))};
}

// Only values are divided by, so several directions can share one division.
template <class R>
R relative_slope(const Dual<R>& a) {
  return sparse::scale(1.0 / a.value, a.slope);
}

template <class R, ConstantTo<R> C>
Dual<R> operator/(const C& a, const Dual<R>& b) {
  const R inverse = 1.0 / b.value;
  return {a * inverse, sparse::scale(-a * inverse * inverse, b.slope)};
}

template <class R>
Dual<R> operator/(const Dual<R>& a, const Dual<R>& b) {
  return a * (1.0 / b);
}

template <class R>
Dual<R> exp(const Dual<R>& a) {
  const R value = exp(a.value);
  return {value, sparse::scale(value, a.slope)};
}

template <class R>
Dual<R> log(const Dual<R>& a) {
  return {log(a.value), relative_slope(a)};
}

template <class R>
Dual<R> sqrt(const Dual<R>& a) {
  const R value = sqrt(a.value);
  return {value, sparse::scale(0.5 * value, relative_slope(a))};
}

/// A comparison of values. It claims to hold in some lane, because a law's shortcut for when it holds in none would
/// only keep the compiler from sharing the work on the values between directions.
template <class Mask>
struct DualMask {
  Mask mask;
};

template <class R>
auto operator<(const Dual<R>& a, double b) {
  return DualMask<decltype(a.value < b)>{a.value < b};
}

template <class Mask>
constexpr bool any(const DualMask<Mask>&) {
  return true;
}

template <class Mask, class R>
Dual<R> select(const DualMask<Mask>& condition, const Dual<R>& yes, const Dual<R>& no) {
  return {select(condition.mask, yes.value, no.value), select(condition.mask, yes.slope, no.slope)};
}

/// In its rates, a law may limit only what it then treats as zero. The slope beyond the limit is left as it is.
template <class R>
Dual<R> at_least(const Dual<R>& a, double floor) {
  return {at_least(a.value, floor), a.slope};
}

template <class R>
Dual<R> at_most(const Dual<R>& a, double ceiling) {
  return {at_most(a.value, ceiling), a.slope};
}

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
