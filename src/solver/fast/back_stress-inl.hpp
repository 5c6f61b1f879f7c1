// The torque of the back stress, with one lane for each of eight twists.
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
#include <numbers>
#include <optional>
#include <vector>

#include "model/equations.hpp"
#include "model/radial_mesh.hpp"
#include "solver/fast/integrator-inl.hpp"
#include "solver/flux_mesh.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

/// ∫ τ x² dx at each stop, with its derivatives if they are carried.
template <class T>
struct Moments {
  std::vector<T> flow;  ///< The value, and the derivatives by the flow parameters.
  std::vector<double> k0;
  std::vector<double> k1;
};

/// The force balance on one mesh, for eight twists:  mass_j (y_j − x_j (γ x_j − τ_Y,j)) + G_j − G_{j+1} = 0.
class LaneBalance {
 public:
  void prepare(const FluxMesh& mesh, const Parameters& parameters) {
    mesh_ = &mesh;
    k0_ = parameters[Parameter::k0];
    k1_ = parameters[Parameter::k1];
    nodes_.resize(mesh.size() + 1);
  }

  /// Sets the plastic strain that node j would have without back stress. It is the first guess too.
  void load_node(std::size_t j, const Lanes& plastic_strain) {
    nodes_[j].y = nodes_[j].unstressed = mesh_->x[j] * plastic_strain;
  }

  /// Newton's method, until ∫ τ_B x² dx is good to `tolerance`.
  TDTFIT_KERNEL bool solve(double tolerance, Lanes& moment) {
    for (int iteration = 0; iteration < 60; ++iteration) {
      linearise();
      for (std::size_t j = 0; j < size(); ++j) {
        Node& node = nodes_[j];
        node.step = mul_add(mesh_->mass[j], node.unstressed - node.y, nodes_[j + 1].G - node.G);
      }
      solve_linear();

      moment = 0.0;
      Lanes curvature = 0.0;
      Lanes inside = 0.0;
      for (std::size_t j = 0; j < size(); ++j) {
        Node& node = nodes_[j];
        const Lanes change = node.step - inside;
        inside = node.step;
        node.y = node.y + node.step;
        moment = mul_add(mesh_->moment[j], mul_add(node.spring, change, node.G), moment);
        // What the linear step misses of G is about 4π ((c(∞) − c) Δξ)².
        const Lanes missed = (k1_ * 0.25 * std::numbers::inv_pi * mesh_->curl[j] - node.spring) * change;
        curvature = mul_add(4 * std::numbers::pi * mesh_->moment[j], missed * missed, curvature);
      }
      if (all(curvature < tolerance)) return true;
    }
    return false;
  }

  /// Solves the adjoint problem, which gives the derivatives of the moment by ln k₀ and ln k₁, and for `influence`.
  TDTFIT_KERNEL std::array<Lanes, 2> solve_adjoint() {
    linearise();
    for (std::size_t j = 0; j < size(); ++j) {
      nodes_[j].step = mesh_->moment[j] * nodes_[j].spring - mesh_->moment[j + 1] * nodes_[j + 1].spring;
    }
    solve_linear();
    std::array<Lanes, 2> slopes = {0.0, 0.0};
    for (std::size_t j = 0; j < size(); ++j) {
      const Lanes weight = mesh_->moment[j] - (nodes_[j].step - (j > 0 ? nodes_[j - 1].step : 0.0));
      const auto direct = back_stress_parameter_slopes(k0_, k1_, curl(j));
      slopes = {mul_add(weight, direct[0], slopes[0]), mul_add(weight, direct[1], slopes[1])};
    }
    return slopes;
  }

  /// ∂ moment / ∂ τ_Y at node j.
  Lanes influence(std::size_t j) const { return nodes_[j].step * (-mesh_->mass[j] * mesh_->x[j]); }

 private:
  /// A node with the cell inside it. One more, always zero, stands beyond the surface.
  struct Node {
    Lanes unstressed;
    Lanes y;
    Lanes G;
    Lanes spring;  ///< ∂G/∂y
    Lanes ratio;   ///< Of the elimination.
    Lanes step;
  };

  std::size_t size() const { return mesh_->size(); }
  Lanes curl(std::size_t j) const { return mesh_->curl[j] * (nodes_[j].y - (j > 0 ? nodes_[j - 1].y : 0.0)); }

  void linearise() {
    for (std::size_t j = 0; j < size(); ++j) {
      const auto point = back_stress_point(k0_, k1_, curl(j));
      nodes_[j].G = point.G;
      nodes_[j].spring = point.stiffness * mesh_->curl[j];
    }
    nodes_.back().G = nodes_.back().spring = 0.0;
  }

  /// Replaces `step` by the solution of the symmetric tridiagonal system that has it as right-hand side.
  void solve_linear() {
    Lanes ratio = 0.0;
    Lanes carried = 0.0;
    for (std::size_t j = 0; j < size(); ++j) {
      Node& node = nodes_[j];
      const Lanes& outside = nodes_[j + 1].spring;
      const Lanes inverse = 1.0 / mul_add(-node.spring, ratio, mesh_->mass[j] + node.spring + outside);
      ratio = node.ratio = outside * inverse;
      carried = node.step = mul_add(node.spring, carried, node.step) * inverse;
    }
    for (std::size_t j = size() - 1; j-- > 0;)
      carried = nodes_[j].step = mul_add(nodes_[j].ratio, carried, nodes_[j].step);
  }

  const FluxMesh* mesh_ = nullptr;
  double k0_ = 0;
  double k1_ = 0;
  std::vector<Node> nodes_;
};

template <Carry carry>
class BackStress {
 public:
  using T = Quantity<carry>;

  /// Adds the back stress to `total`, which holds the moments of the flow stress.
  template <class Flow>
  std::optional<Failure> add(const Job& job, Flow& flow, Moments<T>& total) {
    start(job, total);
    const double layer =
        model::boundary_layer_width(job.parameters, job.experiment.burgers_vector) / job.experiment.radius;
    for (int cells = 2; cells <= max_cells; cells *= 2) {
      if (job.heartbeat) job.heartbeat();
      const FluxMesh mesh(model::graded_mesh(job.inner(), layer, cells),
                          job.experiment.burgers_vector / job.experiment.radius);
      if (auto failure = add_rows(job, mesh, flow)) return failure;
      if (!solve_level(job, mesh)) break;
      if (!settled(job, total)) continue;

      add_extrapolated(levels_[depth_ - 1].flow, levels_[depth_ - 2].flow, total.flow);
      add_extrapolated(levels_[depth_ - 1].k0, levels_[depth_ - 2].k0, total.k0);
      add_extrapolated(levels_[depth_ - 1].k1, levels_[depth_ - 2].k1, total.k1);
      return std::nullopt;
    }
    return Failure{Failure::Kind::not_converged, "the back stress does not converge"};
  }

 private:
  static constexpr int max_cells = 4096;
  // As fractions of the accuracy asked for.
  static constexpr double mesh_tolerance = 0.25;
  static constexpr double newton_tolerance = 0.02;

  void start(const Job& job, const Moments<T>& total) {
    strains_.clear();
    for (const model::Leg& leg : job.path.legs) {
      for (const double stop : leg.stops) strains_.push_back(leg.strain_after(stop));
    }
    strains_.resize((strains_.size() + lane_count - 1) / lane_count * lane_count);
    row_of_.clear();
    depth_ = 0;
    peak_ = 1e-300;
    for (const T& moment : total.flow) peak_ = std::max(peak_, std::abs(first(moment)));
  }

  /// Gets τ_Y at the nodes that the mesh before did not have: every other one, counted from the surface.
  template <class Flow>
  std::optional<Failure> add_rows(const Job& job, const FluxMesh& mesh, Flow& flow) {
    const std::size_t known = row_of_.size();
    std::vector<std::size_t> row_of(mesh.size());
    std::vector<double> radii;
    for (std::size_t j = 0; j < mesh.size(); ++j) {
      const bool old = known > 0 && (mesh.size() - j) % 2 == 1;
      row_of[j] = old ? row_of_[j / 2] : known + radii.size();
      if (!old) radii.push_back(mesh.x[j]);
    }
    row_of_ = std::move(row_of);

    const std::size_t stride = strains_.size();
    if (rows_.size() < mesh.size() * stride) rows_.resize(mesh.size() * stride);
    for (std::size_t row = known; row < mesh.size(); ++row) {
      for (std::size_t spare = job.path.stop_count(); spare < stride; ++spare) rows_[row * stride + spare] = 0.0;
    }
    return flow.profile(job, radii, &rows_[known * stride], stride);
  }

  const T* stresses(std::size_t node, std::size_t stop) const { return &rows_[row_of_[node] * strains_.size() + stop]; }

  bool solve_level(const Job& job, const FluxMesh& mesh) {
    if (levels_.size() < ++depth_) levels_.emplace_back();
    Moments<T>& level = levels_[depth_ - 1];
    level.flow.resize(strains_.size());
    balance_.prepare(mesh, job.parameters);
    for (std::size_t from = 0; from < strains_.size(); from += lane_count) {
      const Lanes strain = load(&strains_[from]);
      for (std::size_t j = 0; j < mesh.size(); ++j)
        balance_.load_node(j, strain * mesh.x[j] - firsts(stresses(j, from)));
      Lanes moment;
      if (!balance_.solve(newton_tolerance * job.accuracy * peak_, moment)) return false;
      if constexpr (carry == Carry::slopes) {
        store_with_slopes(moment, from, level);
      } else {
        store(moment, &level.flow[from]);
      }
    }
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
      for (std::size_t i = 0; i < lane_count; ++i) sums[i] = mul_add(influence[i], stresses(j, from)[i], sums[i]);
    }
    const LaneValues value = values(moment);
    for (std::size_t i = 0; i < lane_count; ++i) level.flow[from + i] = with_first(sums[i], value[i]);
  }

  /// Whether the last extrapolation is within the tolerance. Also updates the peak.
  bool settled(const Job& job, const Moments<T>& total) {
    if (depth_ < 2) return false;
    double second_order = 0;
    double fourth_order = 0;
    double peak = 1e-300;
    for (std::size_t stop = 0; stop < total.flow.size(); ++stop) {
      const double fine = first(levels_[depth_ - 1].flow[stop]);
      const double coarse = first(levels_[depth_ - 2].flow[stop]);
      const double coarser = depth_ > 2 ? first(levels_[depth_ - 3].flow[stop]) : 0;
      peak = std::max(peak, std::abs(first(total.flow[stop]) + fine));
      second_order = std::max(second_order, std::abs(fine - coarse));
      fourth_order = std::max(fourth_order, std::abs(4 * fine - 5 * coarse + coarser) / 3);
    }
    peak_ = peak;
    // Extrapolations on smooth fields differ by 15 times the error, but a yield front is not smooth.
    return std::min(second_order, fourth_order / 4) <= mesh_tolerance * job.accuracy * peak;
  }

  template <class Value>
  static void add_extrapolated(const std::vector<Value>& fine, const std::vector<Value>& coarse,
                               std::vector<Value>& total) {
    for (std::size_t stop = 0; stop < total.size(); ++stop) {
      total[stop] = total[stop] + mul_add(1.0 / 3, fine[stop] - coarse[stop], fine[stop]);
    }
  }

  LaneBalance balance_;
  std::vector<double> strains_;  ///< At the surface, for each stop, padded to whole lanes.
  std::vector<T> rows_;          ///< τ_Y for [row][stop]
  std::vector<std::size_t> row_of_;
  std::vector<Moments<T>> levels_;
  std::size_t depth_ = 0;
  double peak_ = 0;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
