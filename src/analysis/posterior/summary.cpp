#include "analysis/posterior/summary.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/derived/bands.hpp"
#include "analysis/describe.hpp"
#include "analysis/distributions.hpp"
#include "analysis/posterior/stored.hpp"
#include "analysis/quality.hpp"
#include "sampling/statistics.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::VectorXd;

/// A median conflicts with its prior if that gives a value so far out less than this chance, on that side. With seven
/// parameters that the data determine, one fit in thirty then warns in vain.
constexpr double surprising_tail = 0.0025;

/// The priors together conflict with the data if they give the plausible set less than this chance.
constexpr double surprising_set = 1e-3;

/// The priors also conflict if they keep the plausible set from the data: if its RMS residual exceeds this many times
/// the best fit's by more than so many standard deviations of a specimen's strength.
constexpr double worse_fit = 2;
constexpr double far_specimen = 3;

/// Misfit is evident if 97.5 % of the draws put it above this share of the noise in a bin. Noise follows a pattern from
/// this correlation on, where it has doubled the variance of a mean.
constexpr double evident_misfit = 0.5;
constexpr double patterned_correlation = 0.33;

std::vector<double> over_draws(const sampling::Sample& sample, const auto& function) {
  std::vector<double> values;
  values.reserve(sample.draws.size());
  for (const sampling::Draw& draw : sample.draws) values.push_back(function(draw));
  return values;
}

/// From the logarithms of the draws.
Marginal marginal_of(const std::vector<double>& logarithms, double prior_variance) {
  const auto [median, lower, upper] = sampling::central_interval(logarithms);
  return {std::exp(median), std::exp(lower), std::exp(upper),
          std::max(1 - sampling::variance(logarithms) / prior_variance, 0.0)};
}

NoiseEstimate noise_of(const problem::Likelihood& likelihood, std::size_t block, const sampling::Sample& sample) {
  const problem::Measurement& measurement = likelihood.measurements()[block];
  const problem::Noise& noise = measurement.noise();
  const sampling::CentralInterval misfit = sampling::central_interval(over_draws(
      sample, [&](const sampling::Draw& draw) { return likelihood.deviations(block, draw.log_scales).misfit; }));
  const double in_bin = std::sqrt(measurement.noise_covariance().diagonal().mean());
  return {.constant = noise.constant,
          .proportional = noise.proportional,
          .correlation = noise.correlation,
          .systematic = misfit.lower > evident_misfit * in_bin || noise.correlation > patterned_correlation,
          .misfit = misfit.median * measurement.peak()};
}

double root_mean_square(const VectorXd& values) {
  return values.norm() / std::sqrt(static_cast<double>(values.size()));
}

}  // namespace

SpecimenScatter scatter_of(std::optional<double> stated, const problem::Spread& spread) {
  if (stated) return {*stated, *stated, *stated, true};
  const problem::ScatterPosterior scatter(spread);
  const double left = std::pow(scatter.log_deviation() / problem::ScatterPosterior().log_deviation(), 2);
  return {scatter.quantile(0.5), scatter.quantile(0.025), scatter.quantile(0.975), false, std::max(1 - left, 0.0)};
}

void add_posterior(Result& result, const problem::Posterior& posterior, const sampling::Sample& sample) {
  const problem::FitProblem& problem = posterior.problem();
  const auto all = result.all_parameters();
  const std::vector<std::size_t> rows = parameter_rows(problem, result);
  for (int i = 0; i < problem.dimension(); ++i) {
    const problem::Variable& variable = problem.variables()[i];
    const auto logarithm = [&](const sampling::Draw& draw) { return std::log(variable.value_at(draw.x[i])); };
    ParameterResult& row = all[rows[i]];
    row.prior = posterior.priors().marginal(i);
    row.prior_carried = posterior.priors().is_carried(i);
    row.posterior = marginal_of(over_draws(sample, logarithm), posterior.priors().log_variance(i));
    if (variable.inert) row.posterior->from_data = 0;
  }
  for (std::size_t block = 0; block < problem.fitted_tests().size(); ++block) {
    result.tests[problem.fitted_tests()[block]].noise = noise_of(posterior.likelihood(), block, sample);
  }
  result.specimens = scatter_of(problem.study().scatter, posterior.likelihood().evidence().replicates.spread);
  result.misfit = misfit_for_bands(posterior.likelihood(), sample.draws);
  result.sampling = {static_cast<int>(sample.draws.size()), sample.effective, sample.r_hat, sample.converged()};
  result.draws = store_draws(problem, posterior.errors(), sample.draws);
}

void add_plausible_set(Result& result, problem::FitProblem& problem, const VectorXd& x) {
  const auto all = result.all_parameters();
  for (ParameterResult& row : all) row.plausible = row.estimate.value;  // which stays where it is fixed
  const std::vector<std::size_t> rows = parameter_rows(problem, result);
  for (int i = 0; i < problem.dimension(); ++i) all[rows[i]].get().plausible = problem.variables()[i].value_at(x[i]);

  for (std::size_t index = 0; index < result.tests.size(); ++index) {
    const Test& test = problem.study().tests[index];
    TestResult& fitted = result.tests[index];
    const model::Values values = problem.values_of(index, x);
    fitted.plausible.reset();
    fitted.curve.plausible.clear();
    if (auto on_grid = problem.solver().solve(test.experiment, values, fitted.curve.points)) {
      fitted.curve.plausible = std::move(on_grid->response);
    }
    const auto at_points = problem.solver().solve(test.experiment, values, test.points);
    if (!at_points || test.measured.empty()) continue;
    const Eigen::Map<const VectorXd> model(at_points->response.data(), std::ssize(test.measured));
    const Eigen::Map<const VectorXd> measured(test.measured.data(), model.size());
    const double strength = model.squaredNorm() > 0 ? model.dot(measured) / model.squaredNorm() : 1;
    fitted.plausible = {root_mean_square(model - measured), strength, root_mean_square(strength * model - measured)};
  }
  add_quality(result, problem.study());
}

Conflict find_conflict(const Result& result, const problem::Posterior& posterior, const VectorXd& plausible) {
  const problem::FitProblem& problem = posterior.problem();
  Conflict conflict;
  const auto all = result.all_parameters();
  const std::vector<std::size_t> rows = parameter_rows(problem, result);
  for (int i = 0; i < problem.dimension(); ++i) {
    const double median = problem.variables()[i].place_of(all[rows[i]].get().posterior->median);
    const double below = posterior.priors().share_below(i, median);
    if (std::min(below, 1 - below) < surprising_tail) conflict.parameters.push_back(rows[i]);
  }
  // A carried prior can rule out a set whose values are each likely enough.
  const double distance = posterior.priors().residuals(plausible).residuals.squaredNorm();
  conflict.together = problem.study().carried_prior && problem.dimension() > 0 &&
                      chi_squared_tail(distance, problem.dimension()) < surprising_set;

  double of_plausible = 0;
  double of_best = 0;
  for (const std::size_t test : problem.fitted_tests()) {
    const std::vector<double>& measured = problem.study().tests[test].measured;
    const double size = root_mean_square(Eigen::Map<const VectorXd>(measured.data(), std::ssize(measured)));
    if (!(size > 0) || !result.tests[test].plausible) continue;
    of_plausible += std::pow(result.tests[test].plausible.value().rms / size, 2);
    of_best += std::pow(result.tests[test].rms / size, 2);
  }
  const auto relative = [&](double sum) { return std::sqrt(sum / static_cast<double>(problem.fitted_tests().size())); };
  const double scatter = std::max(problem.study().scatter.value_or(0), problem::default_scatter.median);
  if (relative(of_plausible) > worse_fit * relative(of_best) + far_specimen * scatter) {
    conflict.misfits = {relative(of_plausible), relative(of_best)};
  }
  return conflict;
}

}  // namespace tdtfit::analysis
