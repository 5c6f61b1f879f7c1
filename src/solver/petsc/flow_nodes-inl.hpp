// The FlowNodes of a law, with a lane for each node.

#if defined(TDTFIT_FLOW_NODES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_FLOW_NODES_INL
#undef TDTFIT_FLOW_NODES_INL
#else
#define TDTFIT_FLOW_NODES_INL
#endif

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>
#include <vector>

#include "solver/equations.hpp"
#include "solver/petsc/flow_nodes.hpp"
#include "solver/simd/law-inl.hpp"
#include "solver/simd/matrix-inl.hpp"
#include "solver/simd/node_group-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

template <class Law>
class LawNodes final : public FlowNodes {
 public:
  LawNodes(const EquationsOf<Law>& equations, std::span<const double> x)
      : material_(in_all_lanes<typename Of::Material>(equations.material)),
        x_(x.begin(), x.end()),
        groups_(whole_lanes(x.size()) / lane_count) {
    set_loading({.rate = 1});
  }

  void set_initial_state(std::span<double> y) const override {
    for (NodeGroup group(x_.size()); group; ++group) put(group, Law::initial(material_), y.data());
  }

  void begin(const model::Leg& leg, std::span<double> y) override {
    for (NodeGroup group(x_.size()); group && leg.direction != direction_; ++group) {
      put(group, Law::turn(material_, get(group, y.data())), y.data());
    }
    set_loading(leg);
  }

  TDTFIT_KERNEL void residual(std::span<const double> y, std::span<const double> y_dot, std::span<double> f) override {
    evaluate(y);
    for (NodeGroup group(x_.size()); group; ++group) {
      const Lanes x = group.get(x_.data());
      TDTFIT_UNROLL
      for (std::size_t r = 0; r < n; ++r) {
        group.put(group.get(y_dot.data(), r) - x * of(group).point.rates[r], f.data(), r);
      }
    }
  }

  TDTFIT_KERNEL void stress(std::span<const double> y, std::span<double> tau_Y,
                            std::span<double> softening) const override {
    for (NodeGroup group(x_.size()); group; ++group) {
      const Vector<n> state = get(group, y.data());
      group.put(direction_ * Law::stress(material_, state), tau_Y.data());
      if constexpr (Of::softens) {
        if (!softening.empty()) group.put(Law::softening(material_, state), softening.data());
      }
    }
  }

  void linearise(double shift, std::span<const double> y, std::span<double> entries) override {
    set_blocks(shift, y, false, entries.data());
  }

  void factor(double shift, std::span<const double> y, std::span<double> entries) override {
    set_blocks(shift, y, true, entries.data());
  }

  TDTFIT_KERNEL void eliminate(std::span<const double> entries, std::span<const double> b,
                               std::span<double> solution) const override {
    for (NodeGroup group(x_.size()); group; ++group) {
      const Vector<n> given = get(group, b.data());
      Lanes rest = group.get(b.data(), n);
      TDTFIT_UNROLL
      for (std::size_t r = 0; r < n; ++r) {
        Lanes sum = 0.0;
        TDTFIT_UNROLL
        for (std::size_t c = 0; c < n; ++c) sum = sum + group.get(entries.data(), n * r + c) * given[c];
        group.put(sum, solution.data(), r);
        rest = rest - group.get(entries.data(), n * n + r) * sum;
      }
      group.put(rest, solution.data(), n);
    }
  }

  TDTFIT_KERNEL void survey(std::span<const double> y, double growth, Survey& survey) override {
    evaluate(y);
    for (NodeGroup group(x_.size()); group; ++group) {
      const Vector<n> state = get(group, y.data());
      const auto& [loading, point] = of(group);
      group.put(point.flow, survey.flow.data());
      group.put(Of::stress_slope(material_, state, 0), survey.stress_scale.data());
      const auto [width, folds] = Law::onset(material_, state, point);
      group.put(width, survey.width.data());
      group.put(folds, survey.folds.data());
      if constexpr (Of::has_margin) group.put(Law::margin(point), survey.margin.data());
      if constexpr (requires { Law::capacity(of(group).loading, state); }) {
        group.put(Law::capacity(loading, state), survey.capacity.data());
      }
      const Lanes most_flow = growth * at_least(abs(point.flow), 1.0);
      if constexpr (requires { Law::range(material_, of(group).loading, state, of(group).point, most_flow); }) {
        const auto [lowest, highest] = Law::range(material_, loading, state, point, most_flow);
        group.put(lowest, survey.lowest.data());
        group.put(highest, survey.highest.data());
      }
    }
  }

  TDTFIT_KERNEL void tolerances(std::span<const double> y, std::span<const double> relative, double peak_stress,
                                std::span<double> allowed) override {
    // At rest the first unknown is zero, and its errors are measured against this.
    constexpr double least_size = 0.01;
    evaluate(y);
    for (NodeGroup group(x_.size()); group; ++group) {
      const Vector<n> state = get(group, y.data());
      const Lanes share = group.get(relative.data());
      Vector<n> errors = Law::sizes(material_, state, of(group).point, peak_stress);
      // A node forgets an error in its stress once it flows, so that may be as large early on as at the peak.
      const Lanes scale = Of::stress_slope(material_, state, 0);
      const Lanes in_stress = share * at_least(peak_stress, scale * at_least(abs(state[0]), least_size));
      errors[0] = in_stress / scale;
      TDTFIT_UNROLL
      for (std::size_t r = 1; r < n; ++r) errors[r] = share * errors[r];
      put(group, errors, allowed.data());
      group.put(in_stress, allowed.data(), n);
    }
  }

 private:
  using Of = Calculus<Law, Lanes>;
  using Loading = typename Law::template Loading<Lanes>;
  static constexpr std::size_t n = Of::size;

  struct Group {
    Loading loading;
    typename Of::Point point;  ///< At the state `evaluated_`.
  };

  const Group& of(const NodeGroup& group) const { return groups_[group.first() / lane_count]; }

  static Vector<n> get(const NodeGroup& group, const double* y) {
    Vector<n> state;
    TDTFIT_UNROLL
    for (std::size_t r = 0; r < n; ++r) state[r] = group.get(y, r);
    return state;
  }

  static void put(const NodeGroup& group, const Vector<n>& state, double* y) {
    TDTFIT_UNROLL
    for (std::size_t r = 0; r < n; ++r) group.put(state[r], y, r);
  }

  void set_loading(const model::Leg& leg) {
    direction_ = leg.direction;
    evaluated_.clear();
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      groups_[g].loading = by_lanes<Loading>([&](std::size_t lane) {
        const double x = x_[std::min(g * lane_count + lane, x_.size() - 1)];
        return Law::loading(leg.rate * x, leg.rate * std::max(x, model::core_fraction));
      });
    }
  }

  /// The Jacobian and the survey are asked for where the residual has just been, so this often has nothing to do.
  TDTFIT_KERNEL void evaluate(std::span<const double> y) {
    const std::span<const double> state = y.first(n * x_.size());
    if (!evaluated_.empty() && std::memcmp(state.data(), evaluated_.data(), state.size_bytes()) == 0) return;
    evaluated_.assign(state.begin(), state.end());
    for (NodeGroup group(x_.size()); group; ++group) {
      Group& nodes = groups_[group.first() / lane_count];
      nodes.point = Law::evaluate(material_, nodes.loading, get(group, y.data()));
    }
  }

  TDTFIT_KERNEL void set_blocks(double shift, std::span<const double> y, bool invert, double* entries) {
    evaluate(y);
    for (NodeGroup group(x_.size()); group; ++group) {
      const Vector<n> state = get(group, y.data());
      const auto& [loading, point] = of(group);
      Matrix<n> block = Of::jacobian(material_, loading, state, point);
      const Lanes x = group.get(x_.data());
      TDTFIT_UNROLL
      for (std::size_t r = 0; r < n; ++r) {
        TDTFIT_UNROLL
        for (std::size_t c = 0; c < n; ++c) block[r][c] = (r == c ? shift : 0) - x * block[r][c];
      }
      if (invert) block = inverse(block);
      TDTFIT_UNROLL
      for (std::size_t r = 0; r < n; ++r) {
        put(group, block[r], entries + n * r * x_.size());
        group.put(direction_ * Of::stress_slope(material_, state, r), entries, n * n + r);
      }
    }
  }

  typename Of::Material material_;
  std::vector<double> x_;
  std::vector<Group> groups_;
  std::vector<double> evaluated_;
  double direction_ = 1;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
