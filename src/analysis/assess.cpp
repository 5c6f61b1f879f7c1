#include "analysis/assess.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "analysis/derived/bands.hpp"
#include "analysis/derived/derived.hpp"
#include "analysis/profiles/intervals.hpp"
#include "analysis/profiles/trade_offs.hpp"

namespace tdtfit::analysis {
namespace {

/// Profiles are run again from each better optimum that they find, up to this many times in all.
constexpr int max_rounds = 5;

Eigen::VectorXd polish(problem::FitProblem& problem, const Eigen::VectorXd& x, parallel::TaskRunner& runner,
                       const std::string& stage) {
  const auto work = [&](std::size_t /*id*/, const parallel::Numbers& /*input*/) {
    return problem::pack(search::descend(problem, x, {.max_evaluations = 600, .cost_tolerance = 1e-6}));
  };
  return problem::unpack_minimum(runner.run(stage, {{x.begin(), x.end()}}, work).front()).x;
}

void add_parameters(Assessment& assessment, const problem::FitProblem& problem, const Profiles& profiles) {
  const auto all = assessment.result.all_parameters();
  const std::vector<std::size_t> rows = parameter_rows(problem, assessment.result);
  Findings& findings = assessment.findings;
  findings.parameters.resize(all.size());
  for (int i = 0; i < problem.dimension(); ++i) {
    ParameterResult& row = all[rows[i]];
    const double value = row.estimate.value;  // exact, where the profile's has been through a logarithm
    row.estimate = profiles.variables[i].estimate();
    row.estimate.value = value;
    if (problem.variables()[i].inert) {
      findings.parameters[rows[i]].inert = true;
      continue;
    }
    findings.parameters[rows[i]] = profiles.variables[i].finding();
    row.profile = profiles.variables[i].points();
    const auto dips = [](const ProfilePoint& point) { return point.rise < -convincing_rise; };
    if (std::ranges::any_of(row.profile, dips)) findings.better_beyond_bounds = true;
  }
}

/// Whether only fixed parameters enter it.
bool is_fixed(const Estimand& estimand, const problem::FitProblem& problem, const Eigen::VectorXd& x) {
  const model::Values slopes = estimand.read(problem.values_of(estimand.test, x))->slopes;
  return gradient_in_box(problem, estimand.test, slopes).isZero(0);
}

void add_derived(Assessment& assessment, const problem::FitProblem& problem, const Eigen::VectorXd& x,
                 const std::vector<DerivedQuantity>& derived, const Profiles& profiles) {
  Result& result = assessment.result;
  for (std::size_t i = 0; i < derived.size(); ++i) {
    const auto& [name, strain, strain_rate, estimand, ceiling] = derived[i];
    Estimate estimate = profiles.derived[i].estimate();
    IntervalFinding finding = profiles.derived[i].finding();
    if (is_fixed(estimand, problem, x)) {
      estimate = {.value = estimate.value, .status = Status::fixed};
      finding = {};
    } else if (ceiling && (estimate.status != Status::determined || *estimate.upper > *ceiling)) {
      continue;
    }
    assessment.findings.derived.push_back(finding);
    result.derived.push_back(
        {std::string(name), result.tests[estimand.test].name, strain, std::move(estimate), strain_rate});
  }
}

std::vector<NoiseFinding> doubts_about_noise(const problem::FitProblem& problem, const Result& result,
                                             const NoiseModel& noise) {
  // Chance seldom takes an RMS of twenty points or more outside this range around the true noise.
  constexpr double most_excess = 1.5;
  constexpr double least_excess = 0.5;
  using Basis = BlockNoise::Basis;
  using enum NoiseFinding::Kind;
  std::vector<NoiseFinding> doubts;
  for (std::size_t block = 0; block < noise.size(); ++block) {
    const std::size_t test = problem.fitted_tests()[block];
    const std::optional<double>& stated = problem.study().tests[test].noise;
    const double excess = stated ? result.tests[test].rms / *stated : 1;
    const Basis basis = noise[block].basis;
    if (noise[block].estimate.systematic) doubts.push_back({systematic, test, excess});
    if (basis == Basis::residuals && excess > most_excess) doubts.push_back({understated, test, excess});
    if (basis == Basis::stated && excess < least_excess) doubts.push_back({overstated, test, excess});
    if (basis == Basis::solver) doubts.push_back({noiseless, test, excess});
    if (basis == Basis::nothing) doubts.push_back({too_few_points, test, excess});
  }
  return doubts;
}

Assessment conclude(problem::FitProblem& problem, const problem::SearchOutcome& search, const Optimum& optimum,
                    const std::vector<DerivedQuantity>& derived, const Profiles& profiles) {
  Assessment assessment{.x = optimum.x, .result = describe_fit(problem, search, optimum.x)};
  Result& result = assessment.result;
  Findings& findings = assessment.findings;
  result.assessed = true;
  add_parameters(assessment, problem, profiles);
  add_derived(assessment, problem, optimum.x, derived, profiles);
  for (std::size_t block = 0; block < optimum.noise.size(); ++block) {
    result.tests[problem.fitted_tests()[block]].noise = optimum.noise[block].estimate;
  }
  add_bands(result, problem, optimum, profiles.acceptable);
  add_trade_offs(result, findings, problem, optimum);
  findings.noise = doubts_about_noise(problem, result, optimum.noise);
  findings.unsolved = unsolved_tests(problem, result);
  findings.unsettled = profiles.better.has_value();
  return assessment;
}

}  // namespace

Assessment assess(problem::FitProblem& problem, const problem::SearchOutcome& search, const Eigen::VectorXd& optimum,
                  parallel::TaskRunner& runner, const std::string& stage) {
  Eigen::VectorXd x = optimum;
  for (int round = 1;; ++round) {
    const std::string name = round == 1 ? stage : fmt::format("{}-{}", stage, round);
    const OnBetterFit on_better_fit = round < max_rounds ? OnBetterFit::stop : OnBetterFit::go_on;
    const Optimum best(problem, x);
    const std::vector<DerivedQuantity> derived = derived_quantities(problem, x);
    const Profiles profiles = run_profiles(problem, search, best, derived, on_better_fit, runner, name);
    if (!profiles.better || on_better_fit == OnBetterFit::go_on) {
      Assessment assessment = conclude(problem, search, best, derived, profiles);
      assessment.improved = round > 1;
      return assessment;
    }
    x = polish(problem, *profiles.better, runner, name + "/polish");
  }
}

}  // namespace tdtfit::analysis
