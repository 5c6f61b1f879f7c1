#include "analysis/derived/bands.hpp"

#include <algorithm>
#include <cmath>

#include "sampling/statistics.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::VectorXd;

/// The test's own values, and another test's where it has no variable of its own.
model::Values values_like(const problem::FitProblem& problem, std::size_t test, std::size_t other, const VectorXd& x) {
  model::Values values = problem.values_of(test, x);
  const model::Values borrowed = problem.values_of(other, x);
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (!problem.variable_of(test, row)) values[row] = borrowed[row];
  }
  return values;
}

}  // namespace

Band band_of(const problem::Posterior& posterior, const std::vector<sampling::Draw>& draws, std::size_t test,
             std::span<const LoadPoint> points, BandOf whose) {
  problem::FitProblem& problem = posterior.problem();
  const Experiment& experiment = problem.study().tests[test].experiment;
  sampling::Random random(search::derive_seed(~problem.study().search.seed, test));
  std::vector<std::vector<double>> responses(points.size());
  for (std::size_t draw = 0; draw < draws.size() && !points.empty(); ++draw) {
    const std::size_t like = draw % problem.fitted_tests().size();
    const model::Values values = values_like(problem, test, problem.fitted_tests()[like], draws[draw].x);
    const auto solution = problem.solver().solve(experiment, values, points);
    if (!solution) continue;
    VectorXd curve = Eigen::Map<const VectorXd>(solution->response.data(), std::ssize(points));
    if (whose == BandOf::new_specimen) {
      curve = posterior.likelihood().imitate(like, draws[draw].log_scales, experiment, points, curve, random);
    }
    for (std::size_t i = 0; i < points.size(); ++i) responses[i].push_back(curve[static_cast<Eigen::Index>(i)]);
  }

  Band band;
  for (const std::vector<double>& values : responses) {
    if (2 * values.size() < draws.size()) break;
    const sampling::CentralInterval interval = sampling::central_interval(values);
    band.median.push_back(interval.median);
    band.lower.push_back(interval.lower);
    band.upper.push_back(interval.upper);
  }
  return band;
}

void add_bands(Result& result, const problem::Posterior& posterior, const std::vector<sampling::Draw>& draws,
               parallel::TaskRunner& runner, const std::string& stage) {
  const auto work = [&](std::size_t test, const parallel::Numbers& /*input*/) {
    const BandOf whose = result.tests[test].held_out ? BandOf::new_specimen : BandOf::material;
    Band band = band_of(posterior, draws, test, result.tests[test].curve.points, whose);
    band.lower.insert(band.lower.end(), band.upper.begin(), band.upper.end());
    return band.lower;
  };
  const auto outputs = runner.run(stage, std::vector<parallel::Numbers>(result.tests.size()), work);
  for (std::size_t test = 0; test < outputs.size(); ++test) {
    Curve& curve = result.tests[test].curve;
    const std::size_t count = outputs[test].size() / 2;
    for (std::size_t i = 0; i < count; ++i) {
      curve.lower.push_back(std::min(outputs[test][i], curve.response[i]));
      curve.upper.push_back(std::max(outputs[test][count + i], curve.response[i]));
    }
  }
}

}  // namespace tdtfit::analysis
