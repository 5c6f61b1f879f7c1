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
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <utility>
#include <vector>

#include "model/equations.hpp"
#include "model/specimen/radial_mesh.hpp"
#include "solver/fast/integrator-inl.hpp"
#include "solver/fast/lane_balance-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

/// ∫ τ x² dx at each stop, with its derivatives if they are carried.
template <class T>
struct Moments {
  std::vector<T> flow;  ///< The value, and the derivatives by the flow parameters.
  std::vector<double> k0;
  std::vector<double> k1;
};

template <Carry carry>
class BackStress {
 public:
  using T = Quantity<carry>;

  /// Adds the back stress to `total`, which holds the moments of the flow stress.
  template <class Flow>
  std::optional<Failure> add(const Job& job, Flow& flow, Moments<T>& total) {
    start(job, total);
    // With few twists, meshes may agree at all of them by luck. A finer mesh then costs little.
    const double tolerance = mesh_tolerance * job.accuracy / (strains_.size() <= 2 * lane_count ? 4 : 1);
    for (int cells = 2; cells <= max_cells; cells *= 2) {
      if (job.heartbeat) job.heartbeat();
      const FluxMesh mesh(model::graded_mesh(job.inner(), layer_, cells),
                          job.experiment.burgers_vector / job.experiment.radius);
      if (auto failure = add_rows(job, mesh, flow)) return failure;
      if (!solve_level(job, mesh)) break;
      update_peak(total);
      if (depth_ < 2 || error(job, mesh) > tolerance * peak_) continue;

      add_extrapolated(&Moments<T>::flow, total);
      add_extrapolated(&Moments<T>::k0, total);
      add_extrapolated(&Moments<T>::k1, total);
      return std::nullopt;
    }
    return Failure{Failure::Kind::not_converged, "the back stress does not converge"};
  }

 private:
  static constexpr int max_cells = 4096;
  // As fractions of the accuracy asked for.
  static constexpr double mesh_tolerance = 0.25;
  static constexpr double newton_tolerance = 0.05;

  void start(const Job& job, const Moments<T>& total) {
    strains_.clear();
    for (const model::Leg& leg : job.path.legs) {
      for (const double stop : leg.stops) strains_.push_back(leg.strain_after(stop));
    }
    strains_.resize((strains_.size() + lane_count - 1) / lane_count * lane_count);
    layer_ = model::boundary_layer_width(job.parameters, job.experiment.burgers_vector) / job.experiment.radius;
    row_of_.clear();
    depth_ = 0;
    update_peak(total);
  }

  /// Whether the mesh before lacked node j. It had every other one, counted from the surface.
  bool is_new(const FluxMesh& mesh, std::size_t j) const { return depth_ == 0 || (mesh.size() - j) % 2 == 0; }

  /// Gets τ_Y at the new nodes.
  template <class Flow>
  std::optional<Failure> add_rows(const Job& job, const FluxMesh& mesh, Flow& flow) {
    const std::size_t known = row_of_.size();
    std::vector<std::size_t> row_of(mesh.size());
    radii_.clear();
    for (std::size_t j = 0; j < mesh.size(); ++j) {
      row_of[j] = is_new(mesh, j) ? known + radii_.size() : row_of_[j / 2];
      if (is_new(mesh, j)) radii_.push_back(mesh.x[j]);
    }
    row_of_ = std::move(row_of);

    const std::size_t size = mesh.size() * strains_.size();
    flow_stress_.resize(std::max(size, flow_stress_.size()));
    back_stress_.resize(flow_stress_.size());
    for (std::size_t row = known; row < mesh.size(); ++row) {
      for (std::size_t spare = job.path.stop_count(); spare < strains_.size(); ++spare) {
        flow_stress_[row * strains_.size() + spare] = 0.0;
      }
    }
    return flow.profile(job, radii_, &flow_stress_[known * strains_.size()], strains_.size());
  }

  std::size_t at(std::size_t node, std::size_t stop) const { return row_of_[node] * strains_.size() + stop; }

  /// τ_B from the mesh before.
  Lanes guess(const FluxMesh& mesh, std::size_t j, std::size_t from) const {
    if (depth_ == 0) return 0.0;
    if (!is_new(mesh, j)) return load(&back_stress_[at(j, from)]);
    return 0.5 * (load(&back_stress_[at(j > 0 ? j - 1 : 1, from)]) + load(&back_stress_[at(j + 1, from)]));
  }

  TDTFIT_KERNEL bool solve_level(const Job& job, const FluxMesh& mesh) {
    if (levels_.size() == depth_) levels_.emplace_back();
    Moments<T>& level = levels_[depth_];
    level.flow.resize(strains_.size());
    balance_.prepare(mesh, job.parameters);
    for (std::size_t from = 0; from < strains_.size(); from += lane_count) {
      const Lanes strain = load(&strains_[from]);
      for (std::size_t j = 0; j < mesh.size(); ++j) {
        balance_.load_node(j, strain * mesh.x[j] - firsts(&flow_stress_[at(j, from)]), guess(mesh, j, from));
      }
      Lanes moment;
      if (!balance_.solve(newton_tolerance * job.accuracy * peak_, moment)) return false;
      for (std::size_t j = 0; j < mesh.size(); ++j) store(balance_.back_stress(j), &back_stress_[at(j, from)]);
      if constexpr (carry == Carry::slopes) {
        store_with_slopes(moment, from, level);
      } else {
        store(moment, &level.flow[from]);
      }
    }
    ++depth_;
    return true;
  }

  void store_with_slopes(const Lanes& moment, std::size_t from, Moments<T>& level) {
    const auto [by_k0, by_k1] = balance_.solve_adjoint();
    level.k0.resize(strains_.size());
    level.k1.resize(strains_.size());
    store(by_k0, &level.k0[from]);
    store(by_k1, &level.k1[from]);

    std::array<Lanes, lane_count> sums{};
    for (std::size_t j = 0; j < row_of_.size(); ++j) {
      const LaneValues influence = values(balance_.influence(j));
      TDTFIT_UNROLL
      for (std::size_t i = 0; i < lane_count; ++i)
        sums[i] = mul_add(influence[i], flow_stress_[at(j, from + i)], sums[i]);
    }
    const LaneValues value = values(moment);
    for (std::size_t i = 0; i < lane_count; ++i) level.flow[from + i] = with_first(sums[i], value[i]);
  }

  /// The largest size, over the stops, of a weighted sum of the last meshes' results, finest first.
  double largest_of(std::initializer_list<double> weights) const {
    Lanes result = 0.0;
    for (std::size_t from = 0; from < strains_.size(); from += lane_count) {
      Lanes sum = 0.0;
      std::size_t level = depth_;
      for (const double weight : weights) sum = mul_add(weight, firsts(&levels_[--level].flow[from]), sum);
      result = at_least(result, abs(sum));
    }
    return largest(result);
  }

  /// An estimate of the error of extrapolating from the meshes so far.
  double error(const Job& job, const FluxMesh& mesh) const {
    // Meshes too coarse for the boundary layer agree with each other, and all miss its share.
    const std::size_t surfaces = job.inner() > 0 ? 2 : 1;
    if (mesh.size() < 16 * surfaces || 1 - mesh.x[mesh.size() - 2] > layer_) {
      return largest_of({1, -1}) + 2 * largest_of({1}) * layer_ / (1 - job.inner());
    }
    // How the extrapolations of order 4 and 6 last changed. On smooth fields the first is 15 times the error of order 4
    // and the second is far less. A yield front that crosses the cells shows in the second.
    return std::max(largest_of({4, -5, 1}) / 3 / 8, largest_of({64, -84, 21, -1}) / 45 / 2);
  }

  void update_peak(const Moments<T>& total) {
    peak_ = 1e-300;
    for (std::size_t stop = 0; stop < total.flow.size(); ++stop) {
      peak_ =
          std::max(peak_, std::abs(first(total.flow[stop]) + (depth_ > 0 ? first(levels_[depth_ - 1].flow[stop]) : 0)));
    }
  }

  /// Romberg's extrapolation from the last three meshes, or two.
  template <class Value>
  void add_extrapolated(std::vector<Value> Moments<T>::*part, Moments<T>& total) const {
    const std::array weights =
        depth_ > 3 ? std::array{64.0 / 45, -20.0 / 45, 1.0 / 45} : std::array{4.0 / 3, -1.0 / 3, 0.0};
    for (std::size_t back = 0; back < weights.size() && weights[back] != 0; ++back) {
      const std::vector<Value>& level = levels_[depth_ - 1 - back].*part;
      std::vector<Value>& sum = total.*part;
      for (std::size_t stop = 0; stop < sum.size(); ++stop) sum[stop] = mul_add(weights[back], level[stop], sum[stop]);
    }
  }

  LaneBalance balance_;
  std::vector<double> strains_;      ///< At the surface, for each stop, padded to whole lanes.
  std::vector<std::size_t> row_of_;  ///< For each node. Rows are added as the mesh is refined.
  std::vector<T> flow_stress_;       ///< [row][stop]
  std::vector<double> back_stress_;  ///< [row][stop]
  std::vector<double> radii_;
  std::vector<Moments<T>> levels_;
  std::size_t depth_ = 0;
  double layer_ = 0;
  double peak_ = 0;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
