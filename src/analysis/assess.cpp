#include "analysis/assess.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/derived/bands.hpp"
#include "analysis/derived/specimen.hpp"
#include "analysis/describe.hpp"
#include "analysis/posterior/stored.hpp"
#include "analysis/posterior/summary.hpp"
#include "analysis/profiles/intervals.hpp"
#include "analysis/profiles/profile.hpp"
#include "analysis/profiles/trade_offs.hpp"
#include "analysis/quality.hpp"
#include "problem/posterior.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::VectorXd;

/// Chance seldom takes an RMS of twenty points or more outside this range around the true noise.
constexpr double most_excess = 1.5;
constexpr double least_excess = 0.5;

/// A smaller pattern, as a share of the peak, is within the calibration of a load cell and deserves no warning.
constexpr double harmless_misfit = 0.005;

/// Residuals under this many times the solver's accuracy are the solver's own.
constexpr double solver_errors = 2;

void add_verdicts(Result& result, Findings& findings, const problem::FitProblem& problem, Profiles profiles) {
  const auto all = result.all_parameters();
  const std::vector<std::size_t> rows = parameter_rows(problem, result);
  const auto dips = [](const ProfilePoint& point) { return point.rise < -convincing_rise; };
  findings.parameters.resize(all.size());
  for (int i = 0; i < problem.dimension(); ++i) {
    auto& [estimate, finding, profile] = profiles.verdicts[i];
    if (std::ranges::any_of(profile, dips)) findings.better_beyond_bounds = true;
    findings.parameters[rows[i]] = finding;
    all[rows[i]].get().estimate = std::move(estimate);
    all[rows[i]].get().profile = std::move(profile);
  }
  add_trade_offs(result, findings, problem, profiles.optimum);
}

std::vector<NoiseFinding> doubts_about_noise(const problem::Posterior& posterior, const Result& result) {
  using Basis = problem::Noise::Basis;
  using enum NoiseFinding::Kind;
  const problem::FitProblem& problem = posterior.problem();
  std::vector<NoiseFinding> doubts;
  for (std::size_t block = 0; block < problem.fitted_tests().size(); ++block) {
    const std::size_t test = problem.fitted_tests()[block];
    const problem::Measurement& measurement = posterior.likelihood().measurements()[block];
    const std::optional<double>& stated = problem.study().tests[test].noise;
    const double rms = result.tests[test].rms;
    const Basis basis = measurement.noise().basis;
    const auto doubt = [&](NoiseFinding::Kind kind, double excess = 1) { doubts.push_back({kind, test, excess}); };
    if (basis == Basis::assumed) {
      doubt(too_few_points);
    } else if (basis == Basis::stated) {
      if (rms < least_excess * *stated) doubt(overstated);
    } else if (rms < solver_errors * problem.options().accuracy * measurement.peak()) {
      doubt(noiseless);
    } else {
      const double misfit = rms / measurement.peak();
      if (result.tests[test].noise->systematic && misfit > harmless_misfit) doubt(systematic, misfit);
      if (stated && rms > most_excess * *stated) doubt(understated, rms / *stated);
    }
  }
  return doubts;
}

std::vector<Outlier> outliers_of(const problem::Posterior& posterior) {
  const std::vector<double>& outlying = posterior.likelihood().evidence().replicates.outlying;
  std::vector<Outlier> outliers;
  for (std::size_t block = 0; block < outlying.size(); ++block) {
    if (outlying[block] != 0)
      outliers.push_back({posterior.problem().fitted_tests()[block], std::exp(outlying[block])});
  }
  return outliers;
}

void add_draws(Result& result, Findings& findings, problem::Posterior& posterior, const sampling::WarmUp& warm_up,
               const VectorXd& fit, parallel::TaskRunner& runner, const std::string& prefix) {
  const Study& study = posterior.problem().study();
  // Longer chains would only sharpen intervals that a poor fit cannot be given, and too few draws never converge.
  const bool in_vain = result.quality == Quality::poor || study.sampling.draws < sampling::converged_draws;
  const auto patience = in_vain ? sampling::Patience::none : sampling::Patience::until_converged;
  const sampling::Sample sample = sampling::sample(posterior, warm_up, study.sampling.draws, patience,
                                                   study.search.seed, runner, prefix + "sample");
  add_posterior(result, posterior, sample);
  const std::vector<sampling::Draw> some = evenly_spaced(sample.draws, solved_draws);
  add_derived(result, findings, posterior, fit, some, runner, prefix + "predict/derived");
  add_bands(result, posterior, some, runner, prefix + "predict/bands");
}

}  // namespace

Findings assess(Result& result, problem::FitProblem& problem, const std::vector<VectorXd>& fits,
                parallel::TaskRunner& runner) {
  Findings findings;
  problem::Posterior posterior(problem, likelihood_of(result, problem));
  const sampling::WarmUp warm_up = posterior.warm_up(fits, runner, "warm-up");
  const VectorXd plausible = posterior.mode(warm_up, runner, "warm-up/mode");
  add_plausible_set(result, problem, plausible);

  // The profiles take the sizes of the errors from the warm-up, so that a run which is given more draws keeps them.
  Deviance deviance(posterior.problem(), posterior.likelihood(), warm_up.rms_scales);
  std::vector<VectorXd> starts(fits.begin() + 1, fits.end());
  starts.push_back(plausible);
  add_verdicts(result, findings, problem, run_profiles(deviance, fits.front(), starts, runner, "assess"));

  add_draws(result, findings, posterior, warm_up, fits.front(), runner, "");
  findings.conflict = find_conflict(result, posterior, plausible);
  findings.outliers = outliers_of(posterior);
  findings.noise = doubts_about_noise(posterior, result);
  findings.plausible_softens = softens_by_ordering(problem, plausible);
  result.assessed = true;
  return findings;
}

void ensure_posterior(Result& result, problem::FitProblem& problem, parallel::TaskRunner& runner,
                      const std::string& stage) {
  if (result.sampling && result.misfit) return;
  add_quality(result, problem.study());
  result.derived.clear();
  for (TestResult& test : result.tests) test.curve = {test.curve.points, test.curve.response};
  const VectorXd fit = problem.place_of(values_of_tests(result));
  problem::Posterior posterior(problem, likelihood_of(result, problem));
  const sampling::WarmUp warm_up = posterior.warm_up({fit}, runner, stage + "/warm-up");
  add_plausible_set(result, problem, posterior.mode(warm_up, runner, stage + "/warm-up/mode"));
  Findings unused;
  add_draws(result, unused, posterior, warm_up, fit, runner, stage + "/");
}

}  // namespace tdtfit::analysis
