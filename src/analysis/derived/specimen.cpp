#include "analysis/derived/specimen.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/derived/measured.hpp"
#include "sampling/statistics.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::Index, Eigen::MatrixXd, Eigen::VectorXd;

/// A quantity counts as measured if its interval spans less than this factor. The priors alone leave a stress open by
/// a factor of a hundred, but have a hand in any interval that is much wider than this.
constexpr double widest_measured = 2;

/// The saturation stress is an extrapolation, so it is quoted only where it is this sharp.
constexpr double widest_saturation = 1.2;

/// Metals harden at a few per cent of their modulus at most. A fit with a steeper slope than this share is rounding off
/// the knee, or standing in for a soft rig, so that slope and the yield stress before it are no properties of the
/// metal.
constexpr double steepest_hardening = 0.1;

/// The misfit of one curve may lie all in one long wave, and the process that stands for it gives a wave a quarter of
/// its variance at most. So the process is this many times as large as the misfit that is seen.
constexpr double misfit_margin = 2;

/// How one point of a specimen departs from the model's curve: by its strength, stretch and temperature, and the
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

  /// What all these departures add to the covariance of the bins. The likelihood tempers the misfit, since it guards
  /// the parameters. To follow one curve, the misfit is the smooth process itself.
  MatrixXd covariance(const problem::SpecimenDeviations& sizes, const MatrixXd& of_misfit) const {
    MatrixXd sum = std::pow(misfit_margin * sizes.misfit, 2) * of_misfit;
    for (const VectorXd& change : {VectorXd(sizes.strength * measurement_.measured()),
                                   VectorXd(sizes.stretch * stretch_), VectorXd(sizes.temperature * warming_)}) {
      sum += change.lazyProduct(change.transpose());
    }
    return sum;
  }

  /// A draw of the logarithm of specimen over model, given the residuals of the bins with their covariance.
  double draw(const problem::SpecimenDeviations& sizes, const sampling::Cholesky& covariance,
              const VectorXd& white_residuals, double normal) const {
    const double misfit = misfit_margin * sizes.misfit;
    VectorXd with_bins =
        std::pow(sizes.strength, 2) * measurement_.measured() + std::pow(sizes.stretch, 2) * by_stretch_ * stretch_ +
        std::pow(sizes.temperature, 2) * by_warming_ * warming_ + std::pow(misfit, 2) * by_misfit_ * misfit_;
    covariance.solve(with_bins);
    const double unseen = std::pow(sizes.strength, 2) + std::pow(sizes.stretch * by_stretch_, 2) +
                          std::pow(sizes.temperature * by_warming_, 2) + std::pow(misfit * by_misfit_, 2);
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

/// The median and the limits of each quantity in turn, or nothing if most draws have no solution. Each draw is the
/// model's value, times what the specimen's own curve says of its departure from that.
parallel::Numbers summarise_specimen(const problem::Posterior& posterior, std::size_t block,
                                     const DerivedQuantities& quantities, const std::vector<sampling::Draw>& draws) {
  problem::FitProblem& problem = posterior.problem();
  const problem::Likelihood& likelihood = posterior.likelihood();
  const problem::Measurement& measurement = likelihood.measurements()[block];
  const std::size_t test = problem.fitted_tests()[block];
  std::vector<Departure> departures;
  for (const DerivedQuantity& quantity : quantities.list()) {
    departures.emplace_back(measurement, quantities.point().point_at(quantity.strain));
  }
  if (departures.empty()) return {};

  const MatrixXd of_misfit = measurement.misfit_covariance();
  sampling::Random random(search::derive_seed(problem.study().search.seed, block));
  std::vector<std::vector<double>> lists(departures.size());
  for (const auto& [x, log_scales] : draws) {
    const auto at_points = problem.evaluate_test(test, x, search::Derivatives::no);
    const auto values = quantities.values(problem.solver(), problem.values_of(test, x));
    if (!at_points || !values) continue;
    const problem::SpecimenDeviations sizes = likelihood.deviations(block, log_scales);
    const sampling::Cholesky covariance(likelihood.instrument_covariance(block, log_scales) +
                                        departures.front().covariance(sizes, of_misfit));
    VectorXd white = measurement.reduce(*at_points, problem.weights(test)[0]).residuals;
    covariance.solve(white);
    const double normal = random.normal();
    for (std::size_t i = 0; i < lists.size(); ++i) {
      lists[i].push_back((*values)[i] * std::exp(departures[i].draw(sizes, covariance, white, normal)));
    }
  }
  parallel::Numbers numbers;
  for (const std::vector<double>& list : lists) {
    if (2 * list.size() < draws.size()) break;
    const auto [median, lower, upper] = sampling::central_interval(list);
    numbers.insert(numbers.end(), {median, lower, upper});
  }
  return numbers;
}

std::vector<sampling::CentralInterval> intervals_in(const parallel::Numbers& numbers) {
  std::vector<sampling::CentralInterval> intervals;
  for (auto next = numbers.begin(); next != numbers.end();) intervals.push_back({*next++, *next++, *next++});
  return intervals;
}

/// A row of the result, with the reason if it is not determined.
struct SpecimenRow {
  DerivedResult derived;
  IntervalFinding finding;
};

/// A quantity is determined if the data show it, and its interval is narrow.
SpecimenRow row_of(const Test& test, const DerivedQuantity& quantity, const sampling::CentralInterval& interval,
                   bool shown) {
  SpecimenRow row{{std::string(quantity.name), test.name, {}, {.value = interval.median}, quantity.strain_rate}};
  if (quantity.name == flow_stress) row.derived.strain = quantity.strain;
  if (shown && is_measured(quantity.name, interval)) {
    row.derived.estimate = {interval.median, Status::determined, interval.lower, interval.upper};
  } else if (shown) {
    row.finding.loose = {interval.lower, interval.upper};
  }
  return row;
}

std::vector<SpecimenRow> rows_from_model(const problem::Posterior& posterior, std::size_t block, const VectorXd& fit,
                                         const DerivedQuantities& quantities,
                                         const std::vector<sampling::CentralInterval>& intervals) {
  problem::FitProblem& problem = posterior.problem();
  const std::size_t test = problem.fitted_tests()[block];
  const std::vector<DerivedQuantity>& list = quantities.list();
  const bool noise_is_known =
      posterior.likelihood().measurements()[block].noise().basis != problem::Noise::Basis::assumed;
  const auto fixed = has_free_variable(problem, test)
                         ? std::nullopt
                         : quantities.values(problem.solver(), problem.values_of(test, fit));
  const std::size_t slope = std::ranges::find(list, hardening_slope, &DerivedQuantity::name) - list.begin();
  const bool is_knee =
      slope < intervals.size() && intervals[slope].median > steepest_hardening * quantities.point().modulus();
  std::vector<SpecimenRow> rows;
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    const bool at_yield = list[i].name == yield_stress || list[i].name == hardening_slope;
    const bool shown = !fixed && noise_is_known && !list[i].extrapolated && !(at_yield && is_knee);
    SpecimenRow row = row_of(problem.study().tests[test], list[i], intervals[i], shown);
    if (fixed) row.derived.estimate = {.value = (*fixed)[i], .status = Status::fixed};
    if (list[i].name != saturation_stress || row.derived.estimate.status != Status::undetermined) rows.push_back(row);
  }
  return rows;
}

}  // namespace

void add_derived(Result& result, Findings& findings, const problem::Posterior& posterior, const VectorXd& fit,
                 const std::vector<sampling::Draw>& draws, parallel::TaskRunner& runner, const std::string& stage) {
  problem::FitProblem& problem = posterior.problem();
  std::vector<DerivedQuantities> of_tests;
  for (const std::size_t test : problem.fitted_tests()) {
    of_tests.emplace_back(problem.study().tests[test], problem.solver(), problem.values_of(test, fit));
  }
  const auto summarise = [&](std::size_t block, const parallel::Numbers& /*input*/) {
    return summarise_specimen(posterior, block, of_tests[block], draws);
  };
  // A run that is given more draws may pass through the same stages, so the input has to tell its draws apart.
  const parallel::Numbers input = {static_cast<double>(problem.study().sampling.draws)};
  const auto outputs = runner.run(stage, std::vector(of_tests.size(), input), summarise);

  for (std::size_t block = 0; block < outputs.size(); ++block) {
    std::vector<SpecimenRow> rows =
        rows_from_model(posterior, block, fit, of_tests[block], intervals_in(outputs[block]));
    const Test& test = problem.study().tests[problem.fitted_tests()[block]];
    if (test.experiment.kind == TestKind::uniaxial) {
      const bool saturates = !rows.empty() && rows.back().derived.name == saturation_stress;
      for (const auto& [name, strain, rate, interval, has_known_noise] : measured_stresses(test)) {
        rows.insert(rows.end() - (saturates ? 1 : 0), row_of(test, {name, strain, rate}, interval, has_known_noise));
      }
    }
    for (SpecimenRow& row : rows) {
      result.derived.push_back(std::move(row.derived));
      findings.derived.push_back(row.finding);
    }
  }
}

}  // namespace tdtfit::analysis
