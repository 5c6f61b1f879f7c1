#include "analysis/compare/subject.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/describe.hpp"
#include "analysis/posterior/stored.hpp"
#include "analysis/posterior/summary.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;

SampleScatter sample_scatter(const Study& study, const problem::Spread& spread) {
  using enum SampleScatter::Basis;
  const SpecimenScatter scatter = scatter_of(study.scatter, spread);
  const SampleScatter::Basis basis = scatter.stated ? stated : spread.freedom > 0 ? estimated : assumed;
  return {basis, study.tests.size(), scatter.scatter, scatter.lower, scatter.upper};
}

}  // namespace

Subject subject_of(const Run& run, std::optional<double> scatter) {
  const Result& result = run.result.value();
  Study study = run.study;
  if (scatter) study.scatter = scatter;
  problem::FitProblem problem(study, {});
  const problem::Likelihood likelihood = likelihood_of(result, problem);
  const problem::Evidence& evidence = likelihood.evidence();
  const VectorXd log_scales = typical_scales(result, likelihood.errors());
  const VectorXd mode = plausible_point(result, problem).value();

  std::erase_if(study.tests, [](const Test& test) { return !test.fitted(); });
  Subject subject{.study = study,
                  .groups = evidence.groups,
                  .spread = evidence.replicates.of_all,
                  .scatter = sample_scatter(study, evidence.replicates.of_all),
                  .accuracy = std::max(likelihood.needed_accuracy(), stated_accuracy)};
  for (std::size_t block = 0; block < study.tests.size(); ++block) {
    const problem::Measurement& measurement = evidence.measurements[block];
    const VectorXd shape = shape_scatter * subject.scatter.value * measurement.measured();
    const MatrixXd covariance = likelihood.errors().covariance(block, log_scales) +
                                shape.asDiagonal() * measurement.misfit_covariance() * shape.asDiagonal();
    const VectorXd level = measurement.level_weights();
    subject.specimens.push_back({measurement, sampling::Cholesky(covariance),
                                 likelihood.deviations(block, log_scales).strength,
                                 level.dot(likelihood.instrument_covariance(block, log_scales).lazyProduct(level)),
                                 problem.values_of(problem.fitted_tests()[block], mode)});
  }
  return subject;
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
