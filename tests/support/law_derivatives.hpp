#pragma once

// Checks each derivative that the solvers take of a law against central differences, whether the law wrote it out or
// left it to dual numbers.

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>

#include "solver/simd/law-inl.hpp"

namespace tdtfit::solver::HWY_NAMESPACE {

template <class Law>
class DerivativeCheck {
 public:
  using Of = Calculus<Law, double>;
  using State = typename Of::State;

  /// No unknown may be zero, since each is changed in proportion to its size.
  static void at(const model::Values& values, const Experiment& test, double rate, const State& state) {
    const DerivativeCheck check(values, test, rate, state);
    for (std::size_t n = 0; n < Of::size; ++n) check.along_unknown(n);
    for (std::size_t row = 0; row < values.size(); ++row) check.along_parameter(row);
  }

 private:
  static constexpr double step = 1e-7;
  static constexpr double tolerance = 1e-5;

  DerivativeCheck(const model::Values& values, const Experiment& test, double rate, const State& state)
      : values_(values),
        test_(test),
        material_(Law::material(std::span(values), test)),
        loading_(Law::loading(rate, rate)),
        state_(state),
        point_(Law::evaluate(material_, loading_, state)) {}

  void along_unknown(std::size_t n) const {
    SCOPED_TRACE(std::string(Law::unknowns[n].name));
    const auto jacobian = Of::jacobian(material_, loading_, state_, point_);
    State change{};
    State rates;
    change[n] = state_[n];
    for (std::size_t r = 0; r < Of::size; ++r) rates[r] = jacobian[r][n] * state_[n];
    compare(values_.size(), {}, change, rates);
  }

  void along_parameter(std::size_t row) const {
    SCOPED_TRACE(std::string(Law::parameters[row].name));
    const auto slopes = material_slopes<Law>(values_, test_, row);
    typename Of::Slopes by{};
    Of::parameter_slopes(
        material_, loading_, state_, point_, {&row, 1}, [&](std::size_t) { return slopes; }, by);
    compare(row, slopes, {}, by[row]);
  }

  /// In the direction of the parameter `row`, if there is one, and of `change`. `rates` is the slope of the rates.
  void compare(std::size_t row, const typename Of::Material& slopes, const State& change, const State& rates) const {
    const auto expect = [&](double slope, const std::string& what, const auto& function) {
      std::array<double, 2> sides;
      for (const int side : {0, 1}) {
        const double length = side == 0 ? -step : step;
        model::Values values = values_;
        if (row < values.size()) values[row] *= std::exp(length);
        State state = state_;
        for (std::size_t n = 0; n < Of::size; ++n) state[n] += length * change[n];
        const auto material = Law::material(std::span<const double>(values), test_);
        sides[side] = function(material, state, Law::evaluate(material, loading_, state));
      }
      const double rounding = 1e-13 * std::abs(sides[0]) / step;
      EXPECT_NEAR(slope, (sides[1] - sides[0]) / (2 * step), tolerance * std::abs(slope) + rounding) << what;
    };

    const auto material = Of::vary(material_, slopes);
    const auto state = Of::vary(state_, change);
    const auto jacobian = Of::Varied::jacobian(material, loading_, state, Law::evaluate(material, loading_, state));
    expect(Law::stress(material, state).slope, "stress",
           [&](const auto& m, const State& y, const auto&) { return Law::stress(m, y); });
    for (std::size_t r = 0; r < Of::size; ++r) {
      const std::string rate = "rate of " + std::string(Law::unknowns[r].name);
      expect(rates[r], rate, [&](const auto&, const State&, const auto& point) { return point.rates[r]; });
      for (std::size_t c = 0; c < Of::size; ++c) {
        expect(jacobian[r][c].slope, rate + " by " + std::string(Law::unknowns[c].name),
               [&](const auto& m, const State& y, const auto& point) {
                 return Of::jacobian(m, loading_, y, point)[r][c];
               });
      }
    }
  }

  const model::Values& values_;
  const Experiment& test_;
  typename Of::Material material_;
  typename Law::template Loading<double> loading_;
  State state_;
  typename Of::Point point_;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
