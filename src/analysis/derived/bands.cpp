#include "analysis/derived/bands.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "sampling/statistics.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::VectorXd;

/// A curve that is this close to a band counts as inside it: the draws place its edges no better, nor would a test.
constexpr double harmless_departure = 0.01;

/// The index among the fitted tests of the one that stands in for a new specimen in a draw.
std::size_t stand_in(const problem::FitProblem& problem, std::size_t draw) {
  return draw % problem.fitted_tests().size();
}

}  // namespace

Band band_over(std::size_t draws, double misfit, const DrawnCurve& curve_of) {
  std::vector<std::vector<double>> curves;
  for (std::size_t draw = 0; draw < draws; ++draw) {
    std::optional<std::vector<double>> curve = curve_of(draw);
    if (!curve) continue;
    // The golden ratio spreads the misfits evenly over their distribution, which steadies the edges.
    const double share = std::fmod((static_cast<double>(draw) + 0.5) * std::numbers::phi, 1);
    const double factor = std::exp(misfit * sampling::normal_quantile(share));
    for (double& response : curves.emplace_back(std::move(*curve))) response *= factor;
  }
  Band band;
  if (draws > 0) band.unsolved = static_cast<double>(draws - curves.size()) / static_cast<double>(draws);
  if (2 * curves.size() <= draws) return band;
  std::vector<double> at_point(curves.size());
  for (std::size_t i = 0; i < curves.front().size(); ++i) {
    std::ranges::transform(curves, at_point.begin(), [&](const std::vector<double>& curve) { return curve[i]; });
    const sampling::CentralInterval interval = sampling::central_interval(at_point);
    band.median.push_back(interval.median);
    band.lower.push_back(interval.lower);
    band.upper.push_back(interval.upper);
  }
  return band;
}

double misfit_for_bands(const problem::Likelihood& likelihood, const std::vector<sampling::Draw>& draws) {
  std::vector<double> misfits(draws.size());
  std::ranges::transform(draws, misfits.begin(),
                         [&](const auto& draw) { return likelihood.relative_misfit(draw.log_scales); });
  return sampling::quantile(misfits, 0.5);
}

double departure_from_band(std::span<const double> curve, std::span<const double> lower,
                           std::span<const double> upper) {
  double largest = 0;
  for (std::size_t i = 0; i < lower.size(); ++i) {
    const double outside = std::max(lower[i] - curve[i], curve[i] - upper[i]);
    const double edge = std::max(std::abs(lower[i]), std::abs(upper[i]));
    if (edge > 0) largest = std::max(largest, outside / edge);
  }
  return largest > harmless_departure ? largest : 0;
}

std::vector<model::Values> values_of_draws(const problem::FitProblem& problem, const std::vector<sampling::Draw>& draws,
                                           std::size_t test) {
  std::vector<model::Values> all;
  for (std::size_t draw = 0; draw < draws.size(); ++draw) {
    model::Values& values = all.emplace_back(problem.values_of(test, draws[draw].x));
    const model::Values borrowed = problem.values_of(problem.fitted_tests()[stand_in(problem, draw)], draws[draw].x);
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (!problem.variable_of(test, row)) values[row] = borrowed[row];
    }
  }
  return all;
}

Band band_of(const problem::Posterior& posterior, const std::vector<sampling::Draw>& draws, std::size_t test,
             std::span<const LoadPoint> points, BandOf whose) {
  if (points.empty()) return {};
  problem::FitProblem& problem = posterior.problem();
  const Experiment& experiment = problem.study().tests[test].experiment;
  const std::vector<model::Values> values = values_of_draws(problem, draws, test);
  sampling::Random random(search::derive_seed(~problem.study().search.seed, test));
  const double misfit = misfit_for_bands(posterior.likelihood(), draws);
  return band_over(draws.size(), misfit, [&](std::size_t draw) -> std::optional<std::vector<double>> {
    auto solution = problem.solver().solve(experiment, values[draw], points);
    if (!solution) return std::nullopt;
    if (whose == BandOf::new_specimen) {
      Eigen::Map<VectorXd> curve(solution->response.data(), std::ssize(points));
      curve = posterior.likelihood().draw_specimen(stand_in(problem, draw), draws[draw].log_scales, experiment, points,
                                                   curve, random);
    }
    return std::move(solution->response);
  });
}

void add_bands(Result& result, const problem::Posterior& posterior, const std::vector<sampling::Draw>& draws,
               parallel::TaskRunner& runner, const std::string& stage) {
  // The lower edge, the upper edge, and the share of the draws without a solution.
  const auto work = [&](std::size_t test, const parallel::Numbers& /*input*/) {
    const BandOf whose = result.tests[test].held_out ? BandOf::new_specimen : BandOf::material;
    Band band = band_of(posterior, draws, test, result.tests[test].curve.points, whose);
    band.lower.insert(band.lower.end(), band.upper.begin(), band.upper.end());
    band.lower.push_back(band.unsolved);
    return band.lower;
  };
  const auto outputs = runner.run(stage, std::vector<parallel::Numbers>(result.tests.size()), work);
  for (std::size_t test = 0; test < outputs.size(); ++test) {
    const parallel::Numbers& numbers = outputs[test];
    const auto middle = numbers.begin() + std::ssize(numbers) / 2;
    Curve& curve = result.tests[test].curve;
    curve.lower.assign(numbers.begin(), middle);
    curve.upper.assign(middle, numbers.end() - 1);
    curve.unsolved = numbers.back();
  }
}

}  // namespace tdtfit::analysis
