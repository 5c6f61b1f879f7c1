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

  /// ∫ τ_Y x² dx at each stop. Panels of eight Gauss radii are halved until the yield fronts within them are resolved.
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
      if (largest_change(whole, halves) > panel_tolerance * job.accuracy * peak) {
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
  };

  std::optional<Failure> integrate(const Job& job, Panel& panel) {
    static constexpr std::array abscissas = {0.1834346424956498, 0.5255324099163290, 0.7966664774136267,
                                             0.9602898564975363};
    static constexpr std::array weights = {0.3626837833783620, 0.3137066458778873, 0.2223810344533745,
                                           0.1012285362903763};
    LaneValues x;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      x[lane] = panel.start + panel.width / 2 * (1 + (lane % 2 == 0 ? -1 : 1) * abscissas[lane / 2]);
    }
    const std::size_t stops = job.path.stop_count();
    rows_.resize(lane_count * stops);
    if (auto failure = profile(job, x, rows_.data(), stops)) return failure;

    panel.moment.assign(stops, 0.0);
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      const double weight = panel.width / 2 * weights[lane / 2] * x[lane] * x[lane];
      for (std::size_t stop = 0; stop < stops; ++stop) {
        panel.moment[stop] = mul_add(weight, rows_[lane * stops + stop], panel.moment[stop]);
      }
    }
    return std::nullopt;
  }

  static double largest_change(const Panel& whole, const std::array<Panel, 2>& halves) {
    double change = 0;
    for (std::size_t stop = 0; stop < whole.moment.size(); ++stop) {
      change = std::max(change, std::abs(first(halves[0].moment[stop] + halves[1].moment[stop] - whole.moment[stop])));
    }
    return change;
  }

  typename Integrator<carry>::Tracks tracks_;
  std::vector<T> rows_;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
