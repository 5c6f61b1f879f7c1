#include "analysis/compare/subject.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/describe.hpp"
#include "analysis/typical_errors.hpp"
#include "problem/posterior.hpp"
#include "sampling/scales.hpp"
#include "sampling/statistics.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;
using parallel::Numbers;
using search::Derivatives;

/// Specimens differ in the shape of their curves as well as in strength, and a fit to one curve takes that shape for
/// the material's. So each specimen gets a smooth error of this share of the scatter, with which real replicates of an
/// aluminium alloy and of a steel are about as far apart as the test expects.
constexpr double shape_share = 0.5;

/// A poor fit makes the errors large, and large errors leave a descent content with a poor fit. So the two take turns.
constexpr int rounds = 2;
constexpr int rough_sweeps = 8;
/// These place each typical size to about a tenth of its uncertainty.
constexpr int final_sweeps = 200;

/// The least-squares fit often lies on bounds, away from the posterior's highest mode.
constexpr int random_starts = 4;
const search::DescentOptions settling{.max_evaluations = 60, .cost_tolerance = 1e-3};

[[noreturn]] void refuse(const std::string& name) {
  throw InputError(name +
                   ": the fast solver has no solution at the parameters of this run; fit it again with --solver fast, "
                   "or leave it out");
}

/// The fitted tests of a run, with its least-squares fit and the errors that this leaves.
struct FittedPart {
  Study study;
  VectorXd fit;
  problem::Likelihood likelihood;
  bool default_scatter = false;
};

FittedPart fitted_part(const Run& run, const std::string& name, std::optional<double> scatter) {
  Study study = run.study;
  study.tests.clear();
  if (scatter) study.scatter = scatter;
  const std::vector<model::Values> all_values = values_of_tests(run.result.value());
  std::vector<model::Values> values;
  for (std::size_t i = 0; i < run.study.tests.size(); ++i) {
    if (!run.study.tests[i].fitted()) continue;
    study.tests.push_back(run.study.tests[i]);
    values.push_back(all_values.at(i));
  }
  // One specimen leaves the prior of the scatter as it is, so its root mean square needs no sampling.
  const bool by_default = !study.scatter && study.tests.size() == 1;
  const double log_deviation = std::log(problem::default_scatter.factor) / sampling::normal_95;
  if (by_default) study.scatter = problem::default_scatter.median * std::exp(log_deviation * log_deviation);

  problem::FitProblem problem(study, {});
  const VectorXd fit = problem.place_of(values);
  if (problem.failure_at(fit)) refuse(name);
  return {study, fit, problem::Likelihood(problem, fit), by_default};
}

/// Gibbs sampling of the scales, with the model linearised about one point so that it needs no solves. The first fifth
/// of the sweeps is dropped.
std::vector<VectorXd> draw_scales(const problem::Posterior& posterior, const search::Evaluation& linear,
                                  VectorXd log_scales, int sweeps, sampling::Random& random) {
  const int dimension = posterior.dimension();
  std::vector<VectorXd> draws;
  search::Evaluation moved = linear;
  for (int sweep = -sweeps / 4; sweep < sweeps; ++sweep) {
    sampling::update_scales(posterior.errors(), moved, log_scales, random);
    if (sweep >= 0) draws.push_back(log_scales);

    // With JᵀJ = L Lᵀ, the step L⁻ᵀ (z − L⁻¹ Jᵀr) has the mean and the covariance of the linear posterior.
    const search::Evaluation white = sampling::Whitening(posterior.errors(), log_scales)(linear);
    const sampling::Cholesky factor(white.curvature(dimension));
    VectorXd step = -white.gradient(dimension);
    factor.solve(step);
    step += random.normals(dimension);
    factor.solve_transposed(step);
    for (std::size_t block = 0; block < linear.blocks.size(); ++block) {
      const search::ResidualBlock& from = linear.blocks[block];
      VectorXd& residuals = moved.blocks[block].residuals = from.residuals;
      for (int i = 0; i < from.jacobian.cols(); ++i) residuals += step[from.variables[i]] * from.jacobian.col(i);
    }
  }
  return draws;
}

double typical_deviation(const problem::Likelihood& likelihood, std::size_t block, const std::vector<VectorXd>& draws) {
  std::vector<double> logs;
  logs.reserve(draws.size());
  for (const VectorXd& draw : draws) logs.push_back(std::log(likelihood.deviations(block, draw).strength));
  return std::isfinite(logs.front()) ? typical_size(logs) : 0;
}

/// The mode, the mean and the deviation of the scatter's logarithm, and for each specimen its deviation in strength and
/// the factor of each component. Empty without a solution.
Numbers estimate_errors(const FittedPart& part, parallel::TaskRunner& runner) {
  problem::Posterior posterior(problem::FitProblem(part.study, {}, [&] { runner.heartbeat(); }), part.likelihood);
  sampling::Random random(part.study.search.seed);
  VectorXd x = part.fit;
  std::vector<VectorXd> draws{posterior.errors().log_medians()};
  for (int round = 0;; ++round) {
    const auto linear = posterior.evaluate(x, Derivatives::yes);
    if (!linear) return {};
    draws = draw_scales(posterior, *linear, draws.back(), round == rounds ? final_sweeps : rough_sweeps, random);
    if (round == rounds) break;
    sampling::WhitenedProblem whitened(posterior, sampling::Whitening(posterior.errors(), draws.back()));
    search::Minimum best = search::descend(whitened, x, settling);
    for (int start = 0; round == 0 && start < random_starts; ++start) {
      search::Minimum other = search::descend(whitened, posterior.priors().random_point(random), settling);
      if (other.cost < best.cost) best = std::move(other);
    }
    x = best.x;
  }

  const problem::Likelihood& likelihood = posterior.likelihood();
  std::vector<double> log_scatters;
  log_scatters.reserve(draws.size());
  for (const VectorXd& draw : draws) log_scatters.push_back(std::log(likelihood.scatter(draw)));
  Numbers numbers(x.begin(), x.end());
  numbers.insert(numbers.end(), {sampling::mean(log_scatters), std::sqrt(sampling::variance(log_scatters))});
  for (std::size_t block = 0; block < part.study.tests.size(); ++block) {
    numbers.push_back(typical_deviation(likelihood, block, draws));
    for (const auto& component : likelihood.errors().blocks[block]) numbers.push_back(typical_factor(component, draws));
  }
  return numbers;
}

SampleScatter scatter_of(const FittedPart& part, double log_mean, double log_deviation) {
  using enum SampleScatter::Basis;
  const auto with = [&](SampleScatter::Basis basis, const Prior& spread) {
    return SampleScatter{basis, part.study.tests.size(), spread.median, spread.median / spread.factor,
                         spread.median * spread.factor};
  };
  if (part.default_scatter) return with(assumed, problem::default_scatter);
  if (part.study.scatter) return with(stated, {*part.study.scatter, 1});
  return with(estimated, {std::exp(log_mean), std::exp(sampling::normal_95 * log_deviation)});
}

Subject subject_of(const FittedPart& part, const Numbers& numbers) {
  const problem::FitProblem problem(part.study, {});
  const problem::Likelihood& likelihood = part.likelihood;
  const Eigen::Map<const VectorXd> x(numbers.data(), problem.dimension());
  std::span<const double> rest = std::span(numbers).subspan(x.size());
  Subject subject{.study = part.study,
                  .scatter = scatter_of(part, rest[0], rest[1]),
                  .accuracy = std::max(likelihood.needed_accuracy(), stated_accuracy)};
  rest = rest.subspan(2);
  for (std::size_t test = 0; test < part.study.tests.size(); ++test) {
    const problem::Measurement& measurement = likelihood.measurements()[test];
    const auto& components = likelihood.errors().blocks[test];
    const VectorXd shape = shape_share * subject.scatter.value * measurement.measured();
    const MatrixXd covariance = covariance_with(components, rest.subspan(1)) +
                                shape.asDiagonal() * measurement.misfit_covariance() * shape.asDiagonal();
    subject.specimens.push_back({measurement, sampling::Cholesky(covariance), rest[0], problem.values_of(test, x)});
    rest = rest.subspan(1 + components.size());
  }
  return subject;
}

}  // namespace

std::vector<Subject> prepare_subjects(const std::vector<Run>& runs, const std::vector<std::string>& names,
                                      std::optional<double> scatter, parallel::TaskRunner& runner) {
  std::vector<FittedPart> parts;
  parts.reserve(runs.size());
  for (const Run& run : runs) parts.push_back(fitted_part(run, names[parts.size()], scatter));
  const auto estimate = [&](std::size_t id, const Numbers&) { return estimate_errors(parts[id], runner); };
  const auto outputs = runner.run("compare/errors", std::vector<Numbers>(runs.size()), estimate);

  std::vector<Subject> subjects;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    if (outputs[i].empty()) refuse(names[i]);
    subjects.push_back(subject_of(parts[i], outputs[i]));
  }
  return subjects;
}

model::Values geometric_mean(const std::vector<model::Values>& sets) {
  model::Values typical = sets.front();
  for (std::size_t row = 0; row < typical.size(); ++row) {
    if (typical[row] == 0) continue;  // a term that is off
    double sum = 0;
    for (const model::Values& set : sets) sum += std::log(set[row] / typical[row]);
    typical[row] *= std::exp(sum / static_cast<double>(sets.size()));
  }
  return typical;
}

}  // namespace tdtfit::analysis
