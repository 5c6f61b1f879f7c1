#include "analysis/validate/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/distributions.hpp"
#include "analysis/validate/left_out.hpp"
#include "problem/conditions.hpp"
#include "problem/weights.hpp"
#include "sampling/statistics.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::analysis {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Left-out RMS residuals within this factor change places with the choice of the tests and the ends of flat valleys.
constexpr double meaningful_ratio = 1.1;

/// A difference stands if a paired t-test over what was left out gives it less than this chance.
constexpr double significant = 0.05;

/// Beyond this ratio of their peaks, the small tests would not count in an RMS in the unit of the response.
constexpr double comparable_peaks = 10;

/// For each run, the index in its study of each test that the first run was fitted to.
std::vector<std::vector<std::size_t>> match_tests(const std::vector<Run>& runs, const std::vector<std::string>& names) {
  std::vector<std::vector<std::size_t>> matched(runs.size());
  for (std::size_t run = 0; run < runs.size(); ++run) {
    const std::vector<Test>& tests = runs[run].study.tests;
    const auto count = static_cast<std::size_t>(std::ranges::count_if(tests, &Test::fitted));
    if (count < 2) {
      throw InputError(
          fmt::format("{} was fitted to one test, so none can be left out. Validation needs two or more", names[run]));
    }
    for (const Test& wanted : runs.front().study.tests) {
      const auto same = std::ranges::find_if(tests, [&](const Test& test) {
        return test.fitted() && test.name == wanted.name && test.measured == wanted.measured;
      });
      if (wanted.fitted() && same != tests.end()) matched[run].push_back(same - tests.begin());
    }
    if (matched[run].size() != count || count != matched.front().size()) {
      throw InputError(
          fmt::format("{} and {} were not fitted to the same tests, with the same names and data, so they "
                      "cannot be ranked. Validate each by itself",
                      names.front(), names[run]));
    }
  }
  return matched;
}

/// Tests that are left out together, as indices among the fitted tests of the first run.
struct Group {
  std::string name;
  std::vector<std::size_t> tests{};
};

std::vector<Group> groups_by(LeaveOut by, const Study& study, const std::vector<std::size_t>& fitted) {
  std::vector<std::string> names(study.tests.size());
  for (const problem::Condition& condition : problem::conditions_of(study)) {
    for (const std::size_t i : condition.tests) {
      const Test& test = study.tests[i];
      names[i] = by == LeaveOut::condition ? condition.name : by == LeaveOut::sample ? test.sample : test.name;
    }
  }
  std::vector<Group> groups;
  for (std::size_t i = 0; i < fitted.size(); ++i) {
    auto group = std::ranges::find(groups, names[fitted[i]], &Group::name);
    if (group == groups.end()) group = groups.insert(group, {names[fitted[i]]});
    group->tests.push_back(i);
  }
  return groups;
}

double root_mean_square(std::size_t count, const auto& value_at) {
  double sum = 0;
  for (std::size_t i = 0; i < count; ++i) sum += std::pow(value_at(i), 2);
  return std::sqrt(sum / static_cast<double>(count));
}

LeftOutTest score(const Test& test, double fitted_rms, const LeftOutPrediction& prediction) {
  const std::size_t count = test.measured.size();
  const auto rms_of = [&](const std::vector<double>& curve) {
    return curve.empty() ? not_a_number : root_mean_square(count, [&](auto i) { return curve[i] - test.measured[i]; });
  };
  LeftOutTest scored{test.name, fitted_rms, not_a_number, not_a_number, not_a_number, not_a_number};
  scored.plausible = prediction.plausible;
  scored.plausible_rms = rms_of(prediction.plausible);
  if (prediction.median.empty()) return scored;
  // The best fit to the others may lie where this test has no solution, though most of the posterior does not.
  scored.predicted = prediction.best_fit.empty() ? prediction.median : prediction.best_fit;
  scored.lower = prediction.lower;
  scored.upper = prediction.upper;
  scored.rms = rms_of(scored.predicted);
  scored.median_rms = rms_of(prediction.median);
  scored.half_width = root_mean_square(count, [&](std::size_t i) { return 0.5 * (scored.upper[i] - scored.lower[i]); });
  double inside = 0;
  for (std::size_t i = 0; i < count; ++i) {
    inside += scored.lower[i] <= test.measured[i] && test.measured[i] <= scored.upper[i] ? 1 : 0;
  }
  scored.coverage = inside / static_cast<double>(count);
  return scored;
}

void summarise(RunValidation& run, const std::vector<double>& peaks) {
  const auto over_tests = [&](double LeftOutTest::*member) {
    return root_mean_square(run.tests.size(), [&](std::size_t i) { return run.tests[i].*member; });
  };
  run.fitted_rms = over_tests(&LeftOutTest::fitted_rms);
  run.rms = over_tests(&LeftOutTest::rms);
  run.median_rms = over_tests(&LeftOutTest::median_rms);
  run.half_width = over_tests(&LeftOutTest::half_width);
  run.relative_rms = root_mean_square(peaks.size(), [&](std::size_t i) { return run.tests[i].rms / peaks[i]; });
  run.plausible_rms = over_tests(&LeftOutTest::plausible_rms);
  run.plausible_relative_rms =
      root_mean_square(peaks.size(), [&](std::size_t i) { return run.tests[i].plausible_rms / peaks[i]; });
  double points = 0;
  for (const LeftOutTest& test : run.tests) {
    run.coverage += test.coverage * static_cast<double>(test.predicted.size());
    points += static_cast<double>(test.predicted.size());
  }
  run.coverage /= points;
}

bool has_failed(const RunValidation& run) { return std::isnan(run.rms) || std::isnan(run.plausible_rms); }

/// `units` are what each test's RMS is divided by. The tests of a group err together, so each group counts once.
Standing standing_of(const RunValidation& run, const RunValidation& best, const std::vector<Group>& groups,
                     const std::vector<double>& units) {
  if (has_failed(run)) return Standing::failed;
  if (&run == &best) return Standing::best;
  std::vector<double> own;
  std::vector<double> excess;
  for (const Group& group : groups) {
    const auto squares = [&](const RunValidation& one) {
      double sum = 0;
      for (const std::size_t i : group.tests) sum += std::pow(one.tests[i].plausible_rms / units[i], 2);
      return sum;
    };
    own.push_back(squares(run));
    excess.push_back(own.back() - squares(best));
  }
  const double mean_excess = sampling::mean(excess);
  if (sampling::mean(own) <= meaningful_ratio * meaningful_ratio * (sampling::mean(own) - mean_excess)) {
    return Standing::indistinct;
  }
  const auto count = static_cast<double>(excess.size());
  const double t_squared = mean_excess * mean_excess * count / sampling::variance(excess);
  return fisher_tail(t_squared, 1, count - 1) < significant ? Standing::worse : Standing::doubtful;
}

void rank(Validation& validation, const std::vector<Group>& groups, const std::vector<double>& peaks) {
  const bool relative = validation.ranked_by_relative_rms;
  std::ranges::stable_sort(validation.runs, {}, [&](const RunValidation& run) {
    if (has_failed(run)) return std::numeric_limits<double>::infinity();
    return relative ? run.plausible_relative_rms : run.plausible_rms;
  });
  const std::vector<double> units = relative ? peaks : std::vector<double>(peaks.size(), 1);
  int place = 0;
  for (RunValidation& run : validation.runs) {
    run.rank = ++place;
    run.standing = standing_of(run, validation.runs.front(), groups, units);
  }
}

}  // namespace

Validation validate(const std::vector<Run>& runs, const std::vector<std::string>& names, std::optional<LeaveOut> by,
                    parallel::TaskRunner& runner) {
  const std::vector<std::vector<std::size_t>> tests = match_tests(runs, names);
  const Study& study = runs.front().study;
  if (!by) by = groups_by(LeaveOut::condition, study, tests.front()).size() > 1 ? LeaveOut::condition : LeaveOut::test;
  const std::vector<Group> groups = groups_by(*by, study, tests.front());
  if (groups.size() < 2) {
    throw InputError(fmt::format("all tests of {} are of one {}, so none can be left out. Use --by test", names.front(),
                                 name_of(*by)));
  }
  const auto leave_out = [&](std::size_t id, const parallel::Numbers& /*input*/) {
    const std::size_t run = id / groups.size();
    std::vector<std::size_t> left_out = groups[id % groups.size()].tests;
    for (std::size_t& test : left_out) test = tests[run][test];
    return pack(predict_left_out(runs[run], left_out, [&runner] { runner.heartbeat(); }));
  };
  const auto outputs = runner.run("validate", std::vector<parallel::Numbers>(runs.size() * groups.size()), leave_out);

  std::vector<double> peaks;
  for (const std::size_t test : tests.front()) peaks.push_back(problem::peak_response(study.tests[test]));
  Validation validation{.ranked_by_relative_rms = std::ranges::max(peaks) > comparable_peaks * std::ranges::min(peaks),
                        .by = *by};
  auto output = outputs.begin();
  for (std::size_t run = 0; run < runs.size(); ++run) {
    RunValidation& scored = validation.runs.emplace_back(RunValidation{
        .name = names[run], .tests = std::vector<LeftOutTest>(peaks.size()), .doubts = runs[run].result->doubts});
    for (const Group& group : groups) {
      const Fold fold = unpack_fold(*output++);
      for (std::size_t i = 0; i < group.tests.size(); ++i) {
        const std::size_t test = tests[run][group.tests[i]];
        LeftOutTest& one = scored.tests[group.tests[i]];
        one = score(runs[run].study.tests[test], runs[run].result->tests[test].rms, fold.predictions[i]);
        one.group = group.name;
        one.r_hat = fold.r_hat;
      }
    }
    summarise(scored, peaks);
  }
  rank(validation, groups, peaks);
  return validation;
}

}  // namespace tdtfit::analysis
