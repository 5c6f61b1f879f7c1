// The torque of the flow stress, from its values at any radii.

#if defined(TDTFIT_QUADRATURE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_QUADRATURE_INL
#undef TDTFIT_QUADRATURE_INL
#else
#define TDTFIT_QUADRATURE_INL
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "solver/fast/lobatto.hpp"
#include "solver/fast/sample-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

class RadialQuadrature {
 public:
  /// Adds ∫ τ_Y x² dx to `total`. Panels of radii are halved until the yield fronts within them are resolved.
  std::optional<Failure> add_moment(const Request& request, Flow& flow, Table& total) {
    std::vector<Panel> open;
    double peak = 0;
    const int first_panels = has_lone_stops(request.path) ? cautious_panels : fewest_panels;
    for (int i = first_panels; i-- > 0;) {
      const double width = (1 - request.inner()) / first_panels;
      if (auto failure = integrate(request, flow, open.emplace_back(Panel{request.inner() + i * width, width})))
        return failure;
    }
    for (std::size_t stop = 0; stop < total.stops(); ++stop) {
      double sum = 0;
      for (const Panel& panel : open) sum += panel.moment[0][stop];
      peak = std::max(peak, std::abs(sum));
    }

    for (int splits = 0; !open.empty(); ++splits) {
      if (splits == max_splits) return Failure{Failure::Kind::not_converged, "the yield front is too sharp to resolve"};
      const Panel whole = std::move(open.back());
      open.pop_back();
      std::array<Panel, 2> halves = {
          {{whole.start, whole.width / 2}, {whole.start + whole.width / 2, whole.width / 2}}};
      for (Panel& half : halves) {
        if (auto failure = integrate(request, flow, half)) return failure;
      }
      // A front lies in one panel at a time, so the panels' errors do not add up.
      if (error_of(halves, whole) > panel_tolerance * request.accuracy * peak) {
        for (Panel& half : halves) open.push_back(std::move(half));
        continue;
      }
      for (std::size_t q = 0; q < whole.moment.rows(); ++q) {
        add_row(1, halves[1].moment[q], halves[0].moment[q], total.stops());
        add_row(1, halves[0].moment[q], total[q], total.stops());
      }
    }
    return std::nullopt;
  }

 private:
  /// Fewer would always be split.
  static constexpr int fewest_panels = 3;
  /// The peak of a yield drop can lie between two radii of a panel. It then shows at a twist nearby. Where the twists
  /// are so few or so far apart that there may be none, the panels must be so narrow that it hides only near the axis.
  static constexpr std::size_t few_stops = 2 * lane_count;
  static constexpr double wide_gap = 2.5;
  static constexpr int cautious_panels = 12;
  /// A smooth yield takes about five, and a sharp one several for each stop that its front is seen at.
  static constexpr int max_splits = 2000;
  /// The share of the accuracy that one panel may use, since a front can lie across two.
  static constexpr double panel_tolerance = 0.15;
  /// The error of the rule at an unresolved kink is commonly a fifth of its roughness, and seldom more than this.
  static constexpr double roughness_share = 0.5;

  struct Panel {
    double start;
    double width;
    Table moment;
    double roughness = 0;  ///< The largest Legendre term of degree 7 in the integrand, over the stops.
  };

  static bool has_lone_stops(const model::LoadPath& path) {
    const auto apart = [](double stop, double next) { return stop > 0 && next > wide_gap * stop; };
    return path.stop_count() <= few_stops || std::ranges::any_of(path.legs, [&](const model::Leg& leg) {
             return std::ranges::adjacent_find(leg.stops, apart) != leg.stops.end();
           });
  }

  std::optional<Failure> integrate(const Request& request, Flow& flow, Panel& panel) {
    request.beat();
    LaneValues x;
    store(mul_add(load(lobatto::nodes) + 1.0, panel.width / 2, panel.start), x.data());
    const std::size_t stops = request.path.stop_count();
    const std::size_t quantities = request.quantities.size();
    rows_.resize(lane_count * quantities, stops);
    LaneValues off_axis = x;
    if (x[0] == 0) off_axis[0] = x[1];  // The axis has no strain rate, and no weight.
    if (auto failure = flow.profile(request, off_axis, rows_, 0)) return failure;

    ripple_.set_zero(1, stops);
    panel.moment.set_zero(request.quantities.of_stress(), stops);
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      const double scale = panel.width / 2 * x[lane] * x[lane];
      add_row(scale * lobatto::ripple(lane), rows_[lane * quantities], ripple_[0], stops);
      for (std::size_t q = 0; q < panel.moment.rows(); ++q) {
        add_row(scale * lobatto::weights[lane], rows_[lane * quantities + q], panel.moment[q], stops);
      }
    }
    for (std::size_t stop = 0; stop < stops; ++stop)
      panel.roughness = std::max(panel.roughness, std::abs(ripple_[0][stop]));
    return std::nullopt;
  }

  /// Halves can agree with their whole by luck, but a front that they do not resolve always leaves them rough.
  static double error_of(const std::array<Panel, 2>& halves, const Panel& whole) {
    double error = std::max(halves[0].roughness, halves[1].roughness) * roughness_share;
    for (std::size_t stop = 0; stop < whole.moment.stops(); ++stop) {
      error = std::max(error, std::abs(halves[0].moment[0][stop] + halves[1].moment[0][stop] - whole.moment[0][stop]));
    }
    return error;
  }

  Table rows_;
  Table ripple_;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
