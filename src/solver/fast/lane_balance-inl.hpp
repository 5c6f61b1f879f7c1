// The conservative force balance on one mesh, with one lane for each of eight twists:
//
//     mass_j (y_j − x_j (γ x_j − τ_Y,j)) + G_j − G_{j+1} = 0,      y = xβ

#if defined(TDTFIT_LANE_BALANCE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_LANE_BALANCE_INL
#undef TDTFIT_LANE_BALANCE_INL
#else
#define TDTFIT_LANE_BALANCE_INL
#endif

#include <array>
#include <cstddef>
#include <numbers>
#include <vector>

#include "solver/equations.hpp"
#include "solver/section/flux_mesh.hpp"
#include "solver/simd/math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

class LaneBalance {
 public:
  void prepare(const FluxMesh& mesh, const Equations::BackStress& law) {
    mesh_ = &mesh;
    k0_ = law.k0;
    k1_ = law.k1;
    nodes_.resize(mesh.size() + 1);
    for (std::size_t j = 0; j < nodes_.size(); ++j) nodes_[j].weight = mesh.moment[j];
  }

  /// Weighs the moment by the softening at node j, given that at the node inside it.
  void soften_node(std::size_t j, const Lanes& softening, const Lanes& inside) {
    nodes_[j].weight = mesh_->moment[j] * inside + mesh_->scale * mesh_->x[j] * mesh_->x[j] * (softening - inside);
  }

  /// Sets the plastic strain that node j would have without back stress, and a first guess of τ_B.
  void load_node(std::size_t j, const Lanes& plastic_strain, const Lanes& guess) {
    nodes_[j].unstressed = mesh_->x[j] * plastic_strain;
    nodes_[j].y = mesh_->x[j] * (plastic_strain - guess);
  }

  Lanes back_stress(std::size_t j) const { return (nodes_[j].unstressed - nodes_[j].y) * (1 / mesh_->x[j]); }

  /// Newton's method, until ∫ τ_B x² dx is good to `tolerance`.
  TDTFIT_KERNEL bool solve(double tolerance, Lanes& moment) {
    for (int iteration = 0; iteration < max_iterations; ++iteration) {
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
        node.G = mul_add(node.spring, change, node.G);
        moment = mul_add(node.weight, node.G, moment);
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
    // G stays that of the moment, from the last linear step, which saves its logarithms.
    for (std::size_t j = 0; j < size(); ++j) {
      nodes_[j].spring = back_stress_point(k0_, k1_, curl(j)).stiffness * mesh_->curl[j];
    }
    for (std::size_t j = 0; j < size(); ++j) {
      nodes_[j].step = nodes_[j].weight * nodes_[j].spring - nodes_[j + 1].weight * nodes_[j + 1].spring;
    }
    solve_linear();
    std::array<Lanes, 2> slopes = {0.0, 0.0};
    for (std::size_t j = 0; j < size(); ++j) {
      const Lanes weight = nodes_[j].weight - (nodes_[j].step - (j > 0 ? nodes_[j - 1].step : 0.0));
      const auto direct = back_stress_parameter_slopes(k0_, k1_, curl(j));
      slopes = {mul_add(weight, direct[0], slopes[0]), mul_add(weight, direct[1], slopes[1])};
    }
    return slopes;
  }

  /// ∂ moment / ∂ τ_Y at node j.
  Lanes influence(std::size_t j) const { return nodes_[j].step * (-mesh_->mass[j] * mesh_->x[j]); }

  /// ∂ moment / ∂ softening at node j, at a fixed τ_Y.
  Lanes softening_influence(std::size_t j) const {
    return mesh_->scale * mesh_->x[j] * mesh_->x[j] * (nodes_[j].G - nodes_[j + 1].G);
  }

 private:
  /// G is nearly linear, so two or three iterations do. Many are needed only where k₀k₁ is close to 2.
  static constexpr int max_iterations = 60;

  /// A node with the cell inside it. One more, always zero, stands beyond the surface.
  struct Node {
    Lanes unstressed;
    Lanes y;
    Lanes G;
    Lanes spring;  ///< ∂G/∂y
    Lanes ratio;   ///< Of the elimination.
    Lanes step;
    Lanes weight;  ///< Of G in the moment.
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

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
