// The sampler on densities whose answers are known, and which have the features that make real posteriors hard.

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <numeric>

#include "sampling/diagnostics.hpp"
#include "sampling/sampler.hpp"
#include "sampling/scales.hpp"
#include "sampling/statistics.hpp"

namespace tdtfit::sampling {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;

/// One block of residuals with these deviations, differentiated numerically.
class Formula : public Target {
 public:
  using Residuals = std::function<std::optional<VectorXd>(const VectorXd&)>;

  Formula(int dimension, const VectorXd& deviations, Residuals residuals)
      : dimension_(dimension), residuals_(std::move(residuals)) {
    model.blocks = {{{.covariance = deviations.cwiseAbs2().asDiagonal()}}};
  }

  const ErrorModel& errors() const override { return model; }
  int dimension() const override { return dimension_; }
  std::optional<search::Evaluation> evaluate(const VectorXd& x, search::Derivatives derivatives) override {
    const std::optional<VectorXd> here = residuals_(x);
    if (!here) return std::nullopt;
    search::ResidualBlock block{.residuals = *here, .variables = std::vector<int>(dimension_)};
    std::iota(block.variables.begin(), block.variables.end(), 0);
    block.jacobian.resize(here->size(), derivatives == search::Derivatives::yes ? dimension_ : 0);
    for (int i = 0; i < block.jacobian.cols(); ++i) {
      const std::optional<VectorXd> there = residuals_(x + 1e-8 * VectorXd::Unit(dimension_, i));
      if (!there) return std::nullopt;
      block.jacobian.col(i) = (*there - *here) / 1e-8;
    }
    return search::Evaluation{{block}};
  }

  ErrorModel model;

 private:
  int dimension_;
  Residuals residuals_;
};

Sample draw(Target& target, int draws = 4000) {
  Random random(1);
  std::vector<VectorXd> starts;
  for (int i = 0; i < 12; ++i) starts.emplace_back(random.normals(target.dimension()).unaryExpr(&normal_probability));
  parallel::InlineRunner runner;
  return sample(target, warm_up(target, starts, 1, runner, "w"), draws, Patience::until_converged, 1, runner, "s");
}

std::vector<double> column(const Sample& sample, const std::function<double(const Draw&)>& of) {
  std::vector<double> values;
  for (const Draw& one : sample.draws) values.push_back(of(one));
  return values;
}

double first(const Draw& one) { return one.x[0]; }

TEST(Sampler, FollowsAThinCurvedRidge) {
  // x₀ is normal, and x₁ lies within 1e-4 of a parabola in it.
  Formula ridge(2, Eigen::Vector2d(0.08, 1e-4), [](const VectorXd& x) {
    return Eigen::Vector2d(x[0] - 0.5, x[1] - 0.2 - 4 * std::pow(x[0] - 0.5, 2));
  });
  const Sample result = draw(ridge);
  EXPECT_TRUE(result.converged());
  EXPECT_NEAR(mean(column(result, first)), 0.5, 0.008);
  EXPECT_NEAR(std::sqrt(variance(column(result, first))), 0.08, 0.006);
  const auto across = column(result, [](const Draw& d) { return d.x[1] - 4 * std::pow(d.x[0] - 0.5, 2); });
  EXPECT_NEAR(std::sqrt(variance(across)), 1e-4, 7e-6);
}

TEST(Sampler, WeighsSeparateModesByTheirMass) {
  // Two zeros with slopes in the ratio 1 : 3, so with masses in the ratio 3 : 1.
  Formula modes(1, VectorXd::Constant(1, 1e-3),
                [](const VectorXd& x) { return VectorXd::Constant(1, x[0] < 0.5 ? x[0] - 0.2 : 3 * (x[0] - 0.7)); });
  const Sample result = draw(modes);
  EXPECT_TRUE(result.converged());
  EXPECT_NEAR(mean(column(result, [](const Draw& d) { return d.x[0] < 0.5 ? 1 : 0; })), 0.75, 0.05);
}

TEST(Sampler, KeepsToTheBoundsAndToWhereThereIsASolution) {
  // A half-normal against the lower bound of x₀, and a uniform x₁ that has no solution above 0.6.
  Formula cut(2, VectorXd::Constant(1, 0.1),
              [](const VectorXd& x) { return x[1] < 0.6 ? std::optional<VectorXd>(x.head(1)) : std::nullopt; });
  const Sample result = draw(cut);
  EXPECT_NEAR(quantile(column(result, first), 0.5), 0.06745, 0.008);
  const auto second = column(result, [](const Draw& d) { return d.x[1]; });
  EXPECT_NEAR(mean(second), 0.3, 0.02);
  EXPECT_LT(quantile(second, 1), 0.6);
}

TEST(Sampler, AnUnknownScaleGivesStudentsT) {
  // Four observations with the standard error 0.01/√3, and a prior on their scale that is all but flat.
  Formula unknown(1, VectorXd::Ones(4),
                  [](const VectorXd& x) { return (x[0] - Eigen::Array4d(0.49, 0.49, 0.51, 0.51)).matrix().eval(); });
  unknown.model.blocks[0][0].scales = {unknown.model.add({"noise", std::log(0.01), 10})};
  const std::vector<double> values = column(draw(unknown, 8000), first);
  EXPECT_NEAR((quantile(values, 0.9) - quantile(values, 0.1)) / 2, 1.638 * 0.01 / std::sqrt(3), 8e-4);
}

TEST(Sampler, KeepsItsPaceWhereManyVariablesWidenWithOne) {
  // The widths of 30 variables grow with x₀, which moves its normal distribution by 30 × 0.15 standard deviations.
  constexpr int followers = 30;
  constexpr double deviation = 0.05;
  VectorXd deviations = VectorXd::Constant(1 + followers, 0.01);
  deviations[0] = deviation;
  Formula funnel(1 + followers, deviations, [](const VectorXd& x) {
    VectorXd residuals = (x.array() - 0.5) * std::exp(-0.15 * (x[0] - 0.5) / deviation);
    residuals[0] = x[0] - 0.3;
    return residuals;
  });
  parallel::InlineRunner runner;
  const WarmUp warm = warm_up(funnel, {VectorXd::Constant(1 + followers, 0.5)}, 1, runner, "w");
  const Sample result = sample(funnel, warm, 4000, Patience::none, 1, runner, "s");
  EXPECT_GT(result.effective, 300);
  EXPECT_NEAR(mean(column(result, first)), 0.3 + followers * 0.15 * deviation, 0.15 * deviation);
  EXPECT_NEAR(std::sqrt(variance(column(result, first))), deviation, 0.1 * deviation);
}

TEST(Chain, StepsDoNotBiasATargetWithALongFlatTail) {
  const auto residual = [](double x) { return std::exp(25 * (x - 0.5)) - 1; };
  constexpr double deviation = 0.25;
  constexpr double tail = 0.462;
  Formula skewed(1, VectorXd::Constant(1, deviation),
                 [&](const VectorXd& x) { return VectorXd::Constant(1, residual(x[0])); });
  // Beyond this the density is level, and is visited too seldom to be weighed precisely.
  constexpr double edge = 0.4;
  double mass = 0;
  double moment = 0;
  double in_tail = 0;
  for (int i = 0; i < 2000; ++i) {
    const double x = edge + 1e-4 * (i + 0.5);
    const double density = normal_density(residual(x) / deviation);
    mass += density;
    moment += x * density;
    in_tail += x < tail ? density : 0;
  }
  for (const double angle : {0.25, 1.0}) {
    Chain chain(skewed, visit(skewed, VectorXd::Zero(1)).value(), {}, 1);
    std::vector<double> values;
    for (int move = 0; move < 200000; ++move) {
      chain.step(angle);
      if (chain.site().x()[0] > edge) values.push_back(chain.site().x()[0]);
    }
    EXPECT_NEAR(mean(values), moment / mass, 0.03 * std::sqrt(variance(values))) << angle;
    EXPECT_NEAR(quantile(values, in_tail / mass), tail, 0.15 * std::sqrt(variance(values))) << angle;
  }
}

TEST(Sampler, SaysWhenItHasTooFewDraws) {
  Formula normal(1, VectorXd::Constant(1, 0.1), [](const VectorXd& x) { return (x.array() - 0.5).matrix().eval(); });
  EXPECT_FALSE(draw(normal, 200).converged());
}

/// Four chains of a lag-one process, the last of them shifted.
Chains autoregressive(double correlation, double shift) {
  Random random(2);
  Chains chains(4);
  for (std::vector<double>& chain : chains) {
    double value = random.normal();
    for (int i = 0; i < 5000; ++i) {
      chain.push_back(value + (&chain == &chains.back() ? shift : 0));
      value = correlation * value + std::sqrt(1 - correlation * correlation) * random.normal();
    }
  }
  return chains;
}

TEST(Diagnostics, CountTheEffectiveDrawsAndNoticeAChainThatIsAstray) {
  const Convergence mixed = diagnose(autoregressive(0.8, 0));
  EXPECT_NEAR(mixed.bulk / (20000 * 0.2 / 1.8), 1, 0.15);
  EXPECT_LT(mixed.r_hat, 1.01);
  const Convergence astray = diagnose(autoregressive(0.8, 1));
  EXPECT_GT(astray.r_hat, 1.07);
  EXPECT_LT(astray.bulk, 100);
}

TEST(Cholesky, SolvesAndGivesTheDeterminant) {
  const MatrixXd matrix{{4, 2, 1}, {2, 5, 3}, {1, 3, 6}};
  const Cholesky factor(matrix);
  MatrixXd identity = matrix;
  factor.solve(identity);
  factor.solve_transposed(identity);
  EXPECT_TRUE(identity.isIdentity(1e-14));
  EXPECT_NEAR(std::exp(2 * factor.log_determinant()), 67, 1e-12);
}

}  // namespace
}  // namespace tdtfit::sampling
