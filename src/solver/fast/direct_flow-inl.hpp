// The flow stress for any load program, by integrating at every radius that is needed.

#if defined(TDTFIT_DIRECT_FLOW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_DIRECT_FLOW_INL
#undef TDTFIT_DIRECT_FLOW_INL
#else
#define TDTFIT_DIRECT_FLOW_INL
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "solver/fast/sample-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

class DirectFlow final : public Flow {
 public:
  std::optional<Failure> profile(const Request& request, std::span<const double> radii, Table& table,
                                 std::size_t first_row) override {
    // A torque averages the errors of its radii, and weighs the inside less. A stress that is read as such does not.
    constexpr double least_importance = 0.1;
    constexpr double importance_alone = 3;
    const bool averaged = request.quantities.unknowns == 0 && request.experiment().kind == TestKind::torsion;
    for (std::size_t from = 0; from < radii.size(); from += lane_count) {
      const LaneValues x = leading(radii.subspan(from));
      const Lanes importance = averaged ? at_least(load(x), least_importance) : Lanes(importance_alone);
      const auto integrator = request.integrator(x, values(importance), Stepping::separate);
      std::size_t stop = 0;
      for (const model::Leg& leg : request.path.legs) {
        request.beat();
        if (auto failure = integrator->follow(leg, track_)) return failure;
        for (std::size_t lane = 0; lane < std::min(lane_count, radii.size() - from); ++lane) {
          double* out = table[first_row + (from + lane) * track_.quantities()] + stop;
          sample(track_, lane, x[lane], leg.stops, out, table.stride());
        }
        stop += leg.stops.size();
      }
    }
    return std::nullopt;
  }

  /// Adds ∫ τ_Y x² dx to `total`. Panels of radii are halved until the yield fronts within them are resolved.
  std::optional<Failure> add_moment(const Request& request, Table& total) {
    std::vector<Panel> open;
    double peak = 0;
    for (int i = first_panels; i-- > 0;) {
      const double width = (1 - request.inner()) / first_panels;
      if (auto failure = integrate(request, open.emplace_back(Panel{request.inner() + i * width, width})))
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
        if (auto failure = integrate(request, half)) return failure;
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
  static constexpr int first_panels = 3;
  static constexpr int max_splits = 400;
  static constexpr double panel_tolerance = 0.15;

  struct Panel {
    double start;
    double width;
    Table moment;
    double roughness = 0;  ///< The largest Legendre term of degree 7 in the integrand, over the stops.
  };

  std::optional<Failure> integrate(const Request& request, Panel& panel) {
    // Lobatto's rule includes both ends, where a sharp front could hide from Gauss's.
    static constexpr std::array abscissas = {1.0, 0.8717401485096066, 0.5917001814331423, 0.2092992179024789};
    static constexpr std::array weights = {1.0 / 28, 0.2107042271435061, 0.3411226924835044, 0.4124587946587039};
    LaneValues x;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      x[lane] = panel.start + panel.width / 2 * (1 + (lane % 2 == 0 ? -1 : 1) * abscissas[lane / 2]);
    }
    const std::size_t stops = request.path.stop_count();
    const std::size_t quantities = request.quantities.size();
    rows_.resize(lane_count * quantities, stops);
    LaneValues off_axis = x;
    if (x[0] == 0) off_axis[0] = x[2];  // The axis has no strain rate, and no weight.
    if (auto failure = profile(request, off_axis, rows_, 0)) return failure;

    LaneValues ripple;
    panel.moment.set_zero(request.quantities.of_stress(), stops);
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      const double scale = panel.width / 2 * x[lane] * x[lane];
      ripple[lane] = scale * std::sqrt(weights[lane / 2] / 28) * ((lane + lane / 2) % 2 == 0 ? -1 : 1);
      for (std::size_t q = 0; q < panel.moment.rows(); ++q) {
        add_row(scale * weights[lane / 2], rows_[lane * quantities + q], panel.moment[q], stops);
      }
    }
    for (std::size_t stop = 0; stop < stops; ++stop) {
      double term = 0;
      for (std::size_t lane = 0; lane < lane_count; ++lane) term += ripple[lane] * rows_[lane * quantities][stop];
      panel.roughness = std::max(panel.roughness, std::abs(term));
    }
    return std::nullopt;
  }

  /// Halves can agree with their whole by luck, but a front that they do not resolve always leaves them rough.
  static double error_of(const std::array<Panel, 2>& halves, const Panel& whole) {
    double error = std::max(halves[0].roughness, halves[1].roughness) / 5;
    for (std::size_t stop = 0; stop < whole.moment.stops(); ++stop) {
      error = std::max(error, std::abs(halves[0].moment[0][stop] + halves[1].moment[0][stop] - whole.moment[0][stop]));
    }
    return error;
  }

  Track track_;
  Table rows_;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
