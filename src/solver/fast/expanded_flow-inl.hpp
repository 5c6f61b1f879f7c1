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
//
// The slopes take four of the lanes and the terms up to k = 3, so that two parameters share a pass. That commonly adds
// a fifth to the error which they have from the steps. It adds more where ν is small, as in a hot bar.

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

#include "solver/fast/sample-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

namespace expansion {

static_assert(lane_count == 8, "the nodes, the roots and the bound on the last term are those of eight lanes");

inline constexpr std::size_t half_count = lane_count / 2;

/// y = x^{1/8} of each lane. They crowd toward the surface, which carries the torque, and each half spans the section.
inline constexpr LaneValues nodes = {1, 0.96, 0.86, 0.7, 0.987, 0.917, 0.79, 0.59};

/// [lane][k]: the coefficient of y^k in the polynomial that is 1 at that lane and 0 at the others of the first `count`.
template <std::size_t count>
inline constexpr std::array<LaneValues, count> basis = [] {
  std::array<LaneValues, count> result{};
  for (std::size_t lane = 0; lane < count; ++lane) {
    LaneValues& product = result[lane] = {1};
    for (std::size_t other = 0; other < count; ++other) {
      if (other == lane) continue;
      for (std::size_t k = count; k-- > 0;) {
        product[k] = ((k > 0 ? product[k - 1] : 0) - nodes[other] * product[k]) / (nodes[lane] - nodes[other]);
      }
    }
  }
  return result;
}();

/// The coefficients of the polynomial that has these values at the first `count` nodes.
template <std::size_t count>
Lanes interpolate(const double* at_nodes) {
  static constexpr LaneValues constant_term = {1};
  // The basis is large and alternates in sign. Differences from the surface keep its rounding errors small.
  Lanes sum = load(constant_term) * at_nodes[0];
  TDTFIT_UNROLL
  for (std::size_t lane = 1; lane < count; ++lane) {
    sum = mul_add(load(basis<count>[lane]), at_nodes[lane] - at_nodes[0], sum);
  }
  return sum;
}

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

/// x^{k/8} for each k.
inline std::array<Lanes, lane_count> powers_of(const Lanes& x) {
  const Lanes half = sqrt(x);
  const Lanes quarter = sqrt(half);
  const Lanes eighth = sqrt(quarter);
  return {1.0, eighth, quarter, eighth * quarter, half, eighth * half, quarter * half, eighth * quarter * half};
}

}  // namespace expansion

class ExpandedFlow final : public Flow {
 public:
  /// False if the expansion does not hold to the accuracy asked for, which happens where ν is small.
  bool expand(const Request& request) {
    if (request.path.legs.size() > 1) return false;
    Lanes x = load(expansion::nodes);
    for (std::size_t power = 1; power < lane_count; power *= 2) x = x * x;
    LaneLeg leg = LaneLeg::at_radii(request.path.legs.front(), values(x));
    leg.goal.fill(leg.goal[0]);
    IntegratorSettings settings = request.settings(values(x), Stepping::together);
    settings.by_halves = true;
    settings.copies = 2;
    settings.quantities.slopes = (request.quantities.slopes + 1) / 2;
    if (request.equations.integrator(settings)->follow(leg, track_)) return false;

    quantities_ = request.quantities;
    recorded_ = settings.quantities;
    terms_.resize(std::max(terms_.size(), track_.size() * quantities_.size()));
    double peak = 0;
    double last = 0;
    for (std::size_t m = 0; m < track_.size(); ++m) {
      expand_step(m);
      peak = std::max(peak, std::abs(track_.cubics(m)[0][0][0]));
      last = std::max(last, std::abs(terms(m)[0][0].back()));
    }
    return last * expansion::last_term <= request.accuracy * peak;
  }

  /// Adds ∫ τ_Y x² dx to `total`.
  void add_moment(const Request& request, Table& total) const {
    add_moment(request, 1, 1, total);
    if (request.inner() > 0) add_moment(request, request.inner(), -1, total);
  }

  std::optional<Failure> profile(const Request& request, std::span<const double> radii, Table& table,
                                 std::size_t first_row) override {
    const std::vector<double>& stops = request.path.legs.front().stops;
    for (std::size_t from = 0; from < radii.size(); from += lane_count) {
      const LaneValues x = leading(radii.subspan(from));
      collapse(load(x), stops);
      for (std::size_t lane = 0; lane < std::min(lane_count, radii.size() - from); ++lane) {
        sample(collapsed_, lane, x[lane], stops, table[first_row + (from + lane) * quantities_.size()], table.stride());
      }
    }
    return std::nullopt;
  }

 private:
  static constexpr std::size_t running = Track::powers;
  /// With a lane for each k: the powers of a step's cubic, and then the running integrals up to its start.
  struct alignas(Lanes) Terms : std::array<LaneValues, running + 1> {};
  using Weights = std::array<Lanes, running + 1>;

  /// One for each quantity.
  Terms* terms(std::size_t m) { return &terms_[m * quantities_.size()]; }
  const Terms* terms(std::size_t m) const { return &terms_[m * quantities_.size()]; }

  /// What each of a step's terms adds to the integral up to Γ = `travel`, within that step, times `scale`.
  Weights weights(std::size_t m, double travel, const Lanes& scale) const {
    // The points of Gauss's rule, and then the start of the step. Half the lanes hold them, and take half the roots.
    constexpr std::size_t points = 3;
    static constexpr LaneValues places = {0.1127016653792583, 0.5, 0.8872983346207417};
    static constexpr LaneValues gauss = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    const double start = track_[m].start[0];
    const double covered = travel - start;
    const double inverse = 1 / travel;
    const Lanes ratio = lower_twice(mul_add(load(places), covered, start) * inverse);
    const expansion::Roots roots(ratio);
    const LaneValues size = values(ratio * ratio * load(gauss) * (covered * inverse));

    std::array<Lanes, Track::powers> sums = {0.0, 0.0, 0.0, 0.0};
    TDTFIT_UNROLL
    for (std::size_t i = 0; i < points; ++i) {
      const double t = places[i] * (covered * track_[m].inverse_length[0]);
      const Lanes term = roots.powers(i) * size[i];
      sums = {sums[0] + term, mul_add(t, term, sums[1]), mul_add(t * t, term, sums[2]),
              mul_add(t * t * t, term, sums[3])};
    }
    const double before = start * inverse;
    return {sums[0] * scale, sums[1] * scale, sums[2] * scale, sums[3] * scale,
            roots.powers(points) * (before * before * before) * scale};
  }

  static Lanes weigh(const Terms& terms, const Weights& weights) {
    Lanes sum = weights[running] * load(terms[running]);
    TDTFIT_UNROLL
    for (std::size_t i = 0; i < Track::powers; ++i) sum = mul_add(weights[i], load(terms[i]), sum);
    return sum;
  }

  TDTFIT_KERNEL void expand_step(std::size_t m) {
    using expansion::half_count, expansion::interpolate;
    const std::size_t quantities = quantities_.size();
    for (std::size_t group = 0; group < (quantities_.softening ? 2 : 1); ++group) {
      const Track::Cubic* cubics = track_.cubics(m) + group * recorded_.of_stress();
      Terms* out = terms(m) + group * quantities_.of_stress();
      TDTFIT_UNROLL
      for (std::size_t i = 0; i < Track::powers; ++i) {
        store(interpolate<lane_count>(cubics[0][i].data()), out[0][i].data());
        for (std::size_t p = 0; p < quantities_.slopes; ++p) {
          store(interpolate<half_count>(&cubics[1 + p / 2][i][p % 2 * half_count]), out[1 + p][i].data());
        }
      }
    }
    if (m == 0) {
      for (std::size_t q = 0; q < quantities; ++q) terms(m)[q][running] = {};
      return;
    }
    const Weights whole = weights(m - 1, track_[m].start[0], 1.0);
    for (std::size_t q = 0; q < quantities; ++q) store(weigh(terms(m - 1)[q], whole), terms(m)[q][running].data());
  }

  /// Adds `sign` times the integral from the axis to the radius x R.
  TDTFIT_KERNEL void add_moment(const Request& request, double x, double sign, Table& total) const {
    // Below this there is no strain to speak of, and its cube would underflow.
    constexpr double least_travel = 1e-100;
    const std::vector<double>& stops = request.path.legs.front().stops;
    const Lanes scale = expansion::Roots(x).powers(0) * (sign * x * x * x);
    std::size_t m = 0;
    for (std::size_t stop = 0; stop < stops.size(); ++stop) {
      const double travel = x * stops[stop];
      if (travel < least_travel) continue;
      while (travel > track_[m].end[0] && m + 1 < track_.size()) ++m;
      const Weights part = weights(m, travel, scale);
      total[0][stop] += sum_of(weigh(terms(m)[0], part));
      for (std::size_t q = 1; q < request.quantities.of_stress(); ++q) {
        // The upper half is zero.
        total[q][stop] += 0.5 * sum_of(lower_twice(weigh(terms(m)[q], part)));
      }
    }
  }

  /// The track of the radii x R, as far as it is needed at the stops, into `collapsed_`.
  TDTFIT_KERNEL void collapse(const Lanes& x, std::span<const double> stops) {
    const std::array<Lanes, lane_count> powers = expansion::powers_of(x);
    collapsed_.clear(quantities_.size());
    for (StepsWithStops steps(track_, x, stops); steps; ++steps) {
      const std::size_t m = *steps;
      const std::size_t added = collapsed_.append();
      collapsed_[added] = track_[m];
      for (std::size_t q = 0; q < quantities_.size(); ++q) {
        const bool is_slope = q != 0 && q != quantities_.of_stress();
        TDTFIT_UNROLL
        for (std::size_t i = 0; i < Track::powers; ++i) {
          const LaneValues& term = terms(m)[q][i];
          Lanes sum = term[0];
          TDTFIT_UNROLL
          for (std::size_t k = 1; k < lane_count; ++k) {
            if (k < expansion::half_count || !is_slope) sum = mul_add(powers[k], term[k], sum);
          }
          store(sum, collapsed_.cubics(added)[q][i].data());
        }
      }
    }
  }

  Quantities quantities_;
  Quantities recorded_;  // in the track, with two slopes in one
  Track track_;
  std::vector<Terms> terms_;
  Track collapsed_;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
