// Turns the type of a law into Equations, which every solver can solve.
//
// Highway compiles this file once for each instruction set: include it after <hwy/foreach_target.h>, as tdt_law.cpp
// does.

#if defined(TDTFIT_BIND_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_BIND_INL
#undef TDTFIT_BIND_INL
#else
#define TDTFIT_BIND_INL
#endif

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "solver/equations.hpp"
#include "solver/fast/integrator-inl.hpp"
#include "solver/petsc/flow_nodes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

template <class Law>
class LawEquations final : public EquationsOf<Law> {
 public:
  using Equations::back_stress, Equations::error_growth, Equations::experiment, Equations::modulus,
      Equations::modulus_slopes, Equations::softens, Equations::unknowns, Equations::values, Equations::varied;

  LawEquations(const Experiment& test, std::span<const double> parameter_values, bool derivatives)
      : EquationsOf<Law>(test, parameter_values) {
    unknowns = Law::unknowns;
    if constexpr (k0_row < Law::parameters.size())
      back_stress = {values[k0_row], values[k0_row + 1], k0_row, k0_row + 1};
    if constexpr (has_modulus) modulus = Law::modulus(values, test);
    if constexpr (Calculus<Law, double>::softens) softens = Law::softens(values);
    if constexpr (requires { Law::error_growth(values); }) error_growth = Law::error_growth(values);
    if (derivatives) find_dependence();
  }

  std::optional<Failure> check(const model::LoadPath& path) const override {
    if constexpr (requires { Law::check(values, experiment, path); }) return Law::check(values, experiment, path);
    return std::nullopt;
  }

  bool stays_in_range(const model::LoadPath& path) const override {
    if constexpr (has_margin) return Law::stays_in_range(values, experiment, path);
    return true;
  }

  Failure out_of_range() const override {
    if constexpr (has_margin) return Law::out_of_range();
    return {Failure::Kind::infeasible, "the law is not defined there"};
  }

  Failure collapse() const override {
    if constexpr (requires { Law::collapse(); }) return Law::collapse();
    return {Failure::Kind::unstable, "the stress collapses"};
  }

  void describe(std::span<const double> state, RadialFields& fields) const override {
    std::array<double, Law::unknowns.size()> node;
    if constexpr (requires { Law::describe(node, experiment, fields); }) {
      const std::size_t count = state.size() / node.size();
      for (std::size_t j = 0; j < count; ++j) {
        for (std::size_t i = 0; i < node.size(); ++i) node[i] = state[i * count + j];
        Law::describe(node, experiment, fields);
      }
    }
  }

  std::unique_ptr<Integrator> integrator(const IntegratorSettings& settings) const override {
    return std::make_unique<LawIntegrator<Law>>(settings);
  }

  std::unique_ptr<FlowNodes> nodes(std::span<const double> x) const override {
    return std::make_unique<LawNodes<Law>>(*this, x);
  }

 private:
  static constexpr bool has_margin = Calculus<Law, double>::has_margin;
  static constexpr bool has_modulus = requires(std::span<const double> all, Experiment test) {
    Law::modulus(all, test);
  };
  static constexpr std::size_t k0_row =
      std::ranges::find(Law::parameters, model::Role::back_stress, &model::ParameterSpec::role) -
      Law::parameters.begin();

  static_assert(k0_row == Law::parameters.size() || Law::parameters[k0_row + 1].role == model::Role::back_stress,
                "k1 must follow k0");

  /// A term that is off has no slope in its logarithm, so it costs nothing.
  void find_dependence() {
    varied.reserve(values.size());
    this->slopes.reserve(values.size());
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (values[row] == 0 || Law::parameters[row].role == model::Role::back_stress) continue;
      const auto by_row = material_slopes<Law>(values, experiment, row);
      if (std::ranges::any_of(members_of<double>(by_row), [](double slope) { return slope != 0; })) {
        varied.push_back(row);
        this->slopes.push_back(by_row);
      }
      if constexpr (has_modulus) {
        const auto along = along_parameter<Law>(values, row);
        const double slope = relative_slope(Law::modulus(std::span<const Dual<double>>(along), experiment));
        if (slope == 0) continue;
        modulus_slopes.resize(values.size());
        modulus_slopes[row] = slope;
      }
    }
  }
};

/// The `bind` of a solver::Law, for one instruction set.
template <class Law>
std::unique_ptr<Equations> bind_law(const Experiment& experiment, std::span<const double> values, bool derivatives) {
  return std::make_unique<LawEquations<Law>>(experiment, values, derivatives);
}

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
