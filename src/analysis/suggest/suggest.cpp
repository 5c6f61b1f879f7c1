// Each design is linearised at every one of a set of fits that the data allow, since one point of a flat valley says
// little about the rest. A forecast credits only what the data alone would do, as the intervals of a fit do.
// The ranking also credits what they would do within the bounds, which tells tests apart where none determines
// anything.

#include "analysis/suggest/suggest.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/describe.hpp"
#include "analysis/suggest/ensemble.hpp"
#include "problem/weights.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::VectorXd;

constexpr int plausible_count = 16;

/// An interval much narrower than this, in logarithms, is narrow enough: more precision adds little to the gain.
constexpr double narrow_enough = 0.2;

/// A test that changes more things than another must gain this factor more, or it is not worth listing.
constexpr double worthwhile_gain = 1.3;

/// A wider linearised interval reaches where the valley has bent away from it, so it counts as open.
constexpr double widest_credible = 1.1;

/// A prior this many boxes wide only keeps the curvature invertible.
constexpr double no_prior = 30;

/// The logarithm of the width of each variable's interval.
struct Widths {
  VectorXd within_bounds;
  VectorXd from_data;
};

double quantile(std::vector<double> values, double fraction) {
  std::ranges::sort(values);
  return values[static_cast<std::size_t>(std::lround(fraction * static_cast<double>(values.size() - 1)))];
}

/// The study with the planned tests behind its own, held out so that they change neither variables nor weights.
Study with_plans(Study study, const std::vector<Design>& designs, std::size_t like) {
  for (const Design& design : designs) {
    Test planned = planned_test(design, study.tests[like]);
    planned.held_out = true;
    study.tests.push_back(std::move(planned));
  }
  return study;
}

class Forecaster {
 public:
  Forecaster(problem::FitProblem& problem, const Result& result, std::size_t like) : problem_(problem), like_(like) {
    VectorXd best(problem.dimension());
    for (const std::size_t row : parameter_rows(problem, result)) {
      const auto i = static_cast<int>(rows_.size());
      rows_.push_back(&result.all_parameters()[row].get());
      best[i] = std::clamp(problem.variables()[i].place_of(rows_.back()->estimate.value), 0.0, 1.0);
      any_open_ = any_open_ || (rows_.back()->estimate.status != Status::determined && !problem.variables()[i].inert);
    }
    const BestFit optimum(problem, best);
    for (const VectorXd& x : plausible_fits(problem, optimum, plausible_count)) {
      auto evaluation = problem.evaluate(x, search::Derivatives::yes);
      if (evaluation) fits_.push_back({x, *evaluation, log_widths(*evaluation, optimum.noise)});
    }
    noise_ = optimum.noise;
    noise_.push_back(optimum.noise[std::ranges::find(problem.fitted_tests(), like) - problem.fitted_tests().begin()]);
  }

  int parameter_sets() const { return static_cast<int>(fits_.size()); }

  /// Empty unless the model has a solution for the test at the best fit, and at most of the others.
  std::optional<Suggestion> forecast(const Design& design, std::size_t planned) {
    Suggestion suggestion{.design = design, .test = problem_.study().tests[planned]};
    std::vector<Widths> widths;
    std::size_t unsolved = 0;
    double log_gain = 0;
    for (const PlausibleFit& fit : fits_) {
      auto block = problem_.evaluate_test(planned, fit.x, search::Derivatives::yes);
      if (!block && (widths.empty() || 2 * ++unsolved >= fits_.size())) return std::nullopt;
      if (block && widths.empty()) predict(suggestion.test, block->residuals);
      widths.push_back(block ? log_widths_with(std::move(*block), fit) : fit.log_widths);
      log_gain += 0.5 * (log_gain_of(fit.log_widths.within_bounds, widths.back().within_bounds) +
                         log_gain_of(fit.log_widths.from_data, widths.back().from_data));
    }
    suggestion.gain = std::exp(log_gain / parameter_sets());
    for (int i = 0; i < problem_.dimension(); ++i) suggestion.forecasts.push_back(forecast_of(i, widths));
    return suggestion;
  }

 private:
  struct PlausibleFit {
    VectorXd x;
    search::Evaluation evaluation;
    Widths log_widths;
  };

  /// A planned test has the weight 1 and measures zero, so its residuals are its response.
  void predict(Test& test, const VectorXd& response) const {
    const Test& like = problem_.study().tests[like_];
    test.held_out = false;
    test.measured.assign(response.begin(), response.end());
    if (like.noise) test.noise = *like.noise * problem::peak_response(test) / problem::peak_response(like);
  }

  /// With as many points and the same relative noise, the fit will weigh the new test as it does its model.
  Widths log_widths_with(search::ResidualBlock block, const PlausibleFit& fit) const {
    const double weighted_peak = problem_.weights(like_)[0] * problem::peak_response(problem_.study().tests[like_]);
    block.jacobian *= weighted_peak / block.residuals.cwiseAbs().maxCoeff();
    search::Evaluation evaluation = fit.evaluation;
    evaluation.blocks.push_back(std::move(block));
    return log_widths(evaluation, noise_);
  }

  Widths log_widths(const search::Evaluation& evaluation, const NoiseModel& noise) const {
    const double deviations = 2 * noise_in_offset(noise).quantile;
    const auto with_prior = [&](double reach) {
      VectorXd widths = Linearisation(evaluation, problem_.dimension(), noise, reach).covariance().diagonal();
      for (int i = 0; i < widths.size(); ++i) {
        const double width = deviations * std::sqrt(widths[i]);
        widths[i] = (width < 1 ? width : 1) * problem_.variables()[i].log_range();
      }
      return widths;
    };
    return {with_prior(box_deviation), with_prior(no_prior)};
  }

  double log_gain_of(const VectorXd& before, const VectorXd& after) const {
    double sum = 0;
    for (int i = 0; i < before.size(); ++i) {
      if (any_open_ && rows_[i]->estimate.status == Status::determined) continue;
      const double slack = any_open_ ? narrow_enough : 0;
      sum += std::log((before[i] + slack) / (after[i] + slack));
    }
    return sum;
  }

  /// A determined parameter's profile is known, so linearisation need only say by what factor it shrinks.
  Forecast forecast_of(int i, const std::vector<Widths>& widths) const {
    const ParameterResult& row = *rows_[i];
    const double now = std::log(row.estimate.upper.value_or(row.max) / row.estimate.lower.value_or(row.min));
    std::vector<double> after;
    for (std::size_t fit = 0; fit < fits_.size(); ++fit) {
      const double width = widths[fit].from_data[i];
      if (row.estimate.status == Status::determined) {
        after.push_back(now * width / fits_[fit].log_widths.from_data[i]);
      } else {
        const bool credible = width < std::min(widest_credible, 0.9 * fits_[fit].log_widths.from_data[i]);
        after.push_back(credible ? std::min(width, now) : now);
      }
    }
    return {.name = row.name,
            .sample = row.sample,
            .status = row.estimate.status,
            .width_now = std::exp(now),
            .width = std::exp(quantile(after, 0.5)),
            .width_poor = std::exp(quantile(after, 0.8))};
  }

  problem::FitProblem& problem_;
  std::size_t like_;
  std::vector<const ParameterResult*> rows_;  // one for each variable
  bool any_open_ = false;
  std::vector<PlausibleFit> fits_;  // the best first
  NoiseModel noise_;                // of the fitted tests, then of the new one
};

/// The best for each set of changes, without those that a simpler test nearly matches.
std::vector<Suggestion> shortlist(std::vector<Suggestion> all) {
  std::ranges::stable_sort(all, std::greater<>(), &Suggestion::gain);
  std::vector<Suggestion> list;
  for (const Suggestion& suggestion : all) {
    const auto changes = suggestion.design.changes;
    const auto listed = [&](const Suggestion& other) { return other.design.changes == changes; };
    const auto simpler = [&](const Suggestion& other) {
      return !listed(other) && (other.design.changes & ~changes).none() &&
             worthwhile_gain * other.gain > suggestion.gain;
    };
    if (std::ranges::none_of(list, listed) && std::ranges::none_of(all, simpler)) list.push_back(suggestion);
  }
  return list;
}

std::string unused_name(const Study& study) {
  for (std::size_t number = study.tests.size() + 1;; ++number) {
    std::string name = "test-" + std::to_string(number);
    if (std::ranges::find(study.tests, name, &Test::name) == study.tests.end()) return name;
  }
}

}  // namespace

Advice suggest(const Study& study, const Result& result, const DesignLimits& limits, std::size_t like) {
  if (std::ranges::all_of(study.parameters, &ParameterSetting::fixed)) {
    throw InputError("every parameter is fixed, so no test can narrow one: free some in [parameters] and fit again");
  }
  Advice advice{.like = like};
  advice.limits = complete(limits, study.tests[advice.like]);
  const std::vector<Design> designs = designs_within(advice.limits, study.tests[advice.like]);

  problem::FitProblem problem(with_plans(study, designs, advice.like), {});
  Forecaster forecaster(problem, result, like);
  std::vector<Suggestion> all;
  for (std::size_t index = 0; index < designs.size(); ++index) {
    auto suggestion = forecaster.forecast(designs[index], study.tests.size() + index);
    if (suggestion) all.push_back(std::move(*suggestion));
  }
  if (all.empty()) {
    throw InputError("the fitted model has no solution for any test within these limits: allow a colder or faster one");
  }
  advice.designs = static_cast<int>(all.size());
  advice.parameter_sets = forecaster.parameter_sets();
  advice.suggestions = shortlist(std::move(all));
  for (Suggestion& suggestion : advice.suggestions) suggestion.test.name = unused_name(study);
  return advice;
}

}  // namespace tdtfit::analysis
