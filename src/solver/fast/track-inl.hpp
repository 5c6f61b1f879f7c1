// What the integrator leaves behind for one radius, and how it is read.

#if defined(TDTFIT_TRACK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_TRACK_INL
#undef TDTFIT_TRACK_INL
#else
#define TDTFIT_TRACK_INL
#endif

#include <array>
#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

#include "solver/simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

/// What is recorded along with τ_Y/μ.
enum class Carry {
  nothing,
  slopes,  ///< Its derivatives by the logarithms of the seven flow parameters.
  state    ///< σ and χ.
};

/// τ_Y/μ, alone or in the first of eight lanes. All that follows the integrator is linear, so one code serves both.
template <Carry carry>
using Quantity = std::conditional_t<carry == Carry::nothing, double, Lanes>;

/// τ_Y/μ of eight consecutive quantities.
inline Lanes firsts(const double* quantities) { return load(quantities); }
inline Lanes firsts(const Lanes* quantities) { return gather(reinterpret_cast<const double*>(quantities), lane_count); }

inline Lanes with_first(const Lanes& quantity, double value) {
  static constexpr LaneValues is_first = {1};
  return select(load(is_first.data()) > 0.0, value, quantity);
}

/// A cubic in the fraction of one step.
template <class T>
struct Piece {
  std::array<T, 4> power;
  double start;  ///< In strain travelled along the leg.
  double end;
  double inverse_length;
};

template <class T>
using Track = std::vector<Piece<T>>;

/// Reads a track, which belongs to the radius x R, at stops given in surface strain.
template <class T>
TDTFIT_KERNEL void sample(const Track<T>& track, double x, std::span<const double> stops, T* out) {
  const Piece<T>* piece = track.data();
  for (const double stop : stops) {
    const double travel = x * stop;
    while (travel > piece->end && piece != &track.back()) ++piece;
    const double t = (travel - piece->start) * piece->inverse_length;
    const auto& power = piece->power;
    *out++ = mul_add(mul_add(mul_add(power[3], t, power[2]), t, power[1]), t, power[0]);
  }
}

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
