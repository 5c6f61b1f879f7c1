// The flow in any load program, by integrating at a few radii and interpolating between them.
//
// At a given twist the stress has a front in the radius, where the metal is just yielding. Against z, the strain along
// a leg over that which brings the radius to yield, every radius has that front at z = 1. So at a given z the stress is
// smooth in ln r, and over a wide ring of the section it follows from the polynomial through one radius in each lane.
// Rings are halved where it does not, which is where an earlier leg left a front behind.

#if defined(TDTFIT_INTERPOLATED_FLOW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_INTERPOLATED_FLOW_INL
#undef TDTFIT_INTERPOLATED_FLOW_INL
#else
#define TDTFIT_INTERPOLATED_FLOW_INL
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "solver/fast/lobatto.hpp"
#include "solver/fast/sample-inl.hpp"
#include "solver/simd/math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

class InterpolatedFlow final : public Flow {
 public:
  /// False if it would take too many rings, or if a lane fails. That may be beyond its goal, so it proves nothing.
  bool prepare(const Request& request) {
    // Inside this radius lies too little of the torque to matter, and the stress is taken as that at its edge.
    const double core = std::cbrt(core_share * request.accuracy);
    innermost_ = std::max(request.inner(), std::min(core, outer_ring / 2));
    std::vector<std::pair<double, double>> open = {{innermost_, 1}};
    if (innermost_ < outer_ring) open = {{innermost_, outer_ring}, {outer_ring, 1}};

    used_ = 0;
    peak_ = 0;
    std::size_t cubics = 0;
    for (int attempt = 0; !open.empty(); ++attempt) {
      if (attempt == max_attempts) return false;
      if (rings_.size() == used_) rings_.emplace_back();
      Ring& ring = rings_[used_];
      std::tie(ring.inner, ring.outer) = open.back();
      open.pop_back();
      if (!integrate(request, max_cubics - cubics, ring)) return false;
      if (is_smooth(request, ring)) {
        ++used_;
        for (const Track& track : ring.tracks) cubics += track.size() * track.quantities();
        continue;
      }
      const double middle = std::sqrt(ring.inner * ring.outer);
      open.insert(open.end(), {{ring.inner, middle}, {middle, ring.outer}});
    }
    return true;
  }

  std::optional<Failure> profile(const Request& request, std::span<const double> radii, Table& table,
                                 std::size_t first_row) override {
    const auto ring_of = [&](double x) {
      std::size_t ring = 0;
      while (x < rings_[ring].inner && ring + 1 < used_) ++ring;
      return ring;
    };
    for (std::size_t from = 0, count = 0; from < radii.size(); from += count) {
      const std::size_t ring = ring_of(radii[from]);
      for (count = 1; count < lane_count && from + count < radii.size() && ring_of(radii[from + count]) == ring;)
        ++count;
      read(request, rings_[ring], radii.subspan(from, count), table, first_row + from * request.quantities.size());
    }
    return std::nullopt;
  }

 private:
  /// The first ring reaches in to here. It carries all but a hundredth of the torque, and is seldom split.
  static constexpr double outer_ring = 0.22;
  // The shares of the accuracy that the core and each ring may use. The last term overstates the error of a smooth
  // function, but not that of a kink, whose errors also add up from leg to leg.
  static constexpr double core_share = 0.05;
  static constexpr double smooth_share = 0.3;
  static constexpr double kinked_share = 0.05;
  /// By then, integrating at every radius that the quadrature asks for is as quick.
  static constexpr int max_attempts = 40;
  /// 50 MB of tracks, which only a program of hundreds of legs fills.
  static constexpr std::size_t max_cubics = 200'000;
  /// An error counts with the square of the radius. Below this, steps would be too long to be stable.
  static constexpr double least_importance = 0.01;

  struct Ring {
    double inner = 0;
    double outer = 0;
    std::vector<Track> tracks;  ///< For each leg.

    Lanes radii() const { return inner * exp((load(lobatto::nodes) + 1.0) * (std::log(outer / inner) / 2)); }
  };

  /// False if a lane fails, or if the tracks need more cubics than there is `room` for.
  static bool integrate(const Request& request, std::size_t room, Ring& ring) {
    const Lanes x = ring.radii();
    const auto integrator = request.integrator(values(at_least(x * x, least_importance)), Stepping::aligned);
    ring.tracks.resize(request.path.legs.size());
    for (std::size_t leg = 0; leg < ring.tracks.size(); ++leg) {
      request.beat();
      if (integrator->follow(LaneLeg::at_radii(request.path.legs[leg], values(x)), ring.tracks[leg])) return false;
      const std::size_t cubics = ring.tracks[leg].size() * ring.tracks[leg].quantities();
      if (cubics > room) return false;
      room -= cubics;
    }
    return true;
  }

  /// Judges the polynomials by their last two Legendre terms, at the end of each step. The surface comes first, and
  /// gives the peak.
  bool is_smooth(const Request& request, const Ring& ring) {
    // Either term can vanish by luck. The one before the last is commonly this much larger.
    constexpr double decay = 5;
    LaneValues ripple;
    for (std::size_t lane = 0; lane < lane_count; ++lane) ripple[lane] = lobatto::ripple(lane);
    double roughness = 0;
    for (const Track& track : ring.tracks) {
      for (std::size_t step = 0; step < track.size(); ++step) {
        const Track::Cubic& power = track.cubics(step)[0];
        const Lanes stress = load(power[0]) + load(power[1]) + load(power[2]) + load(power[3]);
        const Lanes terms = load(ripple) * stress;
        roughness =
            std::max({roughness, std::abs(sum_of(terms)), std::abs(sum_of(terms * load(lobatto::nodes))) / decay});
        if (ring.outer == 1) peak_ = std::max(peak_, std::abs(values(stress).back()));
      }
    }
    const double share = (std::pow(ring.outer, 3) - std::pow(ring.inner, 3)) / (1 - std::pow(request.inner(), 3));
    return roughness * share <= (holds_kink(request, ring) ? kinked_share : smooth_share) * request.accuracy * peak_;
  }

  /// Whether a leg before the last ends with its front in the ring, or within a factor of two of it.
  static bool holds_kink(const Request& request, const Ring& ring) {
    for (std::size_t leg = 0; leg + 1 < ring.tracks.size(); ++leg) {
      const Lanes z = ring.radii() * request.path.legs[leg].length / load(ring.tracks[leg].unit);
      if (any(z < 2.0) && any(z > 0.5)) return true;
    }
    return false;
  }

  /// Lagrange's basis for each of the ring's radii, at the radii `x`.
  static std::array<Lanes, lane_count> basis(const Ring& ring, const Lanes& x) {
    const Lanes place = log(x / ring.inner) * (2 / std::log(ring.outer / ring.inner)) - 1.0;
    std::array<Lanes, lane_count> result;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      Lanes product = 1.0;
      double scale = 1;
      for (std::size_t other = 0; other < lane_count; ++other) {
        if (other == lane) continue;
        product = product * (place - lobatto::nodes[other]);
        scale *= lobatto::nodes[lane] - lobatto::nodes[other];
      }
      result[lane] = product * (1 / scale);
    }
    return result;
  }

  static Lanes interpolate(const std::array<Lanes, lane_count>& weights, const LaneValues& known) {
    Lanes sum = weights[0] * known[0];
    TDTFIT_UNROLL
    for (std::size_t lane = 1; lane < lane_count; ++lane) sum = mul_add(weights[lane], known[lane], sum);
    return sum;
  }

  /// As `profile`, for up to a lane's worth of radii in one ring.
  void read(const Request& request, const Ring& ring, std::span<const double> radii, Table& table,
            std::size_t first_row) {
    const Lanes x = at_least(load(leading(radii)), innermost_);
    const auto weights = basis(ring, x);
    std::size_t stop = 0;
    for (std::size_t leg = 0; leg < ring.tracks.size(); ++leg) {
      const std::vector<double>& stops = request.path.legs[leg].stops;
      if (stops.empty()) continue;
      const Track& track = ring.tracks[leg];
      const Lanes pace = x / at_least(interpolate(weights, track.unit), std::ranges::min(track.unit) / 2);
      blend(track, weights, pace, stops);
      for (std::size_t lane = 0; lane < radii.size(); ++lane) {
        sample(blended_, lane, values(pace)[lane], stops, table[first_row + lane * track.quantities()] + stop,
               table.stride());
      }
      stop += stops.size();
    }
  }

  /// Interpolates into `blended_` those steps of a track that hold a stop of some lane, whose z is `pace` times the
  /// stop.
  TDTFIT_KERNEL void blend(const Track& track, const std::array<Lanes, lane_count>& weights, const Lanes& pace,
                           std::span<const double> stops) {
    blended_.clear(track.quantities());
    for (StepsWithStops steps(track, pace, stops); steps; ++steps) {
      const std::size_t step = *steps;
      const std::size_t added = blended_.append();
      blended_[added] = track[step];
      for (std::size_t q = 0; q < track.quantities(); ++q) {
        TDTFIT_UNROLL
        for (std::size_t i = 0; i < Track::powers; ++i) {
          store(interpolate(weights, track.cubics(step)[q][i]), blended_.cubics(added)[q][i].data());
        }
      }
    }
  }

  std::vector<Ring> rings_;  ///< From the surface in. The first `used_` are of this solve.
  std::size_t used_ = 0;
  double innermost_ = 0;
  double peak_ = 0;
  Track blended_;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
