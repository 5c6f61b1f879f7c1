// Lanes that carry their derivative in one direction: just enough arithmetic for the flow law.

#if defined(TDTFIT_DUAL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_DUAL_INL
#undef TDTFIT_DUAL_INL
#else
#define TDTFIT_DUAL_INL
#endif

#include "solver/simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

struct Dual {
  Lanes value;
  Lanes slope;
};

inline Dual operator+(const Dual& a, const Dual& b) { return {a.value + b.value, a.slope + b.slope}; }
inline Dual operator-(const Dual& a, const Dual& b) { return {a.value - b.value, a.slope - b.slope}; }
inline Dual operator-(const Dual& a) { return {-a.value, -a.slope}; }
inline Dual operator+(double a, const Dual& b) { return {a + b.value, b.slope}; }
inline Dual operator-(double a, const Dual& b) { return {a - b.value, -b.slope}; }
inline Dual operator*(double a, const Dual& b) { return {a * b.value, a * b.slope}; }
inline Dual operator*(const Dual& a, const Dual& b) {
  return {a.value * b.value, mul_add(a.slope, b.value, a.value * b.slope)};
}

// Only values are divided by, so a loop over directions divides once.
inline Dual operator/(double a, const Dual& b) {
  const Lanes inverse = 1.0 / b.value;
  return {a * inverse, -a * inverse * inverse * b.slope};
}
inline Dual operator/(const Dual& a, const Dual& b) { return a * (1.0 / b); }

inline Dual exp(const Dual& a) {
  const Lanes value = exp(a.value);
  return {value, value * a.slope};
}
inline Dual log(const Dual& a) { return {log(a.value), (1.0 / a.value) * a.slope}; }

/// The flow law floors only what it then treats as zero, so the slope there does not matter.
inline Dual at_least(const Dual& a, double floor) { return {at_least(a.value, floor), a.slope}; }

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
