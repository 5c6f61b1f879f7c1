#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>
#include <set>
#include <stdexcept>

#include "search/dense.hpp"
#include "search/least_squares.hpp"
#include "search/multistart.hpp"
#include "search/sobol.hpp"
#include "search/step_planner.hpp"
#include "support/nist.hpp"

namespace tdtfit::search {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

VectorXd pair(double x, double y) { return VectorXd{{x, y}}; }

/// The valley y = x², with its lowest point at x = `goal`.
class Valley final : public LeastSquaresProblem {
 public:
  double goal = 0.8;
  double steepness = 10;
  double scale = 1;
  std::function<bool(const VectorXd&)> solvable = [](const VectorXd&) { return true; };
  int calls = 0;

  int dimension() const override { return 2; }
  std::optional<Evaluation> evaluate(const VectorXd& x, Derivatives derivatives) override {
    ++calls;
    EXPECT_TRUE(x[0] >= 0 && x[0] <= 1 && x[1] >= 0 && x[1] <= 1);
    if (!solvable(x)) return std::nullopt;
    const double steep = scale * steepness;
    ResidualBlock block{pair(steep * (x[1] - x[0] * x[0]), scale * (x[0] - goal)), {0, 1}};
    if (derivatives == Derivatives::yes) block.jacobian = MatrixXd{{-2 * steep * x[0], steep}, {scale, 0}};
    return Evaluation{{block}};
  }
};

MatrixXd random_matrix(int rows, int columns, std::mt19937_64& random) {
  std::normal_distribution<double> normal;
  MatrixXd matrix(rows, columns);
  std::generate_n(matrix.data(), matrix.size(), [&] { return normal(random); });
  return matrix;
}

TEST(Descent, FollowsANarrowCurvedValleyInFewSteps) {
  Valley valley;
  valley.steepness = 1e4;  // Straight steps could be no longer than 0.005 here.
  const Minimum minimum = descend(valley, pair(0.05, 0.0025), {.target_cost = 1e-16});
  EXPECT_TRUE(minimum.converged);
  EXPECT_NEAR(minimum.x[0], 0.8, 1e-7);
  EXPECT_EQ(minimum.evaluations, valley.calls);
  EXPECT_LT(minimum.evaluations, 40);
}

TEST(Descent, EndsExactlyOnABound) {
  Valley valley;
  valley.goal = 1.5;
  const Minimum minimum = descend(valley, pair(0.1, 0.9), {.cost_tolerance = 1e-12});
  EXPECT_EQ(minimum.x[0], 1);
  EXPECT_NEAR(minimum.cost, 0.25, 1e-10);
}

TEST(Descent, LeavesHeldVariablesAlone) {
  Valley valley;
  const Minimum one = descend(valley, pair(0.5, 0.9), {.held = {0}, .cost_tolerance = 1e-12});
  EXPECT_EQ(one.x[0], 0.5);
  EXPECT_NEAR(one.x[1], 0.25, 1e-6);
  const Minimum both = descend(valley, pair(0.5, 0.25), {.held = {0, 1}});
  EXPECT_TRUE(both.converged);
  EXPECT_EQ(both.evaluations, 1);
  EXPECT_NEAR(both.cost, 0.09, 1e-15);
}

TEST(Descent, SlidesAlongTheEdgeOfWhatHasASolution) {
  Valley valley;
  valley.steepness = 0.3;
  valley.solvable = [](const VectorXd& x) { return x[0] < 0.3; };
  const Minimum minimum = descend(valley, pair(0.29, 0.9));
  EXPECT_NEAR(minimum.x[0], 0.3, 2e-3);
  EXPECT_NEAR(minimum.x[1], 0.09, 2e-2);
  EXPECT_TRUE(std::isinf(descend(valley, pair(0.5, 0.5)).cost));
}

TEST(Descent, StopsAtAnExactFit) {
  Valley valley;
  valley.goal = 0.5;
  EXPECT_TRUE(descend(valley, pair(0.5, 0.25), {.target_cost = -1}).converged);
  EXPECT_EQ(valley.calls, 1);
}

TEST(Descent, KeepsToItsBudget) {
  for (int budget = 1; budget < 12; ++budget) {
    Valley valley;
    valley.steepness = 1e4;
    EXPECT_FALSE(descend(valley, pair(0.05, 0.9), {.max_evaluations = budget}).converged);
    EXPECT_EQ(valley.calls, budget);
  }
}

TEST(Search, DoesNotDependOnTheUnitOfTheResiduals) {
  const auto search = [](double scale) {
    Valley valley;
    valley.goal = 1.5;
    valley.scale = scale;
    return descend(valley, explore(valley, pair(0.1, 0.9)).x);
  };
  const Minimum plain = search(1);
  for (const double scale : {1e-12, 1e12}) {
    EXPECT_NEAR(search(scale).cost / (scale * scale), plain.cost, 1e-9);
    EXPECT_EQ(search(scale).evaluations, plain.evaluations);
  }
}

TEST(Exploration, RepeatsForASeedAndFindsASmallFeasibleRegion) {
  Valley valley;
  valley.solvable = [](const VectorXd& x) { return x[0] > 0.7; };
  const auto run = [&](std::uint64_t seed) {
    return explore(valley, pair(0.1, 0.1), {.max_evaluations = 60, .seed = seed});
  };
  EXPECT_LT(run(1).cost, 0.05);
  EXPECT_EQ(run(1).cost, run(1).cost);
  EXPECT_NE(run(1).cost, run(2).cost);
}

TEST(Exploration, PassesAnExceptionThroughNLopt) {
  for (const int last_call : {1, 5, 12}) {
    Valley valley;
    valley.solvable = [&](const VectorXd&) { return valley.calls < last_call ? true : throw std::range_error("stop"); };
    EXPECT_THROW(explore(valley, pair(0.1, 0.9), {.max_evaluations = 50}), std::range_error);
    EXPECT_EQ(valley.calls, last_call);
  }
}

TEST(StepPlanner, MeetsTheOptimalityConditionsInABox) {
  constexpr int n = 12;
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 50; ++trial) {
    Evaluation samples;  // Each shares two variables and has two of its own.
    for (int own = 2; own < n; own += 2) {
      samples.blocks.push_back({random_matrix(5, 1, random), {0, 1, own, own + 1}, random_matrix(5, 4, random)});
    }
    StepPlanner planner;
    planner.curvature = samples.curvature(n);
    planner.lower = VectorXd::Constant(n, -0.3);
    planner.upper = VectorXd::Constant(n, trial % 2 == 0 ? 0.2 : 0);
    const VectorXd gradient = samples.gradient(n);
    const VectorXd step = planner.plan(gradient, 100, 1e-13);
    const VectorXd curve = planner.curve(step);
    for (int i = 0; i < n; ++i) {
      EXPECT_NEAR(std::clamp(step[i] - gradient[i] - curve[i], planner.lower[i], planner.upper[i]), step[i], 1e-9);
    }
    EXPECT_NEAR(planner.plan(gradient, 0.1 * step.norm(), 1e-13).norm() / step.norm(), 0.1, 0.0101);
  }
}

TEST(Sobol, FillsEveryStratumOnceForAnySeed) {
  constexpr int dimension = 110;
  constexpr int count = 16;
  for (const std::uint64_t seed : {0, 7}) {
    std::set<std::pair<int, int>> strata;
    std::set<std::pair<int, int>> squares;
    for (int index = 0; index < count; ++index) {
      const VectorXd point = sobol_point(dimension, seed, index);
      for (int i = 0; i < dimension; ++i) strata.emplace(i, static_cast<int>(point[i] * count));
      squares.emplace(static_cast<int>(4 * point[0]), static_cast<int>(4 * point[1]));
    }
    EXPECT_EQ(strata.size(), dimension * count);
    EXPECT_EQ(squares.size(), count);
  }
  EXPECT_NE(sobol_point(1, 1, 0)[0], sobol_point(1, 2, 0)[0]);
}

TEST(Dense, SmallSingularValuesKeepTheirDigits) {
  const Spectrum spectrum = singular_values(MatrixXd{{1, 1}, {1e-9, 0}, {0, 1e-9}});
  EXPECT_NEAR(spectrum.values[0], std::sqrt(2), 1e-14);
  EXPECT_NEAR(spectrum.values[1], 1e-9, 1e-15);
  EXPECT_NEAR(spectrum.vectors(0, 1) + spectrum.vectors(1, 1), 0, 1e-14);
}

TEST(Dense, SolvesAndDiagonalisesASymmetricMatrix) {
  const MatrixXd matrix{{2, 1}, {1, 2}};
  EXPECT_NEAR(symmetric_eigen(matrix).values[0], 3, 1e-14);
  EXPECT_NEAR(solve_positive(matrix, MatrixXd{{3.0}, {0.0}}).value_or(matrix)(1, 0), -1, 1e-14);
  EXPECT_FALSE(solve_positive(MatrixXd{{1, 2}, {2, 1}}, matrix));
}

TEST(Nist, TheSearchAloneReachesTheCertifiedSumsOfSquares) {
  if (!testing::has_nist()) GTEST_SKIP() << "../shared/nist is absent";
  for (const std::string_view name : testing::nist_names) {
    testing::NistProblem problem(name);
    Minimum best{.cost = HUGE_VAL};
    for (int id = 0; id < 32; ++id) {
      const Minimum explored = explore(problem, sobol_point(problem.dimension(), 1, id), {.seed = derive_seed(1, id)});
      const Minimum minimum = descend(problem, explored.x, {.cost_tolerance = 1e-11});
      if (minimum.cost < best.cost) best = minimum;
    }
    EXPECT_NEAR(best.cost / problem.certified_cost, 1, 1e-9) << name;
    for (int i = 0; i < problem.dimension(); ++i) {
      EXPECT_NEAR(problem.value_at(i, best.x[i]) / problem.coefficients[i].certified, 1, 1e-4) << name;
    }
  }
}

}  // namespace
}  // namespace tdtfit::search
