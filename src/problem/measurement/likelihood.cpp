#include "problem/measurement/likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include "model/specimen/specimen.hpp"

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
constexpr ScalePrior misfit_prior{{1e-4, 200}};  // of the peak: misfit too small to stand out from the noise

/// The error of a specimen's temperature, in K: that of a common thermocouple. It changes a curve just as T_P does.
constexpr ScalePrior temperature_prior{{2, 3}, 15};

/// The rig's give over the specimen's elastic compliance, and the error of the modulus. The elastic slopes of one
/// aluminium alloy, measured with an extensometer, run from 55 to 69 GPa.
constexpr ScalePrior give_prior{{0.05, 5}, 0.3};

/// A smooth misfit, such as that of `Measurement::misfit_covariance`, puts up to a quarter of its variance into one
/// wave. Nobody knows which, so each wave is allowed that much.
constexpr double values_per_condition = 4;

/// The misfit is measured after a fit, which has used up about this many values of the study.
constexpr double fitted_values = 5;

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

double values_of_group(const Evidence& evidence) {
  return values_per_condition + fitted_values / static_cast<double>(evidence.groups.size());
}

double mean_square_of(const std::vector<Measurement>& measurements, const auto& square_of) {
  double sum = 0;
  for (std::size_t i = 0; i < measurements.size(); ++i) sum += square_of(i);
  return sum / static_cast<double>(measurements.size());
}

}  // namespace

Likelihood::Likelihood(FitProblem& problem, const VectorXd& x)
    : evidence_(measure(problem, x)),
      accuracy_(problem.options().accuracy),
      misfit_(std::sqrt(mean_square_of(measurements(), [&](auto i) { return std::pow(evidence_.misfits[i], 2); }))) {
  const std::optional<double>& stated = problem.study().scatter;
  const ScatterPosterior scatter(evidence_.replicates.spread);
  const double separate = std::sqrt(evidence_.separate_share);
  strength_ = stated.value_or(separate * scatter.root_mean_square());
  if (!stated) shared_.scatter = errors_.add({"scatter", scatter.log_mean(), scatter.log_deviation()});
  if (stated != 0.0) {
    temperature_ =
        separate * temperature_prior.prior.median * std::exp(std::pow(log_deviation(temperature_prior.prior), 2));
    shared_.stretch = errors_.add(scale_with("stretch", stretch_prior));
    shared_.temperature = errors_.add(scale_with("temperature", temperature_prior));
  }
  shared_.load_zero = errors_.add(scale_with("load_zero", load_zero_prior));
  shared_.response_zero = errors_.add(scale_with("response_zero", response_zero_prior));
  shared_.give = errors_.add(scale_with("give", give_prior));
  shared_.misfit = errors_.add(scale_with("misfit", misfit_prior));

  std::vector<std::size_t> replicates(measurements().size());
  for (const Replicates& group : evidence_.groups) {
    for (const std::size_t block : group) replicates[block] = group.size();
  }
  for (std::size_t block = 0; block < replicates.size(); ++block) {
    const Test& test = problem.study().tests[problem.fitted_tests()[block]];
    const Measurement& measurement = measurements()[block];
    std::vector<sampling::VarianceComponent> parts = instrument_errors(test, measurement);
    parts.back().scales = {errors_.add({"noise[" + test.name + "]", 0, measurement.noise().log_uncertainty})};
    instruments_.blocks.push_back(parts);
    add_material_errors(parts, measurement, evidence_.replicates.outlying[block], replicates[block]);
    errors_.blocks.push_back(std::move(parts));
  }
}

/// The part of known size comes first, and the noise last.
std::vector<sampling::VarianceComponent> Likelihood::instrument_errors(const Test& test,
                                                                       const Measurement& measurement) const {
  const Influences& influences = measurement.influences();
  const auto bins = measurement.bins().size();
  const double elastic_compliance = 1 / model::elastic_slope(test.experiment);
  const MatrixXd load_zero = outer(measurement.binned(influences.load_zero));
  const MatrixXd response_zero = MatrixXd::Ones(bins, bins);
  const MatrixXd give = outer(measurement.binned(influences.give));
  const MatrixXd known = std::pow(test.rig.load_zero, 2) * load_zero +
                         std::pow(test.rig.response_zero / measurement.peak(), 2) * response_zero +
                         std::pow(test.rig.compliance / elastic_compliance, 2) * give +
                         std::pow(solver_margin * accuracy_, 2) * MatrixXd::Identity(bins, bins);
  return {{known, {}},
          {std::pow(measurement.peak() * elastic_compliance, 2) * load_zero, {shared_.load_zero}},
          {response_zero, {shared_.response_zero}},
          {give + outer(measurement.binned(influences.modulus)), {shared_.give}},
          {measurement.noise_covariance(), {}}};
}

void Likelihood::add_material_errors(std::vector<sampling::VarianceComponent>& parts, const Measurement& measurement,
                                     double outlying, std::size_t replicates) const {
  MatrixXd& known = parts.front().covariance;
  known += outer(strength_ * measurement.per_strength()) + outer(outlying * measurement.measured()) +
           outer(temperature_ * measurement.binned(measurement.per_kelvin()));
  known.diagonal() += misfit_ * misfit_ * static_cast<double>(replicates) / values_of_group(evidence_) *
                      measurement.bins().shares().cwiseInverse();
  parts.push_back({measurement.misfit_covariance(), {shared_.misfit}});
  if (!shared_.stretch) return;
  parts.push_back({outer(measurement.binned(measurement.influences().stretch)), {*shared_.stretch}});
}

std::vector<sampling::VarianceComponent> Likelihood::errors_of(const Test& test, const Measurement& measurement) const {
  std::vector<sampling::VarianceComponent> parts = instrument_errors(test, measurement);
  add_material_errors(parts, measurement, 0, 1);
  return parts;
}

std::optional<search::Evaluation> Likelihood::evaluate(FitProblem& problem, const VectorXd& x,
                                                       search::Derivatives derivatives) const {
  std::optional<search::Evaluation> evaluation = problem.evaluate(x, derivatives);
  for (std::size_t block = 0; evaluation && block < measurements().size(); ++block) {
    const double weight = problem.weights(problem.fitted_tests()[block])[0];
    evaluation->blocks[block] = measurements()[block].reduce(evaluation->blocks[block], weight);
  }
  return evaluation;
}

SpecimenDeviations Likelihood::deviations(std::size_t block, const VectorXd& log_scales) const {
  return {.strength = std::hypot(strength_, evidence_.replicates.outlying[block]),
          .stretch = shared_.stretch ? std::exp(log_scales[*shared_.stretch]) : 0,
          .temperature = temperature_,
          .misfit = std::hypot(evidence_.misfits[block], std::exp(log_scales[shared_.misfit]))};
}

MatrixXd Likelihood::instrument_covariance(std::size_t block, const VectorXd& log_scales) const {
  return instruments_.covariance(block, log_scales);
}

double Likelihood::relative_misfit(const VectorXd& log_scales) const {
  const double height =
      std::sqrt(mean_square_of(measurements(), [&](auto i) { return measurements()[i].mean_square(); }));
  // A condition that was not fitted has none of the values that the fit used up, as in Bessel's correction.
  const double unfitted = misfit_ * std::sqrt(values_of_group(evidence_) / values_per_condition);
  return height > 0 ? std::hypot(unfitted, std::exp(log_scales[shared_.misfit])) / height : 0;
}

VectorXd Likelihood::draw_specimen(std::size_t block, const VectorXd& log_scales, const Experiment& experiment,
                                   std::span<const LoadPoint> points, const VectorXd& curve,
                                   sampling::Random& random) const {
  const Measurement& like = measurements()[block];
  const auto size_of = [&](std::optional<int> scale) { return scale ? std::exp(log_scales[*scale]) : 0; };
  const double separate = std::sqrt(evidence_.separate_share);
  const double strength = shared_.scatter ? separate * size_of(shared_.scatter) : strength_;
  const double peak = curve.cwiseAbs().maxCoeff();
  const double elastic_compliance = 1 / model::elastic_slope(experiment);
  const Influences influences = influences_on(experiment, points, curve);

  const double level = std::hypot(size_of(shared_.response_zero), like.noise().constant / like.peak());
  // Each kelvin is taken to change the curve by the same share as it does the fitted test's.
  const double size = like.curve().squaredNorm();
  const double warming =
      size > 0 ? separate * size_of(shared_.temperature) * like.per_kelvin().dot(like.curve()) / size : 0;
  const Eigen::ArrayXd variances =
      std::pow(level * peak, 2) + (warming * curve.array()).square() +
      (like.noise().proportional * curve.array()).square() +
      (size_of(shared_.stretch) * influences.stretch.array()).square() +
      std::pow(size_of(shared_.give), 2) * (influences.give.array().square() + influences.modulus.array().square()) +
      (size_of(shared_.load_zero) * peak * elastic_compliance * influences.load_zero.array()).square();
  const VectorXd of_specimen = std::exp(strength * random.normal()) * curve;
  return of_specimen + random.normal() * variances.sqrt().matrix();
}

double Likelihood::needed_accuracy() const {
  double accuracy = loosest_accuracy;
  for (const Measurement& measurement : measurements()) {
    const double variance = measurement.noise_covariance().diagonal().mean() + misfit_ * misfit_;
    accuracy = std::min(accuracy, accuracy_share * std::sqrt(variance));
  }
  return accuracy;
}

}  // namespace tdtfit::problem
