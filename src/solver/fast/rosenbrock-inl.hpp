// One step of the Rosenbrock method RODAS (Hairer and Wanner, Solving Ordinary Differential Equations II, sections IV.7
// and VI.4), and the exact derivative of that step. The method is of order 4, stiffly accurate, and needs no Newton
// iteration, so all lanes do the same work.

#if defined(TDTFIT_ROSENBROCK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_ROSENBROCK_INL
#undef TDTFIT_ROSENBROCK_INL
#else
#define TDTFIT_ROSENBROCK_INL
#endif

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>

#include "solver/fast/integrator.hpp"
#include "solver/simd/law-inl.hpp"
#include "solver/simd/matrix-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

// The coefficients of their code RODAS, in the form  (1/(γh) − J) k_i = f(y + Σ a_ij k_j) + Σ c_ij k_j / h
namespace rodas {
inline constexpr std::size_t stages = 6;
inline constexpr double inverse_gamma = 4;
inline constexpr double a[stages][stages - 1] = {
    {},
    {1.544},
    {0.9466785280815826, 0.2557011698983284},
    {3.314825187068521, 2.896124015972201, 0.9986419139977817},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1}};
inline constexpr double c[stages][stages - 1] = {
    {},
    {-5.6688},
    {-2.430093356833875, -0.2063599157091915},
    {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
    {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
    {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054}};
// Within the step, y(t) = (1 − t) y(0) + t y(1) + t (1 − t) Σ (dense_0j + t dense_1j) k_j
inline constexpr double dense[2][stages - 1] = {
    {10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662},
    {-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872}};
}  // namespace rodas

/// The course of n unknowns over one step, or of their derivatives.
template <std::size_t n>
struct Stages {
  Vector<n> start;
  std::array<Vector<n>, rodas::stages> k;  ///< The last is also the estimate of the error.
  Vector<n> end;
  Vector<n> kept;  ///< An earlier start.

  /// `base` + Σ weights_j k_j over the first `count` stages.
  Vector<n> add(const Vector<n>& base, const auto* weights, std::size_t count) const {
    Vector<n> sum;
    TDTFIT_UNROLL
    for (std::size_t i = 0; i < n; ++i) {
      sum[i] = base[i];
      TDTFIT_UNROLL
      for (std::size_t j = 0; j < count; ++j) sum[i] = mul_add(weights[j], k[j][i], sum[i]);
    }
    return sum;
  }

  Vector<n> argument(std::size_t stage) const { return add(start, rodas::a[stage], stage); }
  /// The same while the step is being taken. The method is stiffly accurate, so `end` then holds that of the last
  /// stage.
  Vector<n> next_argument(std::size_t stage) const {
    return stage + 1 < rodas::stages ? argument(stage) : add(end, rodas::a[0], 0);
  }
  /// The coefficient of t (1 − t) in the dense output, and then of t² (1 − t).
  Vector<n> dense(std::size_t term) const { return add(zeros<n>(), rodas::dense[term], rodas::stages - 1); }

  /// The unknowns at the fractions 0, 1/4, 3/4 and 1 of the step.
  std::array<Vector<n>, Track::powers> samples() const {
    const Vector<n> bow = dense(0);
    const Vector<n> twist = dense(1);
    const auto at = [&](double t) HWY_ATTR {
      Vector<n> y;
      TDTFIT_UNROLL
      for (std::size_t i = 0; i < n; ++i) {
        y[i] = mul_add(t, end[i] - start[i], mul_add(t * (1 - t), mul_add(t, twist[i], bow[i]), start[i]));
      }
      return y;
    };
    return {start, at(0.25), at(0.75), end};
  }

  void move_on(const LaneMask& accepted) {
    TDTFIT_UNROLL
    for (std::size_t i = 0; i < n; ++i) start[i] = select(accepted, end[i], start[i]);
  }
  void keep(const LaneMask& lanes) {
    for (std::size_t i = 0; i < n; ++i) kept[i] = select(lanes, start[i], kept[i]);
  }
};

/// A struct of lanes as the tangents see it: see IntegratorSettings::by_halves.
template <bool by_halves, class Struct>
decltype(auto) seen(const Struct& all) {
  if constexpr (by_halves && !std::is_empty_v<Struct>) {
    return from_members<Struct, Lanes>([&](std::size_t i) HWY_ATTR { return lower_twice(members_of<Lanes>(all)[i]); });
  } else {
    return all;
  }
}

template <class Law>
struct Rosenbrock {
  using Of = Calculus<Law, Lanes>;
  static constexpr std::size_t n = Of::size;
  static constexpr std::size_t max_tangents = Law::parameters.size();

  /// Brings the first point up to date with `course.start`.
  void evaluate_start() { evaluate(course.start, points[0]); }

  /// Completes `course`.
  TDTFIT_KERNEL void step(const Lanes& length) {
    inverse_length = 1.0 / length;
    Matrix<n> matrix = Of::jacobian(material, loading, course.start, points[0]);
    const Lanes shift = rodas::inverse_gamma * inverse_length;
    TDTFIT_UNROLL
    for (std::size_t r = 0; r < n; ++r) {
      TDTFIT_UNROLL
      for (std::size_t c = 0; c < n; ++c) matrix[r][c] = r == c ? shift - matrix[r][c] : -matrix[r][c];
    }
    solver = inverse(matrix);
    TDTFIT_UNROLL
    for (std::size_t i = 0; i < rodas::stages; ++i) {
      TDTFIT_UNROLL
      for (std::size_t j = 0; j < i; ++j) memory[i][j] = rodas::c[i][j] * inverse_length;
    }
    TDTFIT_UNROLL
    for (std::size_t i = 0; i < rodas::stages; ++i) {
      const Vector<n> argument = course.next_argument(i);
      if (i > 0) evaluate(argument, points[i]);
      solve_stage<false>(i, argument, points[i].rates, course);
    }
  }

  /// Completes the tangents:  (1/(γh) − J) dk_i = J_i dy_i + ∂f_i + dJ k_i + Σ c_ij dk_j / h.
  template <bool by_halves>
  TDTFIT_KERNEL void differentiate() {
    find_jacobian_slopes<by_halves>(std::make_index_sequence<n>());
    const auto slopes = [&](std::size_t p) HWY_ATTR { return material_slopes[p / copies]; };
    TDTFIT_UNROLL
    for (std::size_t i = 0; i < rodas::stages; ++i) {
      const auto& m = seen<by_halves>(material);
      const auto& load = seen<by_halves>(loading);
      const auto& point = seen<by_halves>(points[i]);
      const Vector<n> at = seen<by_halves>(course.argument(i));
      const Matrix<n> jacobian = Of::jacobian(m, load, at, point);
      Of::parameter_slopes(m, load, at, point, rows, slopes, direct);
      for (std::size_t p = 0; p < tangent_count; ++p) {
        const Vector<n> argument = tangents[p].next_argument(i);
        const Vector<n> source =
            apply(jacobian_slopes[p], seen<by_halves>(course.k[i]), of_tangent<by_halves>(p, direct));
        solve_stage<by_halves>(i, argument, apply(jacobian, argument, source), tangents[p]);
      }
    }
  }

  typename Of::Material material;
  typename Law::template Loading<Lanes> loading;
  Stages<n> course;
  Lanes inverse_length;
  Matrix<n> solver;                                               ///< (1/(γh) − J)⁻¹
  std::array<Vector<rodas::stages - 1>, rodas::stages> memory{};  ///< c_ij/h
  std::array<typename Of::Point, rodas::stages> points;

  std::span<const std::size_t> rows;  ///< Of the varied parameters. The copies share them out as in IntegratorSettings.
  std::size_t copies = 1;
  std::size_t tangent_count = 0;
  std::array<LaneMask, lane_count> lanes_of_copy;
  std::array<typename Of::Material, max_tangents> material_slopes;
  std::array<Stages<n>, max_tangents> tangents;
  // ∂f/∂ ln(parameter), and its derivative by an unknown. Entries that the law does not set must stay zero.
  typename Of::Slopes direct;
  std::array<typename Of::Varied::Slopes, n> varied_direct;
  std::array<Matrix<n>, max_tangents> jacobian_slopes;

 private:
  /// The row of `direct`, or the slopes of that of `varied_direct`, that each lane of tangent p is for.
  template <bool by_halves, class Real>
  Vector<n> of_tangent(std::size_t p, const std::array<std::array<Real, n>, max_tangents>& by_row) const {
    return from_members<Vector<n>, Lanes>([&](std::size_t r) HWY_ATTR {
      const auto of_slope = [&](std::size_t index)
                                HWY_ATTR { return members_of<Lanes>(by_row[rows[index]][r]).back(); };
      if (by_halves) return join_halves(of_slope(2 * p), of_slope(std::min(2 * p + 1, rows.size() - 1)));
      Lanes entry = of_slope(p * copies);
      for (std::size_t copy = 1; HWY_UNLIKELY(copy < copies) && p * copies + copy < rows.size(); ++copy) {
        entry = select(lanes_of_copy[copy], of_slope(p * copies + copy), entry);
      }
      return entry;
    });
  }

  /// dJ along each tangent. Second derivatives commute, so its column c is the derivative of J dy + ∂f by unknown c.
  /// That takes a dual evaluation for each unknown, and not for each parameter.
  template <bool by_halves, std::size_t... c>
  TDTFIT_KERNEL void find_jacobian_slopes(std::index_sequence<c...>) {
    // With all columns written out before any store, the compiler works on their common values only once.
    const auto fixed = Of::constant(seen<by_halves>(material));
    const auto& load = seen<by_halves>(loading);
    const std::array states = {Of::along(seen<by_halves>(course.start), c)...};
    const std::array varied = {Law::evaluate(fixed, load, states[c])...};
    const std::array curvatures = {
        slopes_of<Matrix<n>, Lanes>(Of::Varied::jacobian(fixed, load, states[c], varied[c]))...};
    const auto slopes = [&](std::size_t p) HWY_ATTR { return Of::constant(material_slopes[p / copies]); };
    (Of::Varied::parameter_slopes(fixed, load, states[c], varied[c], rows, slopes, varied_direct[c]), ...);
    for (std::size_t column = 0; column < n; ++column) {
      for (std::size_t p = 0; p < tangent_count; ++p) {
        const Vector<n> entries =
            apply(curvatures[column], tangents[p].start, of_tangent<by_halves>(p, varied_direct[column]));
        TDTFIT_UNROLL
        for (std::size_t r = 0; r < n; ++r) jacobian_slopes[p][r][column] = entries[r];
      }
    }
  }

  TDTFIT_KERNEL void evaluate(const Vector<n>& state, typename Of::Point& point) const {
    point = Law::evaluate(material, loading, state);
  }

  /// Solves for stage `i` of `stages`, given the state and the rates there.
  template <bool by_halves>
  void solve_stage(std::size_t i, const Vector<n>& argument, const Vector<n>& source, Stages<n>& stages) const {
    const Vector<n> k =
        apply(seen<by_halves>(solver), stages.add(source, seen<by_halves>(memory[i]).data(), i), zeros<n>());
    TDTFIT_UNROLL
    for (std::size_t r = 0; r < n; ++r) {
      stages.k[i][r] = k[r];
      if (i + 2 >= rodas::stages) stages.end[r] = argument[r] + k[r];
    }
  }
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
