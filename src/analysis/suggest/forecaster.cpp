// One point of a long ridge says little about the rest, so a test is linearised at many draws from the posterior. At
// each, its specimen's errors are those of the statistical model, scatter included. The linearisation gives only the
// gain in precision. That is added to the precision of the sampled posterior, which knows its bends and bounds.

#include "analysis/suggest/forecaster.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>

#include "analysis/posterior/stored.hpp"
#include "problem/measurement/misfit.hpp"
#include "problem/weights.hpp"
#include "sampling/statistics.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;

/// A 95 % interval is this many standard deviations wide.
constexpr double deviations = 2 * sampling::normal_95;

/// One over the variance of each variable, with the others free.
VectorXd marginal_precisions(const MatrixXd& curvature) {
  MatrixXd inverse_factor = MatrixXd::Identity(curvature.rows(), curvature.cols());
  sampling::Cholesky(curvature).solve(inverse_factor);
  return inverse_factor.colwise().squaredNorm().cwiseInverse().transpose();
}

/// The independent noise that would leave the mean of many points as uncertain, over the peak.
double relative_noise(const problem::Measurement& measurement) {
  const problem::Noise& noise = measurement.noise();
  const double rms = noise.deviation.norm() / std::sqrt(static_cast<double>(noise.deviation.size()));
  const double correlation = noise.smooth ? 0 : noise.correlation;
  return rms * std::sqrt((1 + correlation) / (1 - correlation)) / measurement.peak();
}

}  // namespace

Forecaster::Forecaster(const Study& study, const Result& result, std::size_t like)
    : like_(like),
      problem_(study, {}),
      posterior_(problem_, likelihood_of(result, problem_)),
      draws_(draws_of(result, problem_)),
      plausible_(plausible_point(result, problem_).value()),
      widths_now_(problem_.dimension()),
      model_(posterior_.likelihood().measurements().at(std::ranges::find(problem_.fitted_tests(), like) -
                                                       problem_.fitted_tests().begin())) {
  for (int i = 0; i < problem_.dimension(); ++i) {
    std::vector<double> places;
    places.reserve(draws_.size());
    for (const sampling::Draw& draw : draws_) places.push_back(draw.x[i]);
    const sampling::CentralInterval interval = sampling::central_interval(places);
    widths_now_[i] = (interval.upper - interval.lower) * problem_.variables()[i].log_range();
  }

  log_scales_ = typical_scales(result, posterior_.errors());
  sampling::WhitenedProblem whitened(posterior_, sampling::Whitening(posterior_.errors(), log_scales_));
  for (std::size_t i = 0; i < most_truths; ++i) {
    const double place = std::fmod(static_cast<double>(i) * std::numbers::phi, 1);
    const VectorXd& x = draws_[static_cast<std::size_t>(place * static_cast<double>(draws_.size()))].x;
    if (const auto evaluation = whitened.evaluate(x, search::Derivatives::yes)) {
      const MatrixXd curvature = evaluation->curvature(problem_.dimension());
      truths_.push_back({x, curvature, marginal_precisions(curvature)});
    }
  }
}

std::optional<Test> Forecaster::predicted(Test planned) {
  auto solution =
      posterior_.problem().solver().solve(planned.experiment, problem_.values_of(like_, plausible_), planned.points);
  if (!solution) return std::nullopt;
  planned.measured = std::move(solution->response);
  return planned;
}

/// JᵀΣ⁻¹J of the test, if it measured the curve of `x`.
std::optional<MatrixXd> Forecaster::information(Test planned, const VectorXd& x) {
  const auto solution = posterior_.problem().solver().solve(planned.experiment, problem_.values_of(like_, x),
                                                            planned.points, {.derivatives = true});
  if (!solution) return std::nullopt;
  search::ResidualBlock block{VectorXd::Zero(std::ssize(planned.points)), problem_.variables_of(like_)};
  block.jacobian.resize(block.residuals.size(), std::ssize(block.variables));
  for (int column = 0; column < block.jacobian.cols(); ++column) {
    const problem::Variable& variable = problem_.variables()[block.variables[column]];
    const double range = variable.log_range();
    for (int i = 0; i < block.jacobian.rows(); ++i)
      block.jacobian(i, column) = range * solution->derivatives_at(i)[variable.row];
  }

  planned.measured = solution->response;
  planned.noise = relative_noise(model_) * problem::peak_response(planned);
  problem::Measurement measurement(planned, planned.measured);
  problem::add_temperature_effect(measurement, posterior_.problem().solver(), planned, problem_.values_of(like_, x),
                                  measurement.curve());
  block = measurement.reduce(block, 1);
  const sampling::ErrorModel errors{.blocks = {posterior_.likelihood().errors_of(planned, measurement)}};
  sampling::Cholesky(errors.covariance(0, log_scales_)).solve(block.jacobian);
  return search::Evaluation{{std::move(block)}}.curvature(problem_.dimension());
}

std::vector<VectorXd> Forecaster::widths_after(const Test& planned, std::size_t count) {
  count = std::min(count, truths_.size());
  std::vector<VectorXd> all;
  std::size_t unsolved = 0;
  for (const Truth& truth : std::span(truths_).first(count)) {
    VectorXd& widths = all.emplace_back(widths_now_);
    const std::optional<MatrixXd> added = information(planned, truth.x);
    if (!added && 2 * ++unsolved >= count) return {};
    if (!added) continue;
    const VectorXd gains = marginal_precisions(truth.curvature + *added) - truth.precisions;
    for (int i = 0; i < widths.size(); ++i) {
      const double gain = std::max(gains[i], 0.0) / std::pow(deviations * problem_.variables()[i].log_range(), 2);
      widths[i] = 1 / std::sqrt(std::pow(widths[i], -2) + gain);
    }
  }
  return all;
}

}  // namespace tdtfit::analysis
