// Reads a Track at the stops of its leg.

#if defined(TDTFIT_SAMPLE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_SAMPLE_INL
#undef TDTFIT_SAMPLE_INL
#else
#define TDTFIT_SAMPLE_INL
#endif

#include <algorithm>
#include <cstddef>
#include <span>

#include "solver/fast/request.hpp"
#include "solver/simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

/// Writes each quantity of one lane, which belongs to the radius x R, to a row from `out` on, and zeros after it.
/// The `stops` are in surface strain. Those that lie in the same step are read a lane each.
TDTFIT_KERNEL inline void sample(const Track& track, std::size_t lane, double x, std::span<const double> stops,
                                 double* out, std::size_t stride) {
  LaneValues tail;
  std::size_t step = 0;
  for (std::size_t stop = 0; stop < stops.size();) {
    while (x * stops[stop] > track[step].end[lane] && step + 1 < track.size()) ++step;
    const double* next = &stops[stop];
    if (stop + lane_count > stops.size()) {
      TDTFIT_UNROLL
      for (std::size_t i = 0; i < lane_count; ++i) tail[i] = stops[std::min(stop + i, stops.size() - 1)];
      next = tail.data();
    }
    const Lanes travel = x * load(next);
    const Lanes t = (travel - track[step].start[lane]) * track[step].inverse_length[lane];
    const Track::Cubic* cubic = track.cubics(step);
    for (double *row = out + stop, *end = row + track.quantities() * stride; row != end; row += stride, ++cubic) {
      const Track::Cubic& power = *cubic;
      store(mul_add(mul_add(mul_add(power[3][lane], t, power[2][lane]), t, power[1][lane]), t, power[0][lane]), row);
    }
    stop += std::max<std::size_t>(1, lane_count - count(travel > track[step].end[lane]));
  }
  for (std::size_t q = 0; q < track.quantities(); ++q) store(0.0, out + q * stride + stops.size());
}

/// Walks over those steps of a track, taken together, that may hold a stop of a lane that travels `pace` times as far.
class StepsWithStops {
 public:
  StepsWithStops(const Track& track, const Lanes& pace, std::span<const double> stops)
      : track_(track), stops_(stops), fastest_(largest(pace)), slowest_(-largest(-pace)) {
    skip();
  }

  explicit operator bool() const { return step_ < track_.size() && !stops_.empty(); }
  std::size_t operator*() const { return step_; }
  void operator++() {
    ++step_;
    skip();
  }

 private:
  void skip() {
    for (; step_ < track_.size(); ++step_) {
      while (!stops_.empty() && fastest_ * stops_.front() < track_[step_].start[0]) stops_ = stops_.subspan(1);
      if (stops_.empty() || slowest_ * stops_.front() <= track_[step_].end[0] || step_ + 1 == track_.size()) return;
    }
  }

  const Track& track_;
  std::span<const double> stops_;
  double fastest_;
  double slowest_;
  std::size_t step_ = 0;
};

/// Adds `weight` times one row of a Table to another.
inline void add_row(double weight, const double* row, double* sum, std::size_t stops) {
  for (std::size_t stop = 0; stop < stops; stop += lane_count) {
    store(mul_add(weight, load(row + stop), load(sum + stop)), sum + stop);
  }
}

/// A way to get the Quantities at any radius.
class Flow {
 public:
  virtual ~Flow() = default;
  /// Writes a row for each quantity, for each radius x R in turn, from `first_row` of `table` on.
  virtual std::optional<Failure> profile(const Request& request, std::span<const double> radii, Table& table,
                                         std::size_t first_row) = 0;
};

/// Up to a lane's worth of radii from the start of `radii`. Spare lanes repeat the last.
inline LaneValues leading(std::span<const double> radii) {
  LaneValues x;
  for (std::size_t lane = 0; lane < lane_count; ++lane) x[lane] = radii[std::min(lane, radii.size() - 1)];
  return x;
}

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
