// Eight doubles that compute as one number.
//
// The count is eight on every processor, in one register or in several, and sums keep one order. So AVX2 and AVX-512
// give the same bits, and a run may resume on either.
//
// Highway compiles this file once for each instruction set: include it after <hwy/foreach_target.h>.

#if defined(TDTFIT_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_LANES_INL
#undef TDTFIT_LANES_INL
#else
#define TDTFIT_LANES_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "solver/simd/lane_values.hpp"

// TDTFIT_KERNEL inlines all that a hot function calls, and TDTFIT_UNROLL keeps small arrays in registers. The portable
// fallback would take minutes to compile that way.
#undef TDTFIT_KERNEL
#undef TDTFIT_UNROLL
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
#define TDTFIT_KERNEL
#define TDTFIT_UNROLL
#else
#define TDTFIT_KERNEL HWY_FLATTEN HWY_NOINLINE
#define TDTFIT_UNROLL _Pragma("GCC unroll 16")
#endif

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, lane_count>;
inline constexpr std::size_t part_size = hn::MaxLanes(Tag{});
inline constexpr std::size_t part_count = lane_count / part_size;

// Runs a statement for each part `i`. A loop would be unrolled too late for GCC to keep the parts in registers.
#undef TDTFIT_EACH_PART
#if HWY_TARGET == HWY_AVX3
#define TDTFIT_EACH_PART(...) \
  if (constexpr std::size_t i = 0; true) __VA_ARGS__
#elif HWY_TARGET == HWY_AVX2
#define TDTFIT_EACH_PART(...)                         \
  if (constexpr std::size_t i = 0; true) __VA_ARGS__; \
  if (constexpr std::size_t i = 1; true) __VA_ARGS__
#else
#define TDTFIT_EACH_PART(...) TDTFIT_UNROLL for (std::size_t i = 0; i < part_count; ++i) __VA_ARGS__
#endif

struct alignas(sizeof(LaneValues)) Lanes {
  hn::Vec<Tag> part[part_count];

  Lanes() = default;
  Lanes(double value) { TDTFIT_EACH_PART(part[i] = hn::Set(Tag{}, value)); }
#if HWY_TARGET == HWY_AVX2
  // GCC makes the default copy in pieces of 16 bytes, and loading a whole register from those stalls the processor.
  Lanes(const Lanes& other) { *this = other; }
  Lanes& operator=(const Lanes& other) {
    TDTFIT_EACH_PART(part[i] = other.part[i]);
    return *this;
  }
#endif
};

struct LaneMask {
  hn::Mask<Tag> part[part_count];
};

// The body of a function that gives each part `i` of its result by `expression`.
#undef TDTFIT_BY_PARTS
#define TDTFIT_BY_PARTS(Result, expression)      \
  Result result;                                 \
  TDTFIT_EACH_PART(result.part[i] = expression); \
  return result

inline Lanes operator+(const Lanes& a, const Lanes& b) { TDTFIT_BY_PARTS(Lanes, hn::Add(a.part[i], b.part[i])); }
inline Lanes operator-(const Lanes& a, const Lanes& b) { TDTFIT_BY_PARTS(Lanes, hn::Sub(a.part[i], b.part[i])); }
inline Lanes operator*(const Lanes& a, const Lanes& b) { TDTFIT_BY_PARTS(Lanes, hn::Mul(a.part[i], b.part[i])); }
inline Lanes operator/(const Lanes& a, const Lanes& b) { TDTFIT_BY_PARTS(Lanes, hn::Div(a.part[i], b.part[i])); }
inline Lanes operator-(const Lanes& a) { TDTFIT_BY_PARTS(Lanes, hn::Neg(a.part[i])); }
inline Lanes abs(const Lanes& a) { TDTFIT_BY_PARTS(Lanes, hn::Abs(a.part[i])); }
inline Lanes sqrt(const Lanes& a) { TDTFIT_BY_PARTS(Lanes, hn::Sqrt(a.part[i])); }
inline Lanes at_least(const Lanes& a, const Lanes& b) { TDTFIT_BY_PARTS(Lanes, hn::Max(a.part[i], b.part[i])); }
inline Lanes at_most(const Lanes& a, const Lanes& b) { TDTFIT_BY_PARTS(Lanes, hn::Min(a.part[i], b.part[i])); }
inline Lanes copysign(const Lanes& a, const Lanes& b) { TDTFIT_BY_PARTS(Lanes, hn::CopySign(a.part[i], b.part[i])); }

/// a b + c, rounded once where the processor can.
inline Lanes mul_add(const Lanes& a, const Lanes& b, const Lanes& c) {
  TDTFIT_BY_PARTS(Lanes, hn::MulAdd(a.part[i], b.part[i], c.part[i]));
}

// The same functions for one double, so that an equation is written once for both.
using std::abs, std::copysign, std::exp, std::log, std::log1p, std::sqrt;
inline double at_least(double a, double b) { return std::max(a, b); }
inline double at_most(double a, double b) { return std::min(a, b); }
inline double mul_add(double a, double b, double c) { return HWY_NATIVE_FMA ? std::fma(a, b, c) : a * b + c; }

/// Whether the compiler knows that `a` is zero. Only the first lane is asked, so a constant `a` must be the same in all
/// lanes, as those of a law are.
inline bool is_constant_zero(double a) { return __builtin_constant_p(a) && a == 0; }
inline bool is_constant_zero([[maybe_unused]] const Lanes& a) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
  return is_constant_zero(a.part[0].raw[0]);
#else
  return false;
#endif
}

// A comparison with NaN is false.
inline LaneMask operator<(const Lanes& a, const Lanes& b) { TDTFIT_BY_PARTS(LaneMask, hn::Lt(a.part[i], b.part[i])); }
inline LaneMask operator>(const Lanes& a, const Lanes& b) { return b < a; }
inline LaneMask operator&(const LaneMask& a, const LaneMask& b) {
  TDTFIT_BY_PARTS(LaneMask, hn::And(a.part[i], b.part[i]));
}
inline Lanes select(const LaneMask& mask, const Lanes& yes, const Lanes& no) {
  TDTFIT_BY_PARTS(Lanes, hn::IfThenElse(mask.part[i], yes.part[i], no.part[i]));
}
inline double select(bool condition, double yes, double no) { return condition ? yes : no; }
inline std::size_t count(const LaneMask& mask) {
  std::size_t total = 0;
  TDTFIT_EACH_PART(total += hn::CountTrue(Tag{}, mask.part[i]));
  return total;
}
inline bool any(bool condition) { return condition; }
inline bool any(const LaneMask& mask) { return count(mask) > 0; }
inline bool all(const LaneMask& mask) { return count(mask) == lane_count; }

inline Lanes load(const double* from) { TDTFIT_BY_PARTS(Lanes, hn::LoadU(Tag{}, from + i * part_size)); }
inline Lanes load(const LaneValues& from) { return load(from.data()); }
inline void store(const Lanes& a, double* to) { TDTFIT_EACH_PART(hn::StoreU(a.part[i], Tag{}, to + i * part_size)); }
inline LaneValues values(const Lanes& a) {
  LaneValues result;
  store(a, result.data());
  return result;
}

/// The lower half of `a`, and then again.
inline Lanes lower_twice(const Lanes& a) {
#if HWY_MAX_BYTES >= 64
  TDTFIT_BY_PARTS(Lanes, hn::ConcatLowerLower(Tag{}, a.part[i], a.part[i]));
#else
  static_assert(part_count % 2 == 0);
  TDTFIT_BY_PARTS(Lanes, a.part[i % (part_count / 2)]);
#endif
}
/// The lower half of one, and the upper half of the other.
inline Lanes join_halves(const Lanes& lower, const Lanes& upper) {
#if HWY_MAX_BYTES >= 64
  TDTFIT_BY_PARTS(Lanes, hn::ConcatUpperLower(Tag{}, upper.part[i], lower.part[i]));
#else
  TDTFIT_BY_PARTS(Lanes, (2 * i < part_count ? lower : upper).part[i]);
#endif
}

inline double first(const Lanes& a) { return hn::GetLane(a.part[0]); }
/// In the same order on every processor: each lane of the lower half is added to its partner in the upper, and so on.
inline double sum_of(const Lanes& a) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
  const auto fold = [](auto v) HWY_ATTR {
    const hn::Half<hn::DFromV<decltype(v)>> half;
    return hn::Add(hn::LowerHalf(half, v), hn::UpperHalf(half, v));
  };
#if HWY_TARGET == HWY_AVX3
  return hn::GetLane(fold(fold(fold(a.part[0]))));
#else
  return hn::GetLane(fold(fold(hn::Add(a.part[0], a.part[1]))));
#endif
#else
  LaneValues v = values(a);
  for (std::size_t half = lane_count / 2; half > 0; half /= 2) {
    for (std::size_t i = 0; i < half; ++i) v[i] += v[half + i];
  }
  return v[0];
#endif
}
inline double largest(const Lanes& a) {
  auto result = a.part[0];
  for (const auto& one : a.part) result = hn::Max(result, one);
  return hn::GetLane(hn::MaxOfLanes(Tag{}, result));
}

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
