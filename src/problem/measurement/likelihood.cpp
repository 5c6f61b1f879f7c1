#include "problem/measurement/likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include "model/specimen/specimen.hpp"
#include "problem/measurement/misfit.hpp"

namespace tdtfit::problem {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;

/// The prior of a scale. A wide one leaves it to the data: an error may vanish where a study shows none, or grow to the
/// largest that a careful test could have. Beyond that it would only stand in for a model that is wrong.
struct ScalePrior {
  Prior prior;
  double max = std::numeric_limits<double>::infinity();
};

constexpr ScalePrior stretch_prior{{0.003, 10}, 0.03};
constexpr ScalePrior load_zero_prior{{0.005, 50}, 0.3};       // of the elastic load at the peak response
constexpr ScalePrior response_zero_prior{{2e-4, 30}, 0.005};  // of the peak
constexpr ScalePrior misfit_prior{{1e-4, 200}};               // of the peak, beyond the least misfit

/// The error of a specimen's temperature, in K: that of a common thermocouple. It changes a curve just as T_P does, and
/// a few tests can hardly show it, so this prior does not let it vanish.
constexpr ScalePrior temperature_prior{{2, 3}, 15};

/// The rig's give over the specimen's elastic compliance, and the error of the modulus. The elastic slopes of one
/// aluminium alloy, measured with an extensometer, run from 55 to 69 GPa.
constexpr ScalePrior give_prior{{0.05, 5}, 0.3};

/// The deviation of one specimen's strength over the scatter. Its mean square is 1, and it gives the strengths about
/// the tails of Student's t with four degrees of freedom, so that one outlying specimen does not move the fit.
constexpr Prior outlier_prior{.median = 0.8507, .factor = 2.2};

/// A real misfit may lie all in one long wave, and the process that stands for it gives a wave a quarter of its
/// variance at most. So the process is this many times as large as the misfit that is seen.
constexpr double misfit_margin = 2;

/// No bin is trusted beyond this many times the solver's accuracy, so that data without noise have a smooth density.
constexpr double solver_margin = 5;

/// Noisy data need no more accuracy than this share of the deviation of a bin. Beyond the loosest, a solve is hardly
/// quicker.
constexpr double accuracy_share = 0.1;
constexpr double loosest_accuracy = 3e-4;

double log_deviation(const Prior& prior) { return std::log(prior.factor) / sampling::normal_95; }

sampling::Scale scale_with(std::string name, const ScalePrior& scale) {
  return {std::move(name), std::log(scale.prior.median), log_deviation(scale.prior), std::log(scale.max)};
}

MatrixXd outer(const VectorXd& direction) { return direction.lazyProduct(direction.transpose()); }

}  // namespace

Likelihood::Likelihood(const FitProblem& problem, std::vector<Measurement> measurements)
    : stated_scatter_(problem.study().scatter), measurements_(std::move(measurements)) {
  add_shared_scales();
  for (std::size_t block = 0; block < measurements_.size(); ++block) {
    add_test(problem.study().tests[problem.fitted_tests()[block]], measurements_[block], problem.options().accuracy);
  }
}

Likelihood::Likelihood(FitProblem& problem, const VectorXd& x) : Likelihood(problem, measure(problem, x)) {}

void Likelihood::add_shared_scales() {
  if (!stated_scatter_) shared_.scatter = errors_.add(scale_with("scatter", {default_scatter}));
  if (stated_scatter_ != 0.0) shared_.stretch = errors_.add(scale_with("stretch", stretch_prior));
  if (stated_scatter_ != 0.0) shared_.temperature = errors_.add(scale_with("temperature", temperature_prior));
  shared_.load_zero = errors_.add(scale_with("load_zero", load_zero_prior));
  shared_.response_zero = errors_.add(scale_with("response_zero", response_zero_prior));
  shared_.give = errors_.add(scale_with("give", give_prior));
  shared_.misfit = errors_.add(scale_with("misfit", misfit_prior));
}

void Likelihood::add_test(const Test& test, const Measurement& measurement, double accuracy) {
  const std::string suffix = "[" + test.name + "]";
  const Influences& influences = measurement.influences();
  const auto bins = measurement.bins().size();
  const double elastic_compliance = 1 / model::elastic_slope(test.experiment);
  const MatrixXd strength = outer(measurement.measured());
  const MatrixXd load_zero = outer(measurement.binned(influences.load_zero));
  const MatrixXd response_zero = MatrixXd::Ones(bins, bins);
  const MatrixXd give = outer(measurement.binned(influences.give));
  const MatrixXd misfit = measurement.misfit_covariance();

  const MatrixXd known = std::pow(stated_scatter_.value_or(0), 2) * strength +
                         std::pow(test.rig.load_zero, 2) * load_zero +
                         std::pow(test.rig.response_zero / measurement.peak(), 2) * response_zero +
                         std::pow(test.rig.compliance / elastic_compliance, 2) * give +
                         std::pow(misfit_margin * measurement.least_misfit(), 2) * misfit +
                         std::pow(solver_margin * accuracy, 2) * MatrixXd::Identity(bins, bins);
  const int noise = errors_.add({"noise" + suffix, 0, measurement.noise().log_uncertainty});
  std::vector<sampling::VarianceComponent> parts = {
      {known, {}},
      {std::pow(measurement.peak() * elastic_compliance, 2) * load_zero, {shared_.load_zero}},
      {response_zero, {shared_.response_zero}},
      {give + outer(measurement.binned(influences.modulus)), {shared_.give}},
      {misfit, {shared_.misfit}},
      {measurement.noise_covariance(), {noise}}};
  if (shared_.stretch) parts.push_back({outer(measurement.binned(influences.stretch)), {*shared_.stretch}});
  if (shared_.temperature) {
    parts.push_back({outer(measurement.binned(measurement.per_kelvin())), {*shared_.temperature}});
  }
  if (shared_.scatter) {
    outliers_.push_back(errors_.add(scale_with("outlier" + suffix, {outlier_prior})));
    errors_.scales.back().common_factor = shared_.scatter;
    parts.push_back({strength, {*shared_.scatter, outliers_.back()}});
  }
  errors_.blocks.push_back(std::move(parts));
}

std::optional<search::Evaluation> Likelihood::evaluate(FitProblem& problem, const VectorXd& x,
                                                       search::Derivatives derivatives) const {
  std::optional<search::Evaluation> evaluation = problem.evaluate(x, derivatives);
  for (std::size_t block = 0; evaluation && block < measurements_.size(); ++block) {
    const double weight = problem.weights(problem.fitted_tests()[block])[0];
    evaluation->blocks[block] = measurements_[block].reduce(evaluation->blocks[block], weight);
  }
  return evaluation;
}

double Likelihood::scatter(const VectorXd& log_scales) const {
  return shared_.scatter ? std::exp(log_scales[*shared_.scatter]) : *stated_scatter_;
}

SpecimenDeviations Likelihood::deviations(std::size_t block, const VectorXd& log_scales) const {
  const double extra = std::exp(log_scales[shared_.misfit]);
  return {.strength = scatter(log_scales) * (shared_.scatter ? std::exp(log_scales[outliers_[block]]) : 1),
          .stretch = shared_.stretch ? std::exp(log_scales[*shared_.stretch]) : 0,
          .temperature = shared_.temperature ? std::exp(log_scales[*shared_.temperature]) : 0,
          .misfit = std::hypot(measurements_[block].least_misfit(), extra),
          .allowed_misfit = std::hypot(misfit_margin * measurements_[block].least_misfit(), extra)};
}

VectorXd Likelihood::imitate(std::size_t block, const VectorXd& log_scales, const Experiment& experiment,
                             std::span<const LoadPoint> points, const VectorXd& curve, sampling::Random& random) const {
  const Measurement& like = measurements_[block];
  const SpecimenDeviations sizes = deviations(block, log_scales);
  const double outlier = outlier_prior.median * std::exp(log_deviation(outlier_prior) * random.normal());
  const double strength = scatter(log_scales) * (shared_.scatter ? outlier : 1);
  const double peak = curve.cwiseAbs().maxCoeff();
  const double elastic_compliance = 1 / model::elastic_slope(experiment);
  const Influences influences = influences_on(experiment, points, curve);

  const double level = std::pow(sizes.misfit, 2) + std::exp(2 * log_scales[shared_.response_zero]) +
                       std::pow(like.noise().constant / like.peak(), 2);
  // Each kelvin is taken to change the curve by the same share as it does the fitted test's.
  const double size = like.curve().squaredNorm();
  const double warming = size > 0 ? sizes.temperature * like.per_kelvin().dot(like.curve()) / size : 0;
  const Eigen::ArrayXd variances =
      level * peak * peak + (warming * curve.array()).square() + (like.noise().proportional * curve.array()).square() +
      (sizes.stretch * influences.stretch.array()).square() +
      std::exp(2 * log_scales[shared_.give]) *
          (influences.give.array().square() + influences.modulus.array().square()) +
      (std::exp(log_scales[shared_.load_zero]) * peak * elastic_compliance * influences.load_zero.array()).square();
  const VectorXd of_specimen = std::exp(strength * random.normal()) * curve;
  return of_specimen + random.normal() * variances.sqrt().matrix();
}

VectorXd Likelihood::as_tested(VectorXd log_scales) const {
  for (const std::optional<int> scale :
       {shared_.scatter, shared_.stretch, shared_.temperature, std::optional(shared_.give)}) {
    if (scale) log_scales[*scale] = std::log(stated_accuracy);
  }
  return log_scales;
}

double Likelihood::needed_accuracy() const {
  double accuracy = loosest_accuracy;
  for (const Measurement& measurement : measurements_) {
    const double variance = measurement.noise_covariance().diagonal().mean() + std::pow(measurement.least_misfit(), 2);
    accuracy = std::min(accuracy, accuracy_share * std::sqrt(variance));
  }
  return accuracy;
}

}  // namespace tdtfit::problem
