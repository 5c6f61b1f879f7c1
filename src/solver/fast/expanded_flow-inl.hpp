// The flow stress for twisting at one rate, from a single pass of the integrator.
//
// At a given strain, radii differ only in their strain rate, and τ_Y varies with its logarithm. So eight lanes give
//
//     τ_Y(γ, x) = Σ_k c_k(γ) x^{k/8}
//
// for every radius x R. With Γ the surface strain, the torque then needs only eight running integrals along γ:
//
//     ∫ τ_Y(Γx, x) x² dx = Σ_k ∫ c_k(γ) (γ/Γ)^{2 + k/8} dγ/Γ
//
// They follow the integrator's own steps, which already resolve the yield point.

#if defined(TDTFIT_EXPANDED_FLOW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_EXPANDED_FLOW_INL
#undef TDTFIT_EXPANDED_FLOW_INL
#else
#define TDTFIT_EXPANDED_FLOW_INL
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "solver/fast/integrator-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

namespace expansion {

/// y = x^{1/8} of each lane. They crowd toward the surface, which carries the torque.
inline constexpr LaneValues nodes = {1, 0.987, 0.96, 0.917, 0.86, 0.79, 0.7, 0.59};

/// [lane][k]: the coefficient of y^k in the polynomial that is 1 at that lane and 0 at the others.
inline constexpr std::array<LaneValues, lane_count> basis = [] {
  std::array<LaneValues, lane_count> result{};
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    LaneValues& product = result[lane] = {1};
    for (std::size_t other = 0; other < lane_count; ++other) {
      if (other == lane) continue;
      for (std::size_t k = lane_count; k-- > 0;) {
        product[k] = ((k > 0 ? product[k - 1] : 0) - nodes[other] * product[k]) / (nodes[lane] - nodes[other]);
      }
    }
  }
  return result;
}();

/// What the last term, c_7 = 1, adds to the polynomial through the outer seven lanes: a bound on its mean size,
/// weighted by x².
inline constexpr double last_term = 2e-8;

/// x^{1/8}, x^{1/4} and x^{1/2} of each lane of x, from which x^{k/8} follows by the bits of k.
class Roots {
 public:
  explicit Roots(const Lanes& x) {
    const Lanes half = sqrt(x);
    const Lanes quarter = sqrt(half);
    store(half, half_.data());
    store(quarter, quarter_.data());
    store(sqrt(quarter), eighth_.data());
  }

  /// x^{k/8} in lane k, for the x in lane `i`.
  Lanes powers(std::size_t i) const {
    static constexpr std::array<LaneValues, 3> bits = {
        {{0, 1, 0, 1, 0, 1, 0, 1}, {0, 0, 1, 1, 0, 0, 1, 1}, {0, 0, 0, 0, 1, 1, 1, 1}}};
    return select(load(bits[0].data()) > 0.0, eighth_[i], 1.0) * select(load(bits[1].data()) > 0.0, quarter_[i], 1.0) *
           select(load(bits[2].data()) > 0.0, half_[i], 1.0);
  }

 private:
  LaneValues half_;
  LaneValues quarter_;
  LaneValues eighth_;
};

}  // namespace expansion

template <Carry carry>
class ExpandedFlow {
 public:
  using T = Quantity<carry>;

  /// False if the expansion does not hold to the accuracy asked for, which happens where ν is small.
  bool expand(const Job& job) {
    Lanes x = load(expansion::nodes.data());
    for (int squaring = 0; squaring < 3; ++squaring) x = x * x;
    Integrator<carry> integrator(job, x, x, Pace::together);
    if (job.path.legs.size() > 1 || integrator.follow(job.path.legs.front(), tracks_)) return false;

    terms_.resize(tracks_[0].size());
    double peak = 0;
    double last = 0;
    for (std::size_t m = 0; m < terms_.size(); ++m) {
      expand_step(m);
      peak = std::max(peak, std::abs(first(tracks_[0][m].power[0])));
      last = std::max(last, std::abs(first(terms_[m][0].back())));
    }
    return last * expansion::last_term <= job.accuracy * peak;
  }

  /// ∫ τ_Y x² dx at each stop.
  void moment(const Job& job, std::vector<T>& total) const {
    const std::vector<double>& stops = job.path.legs.front().stops;
    total.assign(stops.size(), 0.0);
    add_moment(1, 1, stops, total);
    if (job.inner() > 0) add_moment(job.inner(), -1, stops, total);
  }

  /// Writes τ_Y at each radius x R and each stop to rows[radius * stride + stop].
  std::optional<Failure> profile(const Job& job, std::span<const double> radii, T* rows, std::size_t stride) {
    const std::vector<double>& stops = job.path.legs.front().stops;
    for (std::size_t j = 0; j < radii.size(); ++j) {
      collapse(radii[j], radii[j] * stops.back());
      sample(collapsed_, radii[j], stops, rows + j * stride);
    }
    return std::nullopt;
  }

 private:
  using Terms = std::array<T, lane_count>;  // [k]
  // The four powers of a step's cubic, and the running integrals up to its start.
  using StepTerms = std::array<Terms, 5>;
  using Weights = std::array<LaneValues, 5>;

  /// What each of a step's terms adds to the integral up to Γ = `travel`, within that step, times `scale`.
  Weights weights(std::size_t m, double travel, const Lanes& scale) const {
    // Three Gauss points, and the start of the step.
    static constexpr LaneValues places = {0.1127016653792583, 0.5, 0.8872983346207417};
    static constexpr LaneValues gauss = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    const Piece<T>& piece = tracks_[0][m];
    const double covered = travel - piece.start;
    const double inverse = 1 / travel;
    const Lanes ratio = mul_add(load(places.data()), covered, piece.start) * inverse;
    const expansion::Roots roots(ratio);
    const LaneValues size = values(ratio * ratio * load(gauss.data()) * (covered * inverse));

    std::array<Lanes, 4> sums = {0.0, 0.0, 0.0, 0.0};
    TDTFIT_UNROLL
    for (std::size_t i = 0; i < 3; ++i) {
      const double t = places[i] * (covered * piece.inverse_length);
      const Lanes term = roots.powers(i) * size[i];
      sums = {sums[0] + term, mul_add(t, term, sums[1]), mul_add(t * t, term, sums[2]),
              mul_add(t * t * t, term, sums[3])};
    }
    const double before = piece.start * inverse;
    return {values(sums[0] * scale), values(sums[1] * scale), values(sums[2] * scale), values(sums[3] * scale),
            values(roots.powers(3) * (before * before * before) * scale)};
  }

  static T weigh(const StepTerms& terms, const Weights& weights, std::size_t k) {
    T sum = weights[4][k] * terms[4][k];
    TDTFIT_UNROLL
    for (std::size_t i = 0; i < 4; ++i) sum = mul_add(weights[i][k], terms[i][k], sum);
    return sum;
  }

  TDTFIT_KERNEL void expand_step(std::size_t m) {
    for (std::size_t i = 0; i < 4; ++i) {
      // The basis is large and alternates in sign. Differences from the surface keep its rounding errors small.
      const T surface = tracks_[0][m].power[i];
      Terms terms = {surface, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0};
      for (std::size_t lane = 1; lane < lane_count; ++lane) {
        const T difference = tracks_[lane][m].power[i] - surface;
        TDTFIT_UNROLL
        for (std::size_t k = 0; k < lane_count; ++k)
          terms[k] = mul_add(expansion::basis[lane][k], difference, terms[k]);
      }
      terms_[m][i] = terms;
    }
    if (m == 0) {
      for (T& integral : terms_[0][4]) integral = 0.0;
      return;
    }
    const Weights whole = weights(m - 1, tracks_[0][m].start, 1.0);
    for (std::size_t k = 0; k < lane_count; ++k) terms_[m][4][k] = weigh(terms_[m - 1], whole, k);
  }

  /// Adds `sign` times the integral from the axis to the radius x R.
  TDTFIT_KERNEL void add_moment(double x, double sign, std::span<const double> stops, std::vector<T>& total) const {
    const Lanes scale = expansion::Roots(x).powers(0) * (sign * x * x * x);
    std::size_t m = 0;
    for (std::size_t stop = 0; stop < stops.size(); ++stop) {
      const double travel = x * stops[stop];
      if (travel < 1e-100) continue;
      while (travel > tracks_[0][m].end && m + 1 < terms_.size()) ++m;
      const Weights part = weights(m, travel, scale);
      T sum = 0.0;
      TDTFIT_UNROLL
      for (std::size_t k = 0; k < lane_count; ++k) sum = sum + weigh(terms_[m], part, k);
      total[stop] = total[stop] + sum;
    }
  }

  /// The track of the radius x R as far as `travel`, into `collapsed_`.
  TDTFIT_KERNEL void collapse(double x, double travel) {
    const LaneValues powers = values(expansion::Roots(x).powers(0));
    collapsed_.resize(terms_.size());
    for (std::size_t m = 0; m < terms_.size(); ++m) {
      Piece<T>& piece = collapsed_[m] = tracks_[0][m];
      TDTFIT_UNROLL
      for (std::size_t i = 0; i < 4; ++i) {
        T sum = terms_[m][i][0];
        TDTFIT_UNROLL
        for (std::size_t k = 1; k < lane_count; ++k) sum = mul_add(powers[k], terms_[m][i][k], sum);
        piece.power[i] = sum;
      }
      if (piece.end >= travel) break;
    }
  }

  typename Integrator<carry>::Tracks tracks_;
  std::vector<StepTerms> terms_;
  Track<T> collapsed_;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
