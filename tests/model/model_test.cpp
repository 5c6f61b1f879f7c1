#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <vector>

#include "model/laws/scalar.hpp"
#include "model/laws/tdt.hpp"
#include "model/loading/load_path.hpp"
#include "model/named_values.hpp"
#include "model/specimen/radial_mesh.hpp"
#include "support/specimens.hpp"

namespace tdtfit::model {
namespace {

constexpr double rate = 1e-3;
constexpr double step = 1e-6;

// The equations as docs/model.md states them, for flow forward, flow backward, and a metal so hot that both count.
TEST(FlowLaw, IsTheStatedLawInOtherUnknowns) {
  using Law = Tdt<true>;
  const auto [T_P, s, chi0, K_rho, K, k0, k1, rho_i, chi_i] = paper_copper.items;
  const double sigma = 0.02;
  const double rho = sigma * sigma;
  const double chi = 0.19;
  const double mu_slope = 0.5;
  for (const double tau_a : {0.0, 1e-5}) {
    for (const auto& [T, thermal] : {std::pair{298.0, 1.21}, {298.0, -1.2}, {950.0, 0.02}}) {
      const double tau = s * sigma * thermal + std::copysign(tau_a, thermal);
      const auto flow = [&, theta = T / T_P, s = s](double stress) {
        return sigma * std::exp(-std::exp(-(stress - tau_a) / (s * sigma)) / theta) / 1e-12;
      };
      const double p = flow(tau) - flow(-tau);
      const double w = (tau - tau_a) * flow(tau) + (-tau - tau_a) * flow(-tau);
      const double nu = std::log(T_P / T) - std::log(std::log(sigma / (1e-12 * rate)));
      Experiment test = testing::adiabatic(testing::paper_bar());
      test.temperature = T / 1.1;
      const double modulus = test.shear_modulus * (1 - mu_slope * (T - 298) / 1000);
      const Law::State<double> expected = {rate - p, K_rho * w * (1 - rho * std::exp(1 / chi)) / (nu * nu),
                                           K * w * (1 - chi / chi0),
                                           0.9 * modulus * tau * p / (test.density * test.specific_heat)};

      const double u = (tau - tau_a) / (s * sigma);
      const auto material =
          Law::material<double>(values_of(paper_copper, {{"tau_a", tau_a}, {"mu_slope", mu_slope}}), test);
      const auto [du, dsigma, dchi, dtheta] =
          Law::evaluate(material, Law::loading(rate, rate), {u, sigma, chi, 1.1}).rates;
      const Law::State<double> actual = {s * (du * sigma + u * dsigma), 2 * sigma * dsigma, dchi,
                                         test.temperature * dtheta};
      for (std::size_t i = 0; i < actual.size(); ++i) EXPECT_NEAR(rate * actual[i] / expected[i], 1, 1e-9) << i;
    }
  }
}

TEST(BackStressLaw, SlopesMatchDifferences) {
  const double k0 = 4e-7;
  const double k1 = 1e7;
  const double up = std::exp(step);
  const auto expect_change = [](double slope, double above, double below) {
    EXPECT_NEAR((above - below) / (2 * step * slope), 1, 1e-5);
  };
  for (const double bg : {-3e-6, -1e-8, 4e-7}) {
    const auto above = back_stress_point(k0, k1, bg * up);
    const auto below = back_stress_point(k0, k1, bg / up);
    const auto [by_k0, by_k1] = back_stress_parameter_slopes(k0, k1, bg);
    expect_change(bg * back_stress_point(k0, k1, bg).stiffness, above.G, below.G);
    expect_change(bg * stiffness_slope(k0, bg), above.stiffness, below.stiffness);
    expect_change(by_k0, back_stress_point(k0 * up, k1, bg).G, back_stress_point(k0 / up, k1, bg).G);
    expect_change(by_k1, back_stress_point(k0, k1 * up, bg).G, back_stress_point(k0, k1 / up, bg).G);
  }
}

TEST(LoadPath, OrdersPointsAndEndsAtTheLast) {
  Experiment bar = testing::paper_bar();
  bar.length = bar.radius;
  bar.program = {{0.5, 1}, {-0.5, 2}, {1, 3}};
  const LoadPath path = make_load_path(bar, std::vector<LoadPoint>{{1, 0}, {0, 0.25}, {1, 0.25}});
  ASSERT_EQ(path.legs.size(), 2);
  EXPECT_EQ(path.origin, (std::vector<std::size_t>{1, 2, 0}));
  EXPECT_EQ(path.legs[1].stops, (std::vector{0.25, 0.5}));
  EXPECT_EQ(path.legs[1].strain_after(path.legs[1].length), 0);
}

TEST(LoadPath, RefusesPointsOutsideTheProgram) {
  Experiment bar = testing::paper_bar();
  bar.program = {{1, 1}, {0, 1}};
  for (const LoadPoint point : {LoadPoint{0, 1.1}, {0, -0.1}, {1, 1.1}, {2, 0}, {0, std::nan("")}}) {
    EXPECT_THROW(make_load_path(bar, std::vector{point}), InputError);
  }
  EXPECT_NO_THROW(make_load_path(bar, std::vector<LoadPoint>{{0, 1 + 1e-10}, {1, -5}}));
}

TEST(Feasibility, RulesOutWhatTheModelDoesNotDefine) {
  const auto is_feasible = [](const Experiment& experiment, Parameter id, double value) {
    Parameters parameters = paper_copper;
    parameters[id] = value;
    return !check_feasible(experiment, parameters, make_load_path(experiment, testing::points_along(experiment, 1)));
  };
  Experiment test = testing::paper_bar();
  EXPECT_TRUE(is_feasible(test, Parameter::k1, 2.01 / paper_copper[Parameter::k0]));
  EXPECT_FALSE(is_feasible(test, Parameter::k1, 1.99 / paper_copper[Parameter::k0]));
  EXPECT_FALSE(is_feasible(test, Parameter::T_P, 8000));
  EXPECT_FALSE(is_feasible(test, Parameter::s, std::numeric_limits<double>::quiet_NaN()));
  test.kind = TestKind::uniaxial;
  EXPECT_TRUE(is_feasible(test, Parameter::k1, 1));
}

TEST(RadialMesh, ContainsTheCoarserMeshAndResolvesTheLayer) {
  for (const double inner : {0.0, 0.4}) {
    const std::vector<double> coarse = graded_mesh(inner, 1e-4, 32);
    const std::vector<double> fine = graded_mesh(inner, 1e-4, 64);
    for (std::size_t i = 0; i < coarse.size(); ++i) EXPECT_EQ(coarse[i], fine[2 * i]);
    EXPECT_TRUE(std::is_sorted(fine.begin(), fine.end()));
    EXPECT_LT(1 - fine[63], 1e-4);
    EXPECT_EQ(fine[1] - inner<1e-4, inner> 0);
  }
}

}  // namespace
}  // namespace tdtfit::model
