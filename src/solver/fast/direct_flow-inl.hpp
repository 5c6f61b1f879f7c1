// The flow stress for any load program, by integrating at every radius that is needed.

#if defined(TDTFIT_DIRECT_FLOW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_DIRECT_FLOW_INL
#undef TDTFIT_DIRECT_FLOW_INL
#else
#define TDTFIT_DIRECT_FLOW_INL
#endif

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "solver/fast/integrator-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

template <Carry carry>
class DirectFlow {
 public:
  using T = Quantity<carry>;

  /// Writes τ_Y at each radius x R and each stop to rows[radius * stride + stop].
  std::optional<Failure> profile(const Job& job, std::span<const double> radii, T* rows, std::size_t stride) {
    for (std::size_t from = 0; from < radii.size(); from += lane_count) {
      const std::size_t used = std::min(lane_count, radii.size() - from);
      LaneValues x;
      for (std::size_t lane = 0; lane < lane_count; ++lane) x[lane] = radii[from + std::min(lane, used - 1)];
      // A torque averages the errors of its radii, and weighs the inside less. A stress that is read as such does not.
      const bool averaged = carry != Carry::state && job.experiment.kind == TestKind::torsion;
      const Lanes importance = averaged ? at_least(load(x.data()), 0.1) : Lanes(3);
      Integrator<carry> integrator(job, load(x.data()), importance, Pace::own);

      T* row = rows + from * stride;
      for (const model::Leg& leg : job.path.legs) {
        if (auto failure = integrator.follow(leg, tracks_)) return failure;
        for (std::size_t lane = 0; lane < used; ++lane) sample(tracks_[lane], x[lane], leg.stops, row + lane * stride);
        row += leg.stops.size();
      }
    }
    return std::nullopt;
  }

  /// ∫ τ_Y x² dx at each stop. Panels of eight radii are halved until the yield fronts within them are resolved.
  std::optional<Failure> moment(const Job& job, std::vector<T>& total) {
    std::vector<Panel> open;
    double peak = 0;
    for (int i = first_panels; i-- > 0;) {
      const double width = (1 - job.inner()) / first_panels;
      if (auto failure = integrate(job, open.emplace_back(Panel{job.inner() + i * width, width, {}}))) return failure;
    }
    for (std::size_t stop = 0; stop < job.path.stop_count(); ++stop) {
      double sum = 0;
      for (const Panel& panel : open) sum += first(panel.moment[stop]);
      peak = std::max(peak, std::abs(sum));
    }

    total.assign(job.path.stop_count(), 0.0);
    for (int splits = 0; !open.empty(); ++splits) {
      if (splits == max_splits) return Failure{Failure::Kind::not_converged, "the yield front is too sharp to resolve"};
      const Panel whole = std::move(open.back());
      open.pop_back();
      std::array<Panel, 2> halves = {
          {{whole.start, whole.width / 2, {}}, {whole.start + whole.width / 2, whole.width / 2, {}}}};
      for (Panel& half : halves) {
        if (auto failure = integrate(job, half)) return failure;
      }
      // A front lies in one panel at a time, so the panels' errors do not add up.
      if (error_of(halves, whole) > panel_tolerance * job.accuracy * peak) {
        for (Panel& half : halves) open.push_back(std::move(half));
        continue;
      }
      for (std::size_t stop = 0; stop < total.size(); ++stop) {
        total[stop] = total[stop] + (halves[0].moment[stop] + halves[1].moment[stop]);
      }
    }
    return std::nullopt;
  }

 private:
  static constexpr int first_panels = 3;
  static constexpr int max_splits = 400;
  static constexpr double panel_tolerance = 0.15;

  struct Panel {
    double start;
    double width;
    std::vector<T> moment;
    double roughness = 0;  ///< The largest Legendre term of degree 7 in the integrand, over the stops.
  };

  std::optional<Failure> integrate(const Job& job, Panel& panel) {
    // Lobatto's rule includes both ends, where a sharp front could hide from Gauss's.
    static constexpr std::array abscissas = {1.0, 0.8717401485096066, 0.5917001814331423, 0.2092992179024789};
    static constexpr std::array weights = {1.0 / 28, 0.2107042271435061, 0.3411226924835044, 0.4124587946587039};
    LaneValues x;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      x[lane] = panel.start + panel.width / 2 * (1 + (lane % 2 == 0 ? -1 : 1) * abscissas[lane / 2]);
    }
    const std::size_t stops = job.path.stop_count();
    rows_.resize(lane_count * stops);
    LaneValues off_axis = x;
    if (x[0] == 0) off_axis[0] = x[2];  // The axis has no strain rate, and no weight.
    if (auto failure = profile(job, off_axis, rows_.data(), stops)) return failure;

    LaneValues weight;
    LaneValues ripple;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      const double scale = panel.width / 2 * x[lane] * x[lane];
      weight[lane] = scale * weights[lane / 2];
      ripple[lane] = scale * std::sqrt(weights[lane / 2] / 28) * ((lane + lane / 2) % 2 == 0 ? -1 : 1);
    }
    panel.moment.assign(stops, 0.0);
    for (std::size_t stop = 0; stop < stops; ++stop) {
      double term = 0;
      for (std::size_t lane = 0; lane < lane_count; ++lane) {
        panel.moment[stop] = mul_add(weight[lane], rows_[lane * stops + stop], panel.moment[stop]);
        term += ripple[lane] * first(rows_[lane * stops + stop]);
      }
      panel.roughness = std::max(panel.roughness, std::abs(term));
    }
    return std::nullopt;
  }

  /// Halves can agree with their whole by luck, but a front that they do not resolve always leaves them rough.
  static double error_of(const std::array<Panel, 2>& halves, const Panel& whole) {
    double error = std::max(halves[0].roughness, halves[1].roughness) / 5;
    for (std::size_t stop = 0; stop < whole.moment.size(); ++stop) {
      error = std::max(error, std::abs(first(halves[0].moment[stop] + halves[1].moment[stop] - whole.moment[stop])));
    }
    return error;
  }

  typename Integrator<carry>::Tracks tracks_;
  std::vector<T> rows_;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
