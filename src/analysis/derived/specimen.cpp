#include "analysis/derived/specimen.hpp"

#include <algorithm>
#include <cmath>

#include "sampling/statistics.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::Index, Eigen::VectorXd;

/// A quantity counts as measured if its interval spans less than this factor. The priors alone leave a stress open by
/// a factor of a hundred, but have a hand in any interval that is much wider than this.
constexpr double widest_measured = 2;

/// The saturation stress is an extrapolation, so it is quoted only where it is this sharp.
constexpr double widest_saturation = 1.2;

/// Metals harden at a few per cent of their modulus at most. A fit with a steeper slope than this share is rounding off
/// the knee, or standing in for a soft rig, so that slope and the yield stress before it are no properties of the
/// metal.
constexpr double steepest_hardening = 0.1;

/// How one point of a specimen departs from the material's curve: by its strength, stretch and temperature, and the
/// misfit there. The rig and the noise are left out, since they are no part of the specimen.
class Departure {
 public:
  Departure(const problem::Measurement& measurement, std::size_t point) : measurement_(measurement) {
    const VectorXd& positions = measurement.bins().positions();
    const auto i = static_cast<Index>(point);
    const double response = measurement.curve()[i];
    by_stretch_ = response != 0 ? measurement.influences().stretch[i] / response : 0;
    by_warming_ = response != 0 ? measurement.per_kelvin()[i] / response : 0;
    warming_ = measurement.binned(measurement.per_kelvin());
    by_misfit_ = response != 0 ? measurement.peak() / response : 0;
    stretch_ = measurement.binned(measurement.influences().stretch);
    misfit_ = measurement.bins().means(
        positions.unaryExpr([&](double other) { return problem::misfit_correlation(positions[i], other); }));
  }

  /// A draw of the logarithm of specimen over material, given the residuals of the bins with their covariance.
  double draw(const problem::SpecimenDeviations& sizes, const sampling::Cholesky& covariance,
              const VectorXd& white_residuals, double normal) const {
    VectorXd with_bins = std::pow(sizes.strength, 2) * measurement_.measured() +
                         std::pow(sizes.stretch, 2) * by_stretch_ * stretch_ +
                         std::pow(sizes.temperature, 2) * by_warming_ * warming_ +
                         std::pow(sizes.allowed_misfit, 2) * by_misfit_ * misfit_;
    covariance.solve(with_bins);
    const double unseen = std::pow(sizes.strength, 2) + std::pow(sizes.stretch * by_stretch_, 2) +
                          std::pow(sizes.temperature * by_warming_, 2) + std::pow(sizes.allowed_misfit * by_misfit_, 2);
    const double variance = std::max(unseen - with_bins.squaredNorm(), 0.0);
    return -with_bins.dot(white_residuals) + std::sqrt(variance) * normal;
  }

 private:
  const problem::Measurement& measurement_;
  double by_stretch_;
  double by_warming_;
  double by_misfit_;
  VectorXd stretch_;
  VectorXd warming_;
  VectorXd misfit_;
};

/// Whether the interval is narrow enough to quote.
bool is_measured(std::string_view name, const sampling::CentralInterval& interval) {
  const auto [least, most] = std::minmax({std::abs(interval.lower), std::abs(interval.upper)});
  return interval.lower * interval.upper > 0 &&
         most < (name == saturation_stress ? widest_saturation : widest_measured) * least;
}

bool has_free_variable(const problem::FitProblem& problem, std::size_t test) {
  return std::ranges::any_of(problem.variables_of(test), [&](int i) {
    return problem.law().info[problem.variables()[i].row].role != model::Role::back_stress;
  });
}

}  // namespace

std::vector<std::vector<double>> specimen_draws(const problem::Posterior& posterior, std::size_t block,
                                                const DerivedQuantities& quantities,
                                                const std::vector<sampling::Draw>& draws) {
  problem::FitProblem& problem = posterior.problem();
  const problem::Likelihood& likelihood = posterior.likelihood();
  const problem::Measurement& measurement = likelihood.measurements()[block];
  const std::size_t test = problem.fitted_tests()[block];
  std::vector<Departure> departures;
  for (const DerivedQuantity& quantity : quantities.list()) {
    departures.emplace_back(measurement, quantities.point().point_at(quantity.strain));
  }

  sampling::Random random(search::derive_seed(problem.study().search.seed, block));
  std::vector<std::vector<double>> lists(departures.size());
  for (const auto& [x, log_scales] : draws) {
    const auto at_points = problem.evaluate_test(test, x, search::Derivatives::no);
    const auto values = quantities.values(problem.solver(), problem.values_of(test, x));
    if (!at_points || !values) continue;
    const sampling::Cholesky covariance(likelihood.errors().covariance(block, log_scales));
    VectorXd white = measurement.reduce(*at_points, problem.weights(test)[0]).residuals;
    covariance.solve(white);
    const problem::SpecimenDeviations sizes = likelihood.deviations(block, log_scales);
    const double normal = random.normal();
    for (std::size_t i = 0; i < lists.size(); ++i) {
      lists[i].push_back((*values)[i] * std::exp(departures[i].draw(sizes, covariance, white, normal)));
    }
  }
  return lists;
}

void add_derived(Result& result, Findings& findings, const problem::Posterior& posterior, const VectorXd& fit,
                 const std::vector<sampling::Draw>& draws, parallel::TaskRunner& runner, const std::string& stage) {
  problem::FitProblem& problem = posterior.problem();
  std::vector<DerivedQuantities> of_tests;
  for (const std::size_t test : problem.fitted_tests()) {
    of_tests.emplace_back(problem.study().tests[test], problem.solver(), problem.values_of(test, fit));
  }
  // The median and the limits of each quantity in turn, or nothing if most draws have no solution.
  const auto summarise = [&](std::size_t block, const parallel::Numbers& /*input*/) {
    parallel::Numbers numbers;
    for (const std::vector<double>& list : specimen_draws(posterior, block, of_tests[block], draws)) {
      if (2 * list.size() < draws.size()) break;
      const auto [median, lower, upper] = sampling::central_interval(list);
      numbers.insert(numbers.end(), {median, lower, upper});
    }
    return numbers;
  };
  // A run that is given more draws may pass through the same stages, so the input has to tell its draws apart.
  const parallel::Numbers input = {static_cast<double>(problem.study().sampling.draws)};
  const auto outputs = runner.run(stage, std::vector(of_tests.size(), input), summarise);

  for (std::size_t block = 0; block < outputs.size(); ++block) {
    const std::size_t test = problem.fitted_tests()[block];
    const bool noise_is_known =
        posterior.likelihood().measurements()[block].noise().basis != problem::Noise::Basis::assumed;
    const auto fixed = has_free_variable(problem, test)
                           ? std::nullopt
                           : of_tests[block].values(problem.solver(), problem.values_of(test, fit));
    const auto slope = std::ranges::find(of_tests[block].list(), hardening_slope, &DerivedQuantity::name);
    const std::size_t median_slope = 3 * (slope - of_tests[block].list().begin());
    const bool is_knee = median_slope < outputs[block].size() &&
                         outputs[block][median_slope] > steepest_hardening * of_tests[block].point().modulus();
    for (std::size_t i = 0; 3 * i < outputs[block].size(); ++i) {
      const auto& [name, strain, strain_rate, extrapolated] = of_tests[block].list()[i];
      const sampling::CentralInterval interval{outputs[block][3 * i], outputs[block][3 * i + 1],
                                               outputs[block][3 * i + 2]};
      Estimate estimate{.value = interval.median};
      IntervalFinding finding;
      const bool at_yield = name == yield_stress || name == hardening_slope;
      const bool shown = noise_is_known && !extrapolated && !(at_yield && is_knee);
      if (fixed) {
        estimate = {.value = (*fixed)[i], .status = Status::fixed};
      } else if (shown && is_measured(name, interval)) {
        estimate = {interval.median, Status::determined, interval.lower, interval.upper};
      } else if (name == saturation_stress) {
        continue;
      } else if (shown) {
        finding.loose = {interval.lower, interval.upper};
      }
      findings.derived.push_back(finding);
      result.derived.push_back({std::string(name), result.tests[test].name,
                                name == flow_stress ? std::optional(strain) : std::nullopt, estimate, strain_rate});
    }
  }
}

}  // namespace tdtfit::analysis
