// The torque of the back stress.
//
// The conservative scheme is solved on meshes of 2, 4, 8, ... cells, and extrapolated to the continuum until that stops
// changing. A thick bar is done at once, since its back stress carries next to nothing. Derivatives come from the
// adjoint, at the price of one more tridiagonal solve.

#if defined(TDTFIT_BACK_STRESS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_BACK_STRESS_INL
#undef TDTFIT_BACK_STRESS_INL
#else
#define TDTFIT_BACK_STRESS_INL
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "model/specimen/radial_mesh.hpp"
#include "solver/fast/lane_balance-inl.hpp"
#include "solver/fast/sample-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

// The error of the scheme expands in even powers of the step, so Romberg's method applies (Stoer and Bulirsch,
// Introduction to Numerical Analysis, section 3.4). With M₀ from the finest mesh, M₁ from the one before, and so on:
namespace romberg {
inline constexpr std::array order_2 = {1.0};
/// (4 M₀ − M₁)/3 cancels the term in h².
inline constexpr std::array order_4 = {4.0 / 3, -1.0 / 3};
/// 16/15 of that, less 1/15 of the same one mesh earlier, cancels h⁴ too.
inline constexpr std::array order_6 = {64.0 / 45, -20.0 / 45, 1.0 / 45};

/// How a result changed with the last mesh: its weights, less the same one mesh earlier.
template <std::size_t n>
constexpr std::array<double, n + 1> change_of(const std::array<double, n>& weights) {
  std::array<double, n + 1> change{};
  for (std::size_t i = 0; i < n; ++i) {
    change[i] += weights[i];
    change[i + 1] -= weights[i];
  }
  return change;
}
}  // namespace romberg

class BackStress {
 public:
  /// Rows after those of the stress and its slopes, in a table of moments with derivatives.
  enum ExtraRow : std::size_t { by_k0, by_k1, extra_rows };

  /// Adds ∫ τ_B x² dx to `total`, which holds the moments of the flow stress, and has the extra rows for derivatives.
  std::optional<Failure> add(const Request& request, Flow& flow, Table& total) {
    start(request, total);
    const bool few = total.stops() <= few_stops || request.path.legs.size() > 1;
    const double tolerance = mesh_tolerance * request.accuracy / (few ? few_stops_caution : 1);
    for (int cells = first_cells; cells <= max_cells; cells *= 2) {
      request.beat();
      const FluxMesh mesh = mesh_of(request, cells);
      if (auto failure = add_rows(request, mesh, flow)) return failure;
      if (!solve_level(request, mesh, total.rows())) break;
      update_peak(total);
      if (depth_ < romberg::order_4.size() || error(request, mesh) > tolerance * peak_) continue;

      // The mesh of two cells is too coarse to count in the higher order.
      add_extrapolated(depth_ > romberg::order_6.size() ? std::span<const double>(romberg::order_6) : romberg::order_4,
                       total);
      return std::nullopt;
    }
    return Failure{Failure::Kind::not_converged, "the back stress does not converge"};
  }

 private:
  static constexpr int first_cells = 2;
  /// This only keeps a solve that is going nowhere from going on.
  static constexpr int max_cells = 4096;
  // The shares of the accuracy that the mesh and Newton's method may use. The steps of the flow take the rest.
  static constexpr double mesh_tolerance = 0.25;
  static constexpr double newton_tolerance = 0.05;
  // With few twists, meshes may agree at all of them by luck. A finer mesh then costs little. In a load program, few
  // twists fall in the yield of a later leg, where the back stress is least smooth.
  static constexpr std::size_t few_stops = 2 * lane_count;
  static constexpr double few_stops_caution = 4;
  /// With fewer nodes for each free surface, the error does not yet follow its expansion.
  static constexpr std::size_t asymptotic_nodes = 16;
  // On smooth fields the last change of order 4 is 15 times its error, and that of order 6 far less. About half of
  // that margin is kept. A yield front that crosses the cells shows in the second, which is then trusted to halve.
  static constexpr double order_4_gain = 8;
  static constexpr double order_6_gain = 2;

  FluxMesh mesh_of(const Request& request, int cells) const {
    return {model::graded_mesh(request.inner(), layer_, cells),
            request.experiment().burgers_vector / request.experiment().radius};
  }

  void start(const Request& request, const Table& total) {
    strains_.clear();
    for (const model::Leg& leg : request.path.legs) {
      for (const double stop : leg.stops) strains_.push_back(leg.strain_after(stop));
    }
    strains_.resize(whole_lanes(strains_.size()));
    layer_ = boundary_layer_width(request.equations.back_stress->k1, request.experiment().burgers_vector) /
             request.experiment().radius;
    place_of_.clear();
    depth_ = 0;
    update_peak(total);
  }

  /// Whether the mesh before lacked node j. It had every other one, counted from the surface.
  bool is_new(const FluxMesh& mesh, std::size_t j) const { return depth_ == 0 || (mesh.size() - j) % 2 == 0; }

  /// Gives the new nodes their places, and gets the flow there.
  std::optional<Failure> add_rows(const Request& request, const FluxMesh& mesh, Flow& flow) {
    const std::size_t known = place_of_.size();
    std::vector<std::size_t> place_of(mesh.size());
    radii_.clear();
    for (std::size_t j = 0; j < mesh.size(); ++j) {
      place_of[j] = is_new(mesh, j) ? known + radii_.size() : place_of_[j / 2];
      if (is_new(mesh, j)) radii_.push_back(mesh.x[j]);
    }
    place_of_ = std::move(place_of);

    // There is always a second mesh, and its nodes fit in the same lanes as those of the first.
    if (depth_ == 1) return std::nullopt;
    if (depth_ == 0) {
      const FluxMesh next = mesh_of(request, 2 * first_cells);
      for (std::size_t j = next.size() % 2; j < next.size(); j += 2) radii_.push_back(next.x[j]);
    }
    flow_.resize((known + radii_.size()) * request.quantities.size(), request.path.stop_count());
    back_stress_.resize(known + radii_.size(), request.path.stop_count());
    return flow.profile(request, radii_, flow_, known * request.quantities.size());
  }

  /// One of the Quantities at node j, for the stops from `from` on.
  Lanes flow_at(const Quantities& quantities, std::size_t j, std::size_t quantity, std::size_t from) const {
    return load(flow_[place_of_[j] * quantities.size() + quantity] + from);
  }

  /// Past the last stop the table holds zeros, which must not be divided by.
  Lanes softening_at(const Quantities& quantities, std::size_t j, std::size_t from) const {
    const Lanes softening = flow_at(quantities, j, quantities.of_stress(), from);
    return select(softening > 0.0, softening, 1.0);
  }

  /// τ_B from the mesh before.
  Lanes guess(const FluxMesh& mesh, std::size_t j, std::size_t from) const {
    const auto at = [&](std::size_t node) HWY_ATTR { return load(back_stress_[place_of_[node]] + from); };
    if (depth_ == 0) return 0.0;
    return is_new(mesh, j) ? 0.5 * (at(j > 0 ? j - 1 : 1) + at(j + 1)) : at(j);
  }

  TDTFIT_KERNEL bool solve_level(const Request& request, const FluxMesh& mesh, std::size_t rows) {
    const Quantities quantities = request.quantities;
    if (levels_.size() == depth_) levels_.emplace_back();
    Table& level = levels_[depth_];
    level.resize(rows, request.path.stop_count());
    balance_.prepare(mesh, *request.equations.back_stress);
    for (std::size_t from = 0; from < strains_.size(); from += lane_count) {
      const Lanes strain = load(&strains_[from]);
      for (std::size_t j = 0; j < mesh.size(); ++j) {
        Lanes tau_Y = flow_at(quantities, j, 0, from);
        if (quantities.softening) {
          const Lanes softening = softening_at(quantities, j, from);
          tau_Y = tau_Y / softening;
          balance_.soften_node(j, softening, j > 0 ? softening_at(quantities, j - 1, from) : softening);
        }
        balance_.load_node(j, strain * mesh.x[j] - tau_Y, guess(mesh, j, from));
      }
      Lanes moment;
      if (!balance_.solve(newton_tolerance * request.accuracy * peak_, moment)) return false;
      for (std::size_t j = 0; j < mesh.size(); ++j) store(balance_.back_stress(j), back_stress_[place_of_[j]] + from);
      store(moment, level[0] + from);
      if (rows > quantities.of_stress()) store_slopes(quantities, from, level);
    }
    ++depth_;
    return true;
  }

  void store_slopes(const Quantities& quantities, std::size_t from, Table& level) {
    const std::size_t of_stress = quantities.of_stress();
    const auto slopes = balance_.solve_adjoint();
    store(slopes[by_k0], level[of_stress + by_k0] + from);
    store(slopes[by_k1], level[of_stress + by_k1] + from);

    for (std::size_t q = 1; q < of_stress; ++q) store(0.0, level[q] + from);
    const auto add_slopes = [&](const Lanes& influence, std::size_t j, std::size_t first) HWY_ATTR {
      const double* slope = flow_[place_of_[j] * quantities.size() + first] + from;
      double* sum = level[0] + from;
      for (std::size_t q = 1, stride = level.stride(); q < of_stress; ++q) {
        store(mul_add(influence, load(slope + q * stride), load(sum + q * stride)), sum + q * stride);
      }
    };
    for (std::size_t j = 0; j < place_of_.size(); ++j) {
      Lanes influence = balance_.influence(j);
      if (quantities.softening) {
        // τ_Y is the recorded stress over the softening.
        const Lanes inverse = 1.0 / softening_at(quantities, j, from);
        influence = influence * inverse;
        add_slopes(balance_.softening_influence(j) - influence * inverse * flow_at(quantities, j, 0, from), j,
                   of_stress);
      }
      add_slopes(influence, j, 0);
    }
  }

  /// The largest size, over the stops, of a weighted sum of the last meshes' results, finest first.
  double largest_of(std::span<const double> weights) const {
    Lanes result = 0.0;
    for (std::size_t from = 0; from < strains_.size(); from += lane_count) {
      Lanes sum = 0.0;
      std::size_t level = depth_;
      for (const double weight : weights) sum = mul_add(weight, load(levels_[--level][0] + from), sum);
      result = at_least(result, abs(sum));
    }
    return largest(result);
  }

  /// An estimate of the error of extrapolating from the meshes so far.
  double error(const Request& request, const FluxMesh& mesh) const {
    using namespace romberg;
    // Meshes too coarse for the boundary layer agree with each other, and all miss its share.
    const std::size_t surfaces = request.inner() > 0 ? 2 : 1;
    if (mesh.size() < asymptotic_nodes * surfaces || 1 - mesh.x[mesh.size() - 2] > layer_) {
      return largest_of(change_of(order_2)) + 2 * largest_of(order_2) * layer_ / (1 - request.inner());
    }
    return std::max(largest_of(change_of(order_4)) / order_4_gain, largest_of(change_of(order_6)) / order_6_gain);
  }

  void update_peak(const Table& total) {
    Lanes peak = std::numeric_limits<double>::min();
    for (std::size_t from = 0; from < strains_.size(); from += lane_count) {
      peak = at_least(peak, abs(load(total[0] + from) + (depth_ > 0 ? load(levels_[depth_ - 1][0] + from) : 0.0)));
    }
    peak_ = largest(peak);
  }

  void add_extrapolated(std::span<const double> weights, Table& total) const {
    for (std::size_t back = 0; back < weights.size(); ++back) {
      for (std::size_t row = 0; row < total.rows(); ++row) {
        add_row(weights[back], levels_[depth_ - 1 - back][row], total[row], total.stops());
      }
    }
  }

  LaneBalance balance_;
  std::vector<double> strains_;        ///< At the surface, for each stop, padded to whole lanes.
  std::vector<std::size_t> place_of_;  ///< Of each node in the next two. Rows are added as the mesh is refined.
  Table flow_;
  Table back_stress_;
  std::vector<double> radii_;
  std::vector<Table> levels_;
  std::size_t depth_ = 0;
  double layer_ = 0;
  double peak_ = 0;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
