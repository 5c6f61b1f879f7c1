// A law as the kernels call it: with the derivatives that it leaves out, and with its structs in any number type.

#if defined(TDTFIT_LAW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_LAW_INL
#undef TDTFIT_LAW_INL
#else
#define TDTFIT_LAW_INL
#endif

#include <array>
#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "model/laws/law.hpp"
#include "solver/equations.hpp"
#include "solver/simd/dual-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

/// The members of a struct of nothing but Reals.
template <class Real, class Struct>
auto members_of(const Struct& all) {
  static_assert(std::is_standard_layout_v<Struct> && sizeof(Struct) % sizeof(Real) == 0);
  constexpr std::size_t count = sizeof(Struct) / sizeof(Real);  // NOLINT(bugprone-sizeof-expression)
  return std::span<const Real, count>(reinterpret_cast<const Real*>(&all), count);
}

template <class Struct, class Make, std::size_t... i>
Struct from_members(const Make& make, std::index_sequence<i...>) {
  // The members of nested arrays are listed flat, which clang warns of.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-braces"
  return Struct{make(i)...};
#pragma GCC diagnostic pop
}

/// The struct of Reals whose member i is `make(i)`. Unlike a copy of its bytes, this can stay in registers.
template <class Struct, class Real, class Make>
Struct from_members(const Make& make) {
  return from_members<Struct>(make, std::make_index_sequence<sizeof(Struct) / sizeof(Real)>());
}

/// The struct of lanes whose lane i is the struct of doubles `make(i)`.
template <class Wide, class Make>
Wide by_lanes(const Make& make) {
  std::array<LaneValues, sizeof(Wide) / sizeof(Lanes)> wide;
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    const auto narrow = make(lane);
    for (std::size_t i = 0; i < wide.size(); ++i) wide[i][lane] = members_of<double>(narrow)[i];
  }
  return from_members<Wide, Lanes>([&](std::size_t i) HWY_ATTR { return load(wide[i]); });
}

/// The struct of lanes with `narrow` in each lane.
template <class Wide, class Narrow>
Wide in_all_lanes(const Narrow& narrow) {
  return from_members<Wide, Lanes>([&](std::size_t i) HWY_ATTR { return Lanes(members_of<double>(narrow)[i]); });
}

/// The struct of dual numbers with these values and slopes.
template <class Result, class Real, class Struct>
Result with_slopes(const Struct& values, const Struct& slopes) {
  return from_members<Result, Dual<Real>>(
      [&](std::size_t i) HWY_ATTR { return Dual<Real>(members_of<Real>(values)[i], members_of<Real>(slopes)[i]); });
}

/// The slopes of a struct of dual numbers.
template <class Result, class Real, class Struct>
Result slopes_of(const Struct& duals) {
  return from_members<Result, Real>([&](std::size_t i) HWY_ATTR { return members_of<Dual<Real>>(duals)[i].slope; });
}

template <class Law, class Real>
struct Calculus {
  static constexpr std::size_t size = Law::unknowns.size();
  using Material = typename Law::template Material<Real>;
  using Point = typename Law::template Point<Real>;
  using State = std::array<Real, size>;
  using Jacobian = std::array<State, size>;
  /// ∂ rates/∂ ln(parameter), as [row][rate].
  using Slopes = std::array<State, Law::parameters.size()>;
  using Varied = Calculus<Law, Dual<Real>>;

  static auto vary(const Material& material, const Material& slopes) {
    return with_slopes<typename Varied::Material, Real>(material, slopes);
  }
  static auto constant(const Material& material) {
    return from_members<typename Varied::Material, Dual<Real>>(
        [&](std::size_t i) HWY_ATTR { return Dual<Real>(members_of<Real>(material)[i]); });
  }
  static auto vary(const State& state, const State& slopes) {
    return with_slopes<typename Varied::State, Real>(state, slopes);
  }
  static State slopes(const std::array<Dual<Real>, size>& state) { return slopes_of<State, Real>(state); }

  /// The state as it varies with one unknown.
  static auto along(const State& state, std::size_t unknown) {
    return from_members<typename Varied::State, Dual<Real>>(
        [&](std::size_t n) HWY_ATTR { return Dual<Real>(state[n], n == unknown ? 1.0 : 0.0); });
  }

  static Jacobian jacobian(const Material& material, const auto& loading, const State& state, const Point& point) {
    if constexpr (requires { Law::jacobian(material, loading, state, point); }) {
      return Law::jacobian(material, loading, state, point);
    } else {
      Jacobian result;
      for (std::size_t c = 0; c < size; ++c) {
        const auto rates = Law::evaluate(constant(material), loading, along(state, c)).rates;
        for (std::size_t r = 0; r < size; ++r) result[r][c] = rates[r].slope;
      }
      return result;
    }
  }

  /// Sets at least the `rows` of `result`, which must have been zero at first. `material_slopes(p)` goes with row p of
  /// them.
  static void parameter_slopes(const Material& material, const auto& loading, const State& state, const Point& point,
                               std::span<const std::size_t> rows, const auto& material_slopes, Slopes& result) {
    if constexpr (requires { Law::slopes(material, loading, state, point, result); }) {
      Law::slopes(material, loading, state, point, result);
    } else {
      for (std::size_t p = 0; p < rows.size(); ++p) {
        result[rows[p]] =
            slopes(Law::evaluate(vary(material, material_slopes(p)), loading, vary(state, State{})).rates);
      }
    }
  }

  /// ∂τ_Y/∂ unknown
  static Real stress_slope(const Material& material, const State& state, std::size_t unknown) {
    return Law::stress(constant(material), along(state, unknown)).slope;
  }

  static constexpr bool softens = requires(Material material, State state) { Law::softening(material, state); };
  static constexpr bool has_margin = requires(Point point) { Law::margin(point); };
};

/// The values as they vary with the logarithm of one.
template <class Law>
std::array<Dual<double>, Law::parameters.size()> along_parameter(std::span<const double> values, std::size_t row) {
  std::array<Dual<double>, Law::parameters.size()> varied;
  for (std::size_t i = 0; i < varied.size(); ++i) varied[i] = {values[i], i == row ? values[i] : 0};
  return varied;
}

/// d material / d ln(parameter)
template <class Law>
auto material_slopes(std::span<const double> values, const Experiment& experiment, std::size_t row) {
  const auto varied = along_parameter<Law>(values, row);
  return slopes_of<typename Law::template Material<double>, double>(
      Law::material(std::span<const Dual<double>>(varied), experiment));
}

/// Equations as the kernels of their law read them.
template <class Law>
struct EquationsOf : Equations {
  using Equations::Equations;
  using Material = typename Law::template Material<double>;

  Material material = Law::material(values, experiment);
  std::vector<Material> slopes;  ///< Of the material, for each of `varied`.
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
