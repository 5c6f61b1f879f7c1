#include "analysis/validate/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/distributions.hpp"
#include "analysis/validate/left_out.hpp"
#include "problem/weights.hpp"
#include "sampling/statistics.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::analysis {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Left-out RMS residuals within this factor change places with the choice of the tests and the ends of flat valleys.
constexpr double meaningful_ratio = 1.1;

/// A difference stands if a paired t-test over the tests gives it less than this chance.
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

/// The predicted curve, then the median and the limits of the band. Empty if there is no band.
parallel::Numbers pack(const LeftOutPrediction& prediction) {
  const auto& [median, lower, upper, unsolved] = prediction.band;
  if (median.empty()) return {};
  // The best fit to the others may lie where this test has no solution, though most of the posterior does not.
  parallel::Numbers numbers = prediction.best_fit.empty() ? median : prediction.best_fit;
  for (const auto* part : {&median, &lower, &upper}) numbers.insert(numbers.end(), part->begin(), part->end());
  return numbers;
}

double root_mean_square(std::size_t count, const auto& value_at) {
  double sum = 0;
  for (std::size_t i = 0; i < count; ++i) sum += std::pow(value_at(i), 2);
  return std::sqrt(sum / static_cast<double>(count));
}

LeftOutTest score(const Test& test, double fitted_rms, const parallel::Numbers& packed) {
  LeftOutTest scored{test.name, fitted_rms, not_a_number, not_a_number, not_a_number, not_a_number};
  if (packed.empty()) return scored;
  const std::size_t count = test.measured.size();
  const auto part = [&](std::ptrdiff_t index) {
    const auto first = packed.begin() + index * std::ssize(test.measured);
    return std::vector<double>(first, first + std::ssize(test.measured));
  };
  scored.predicted = part(0);
  const std::vector<double> median = part(1);
  scored.lower = part(2);
  scored.upper = part(3);
  scored.rms = root_mean_square(count, [&](std::size_t i) { return scored.predicted[i] - test.measured[i]; });
  scored.median_rms = root_mean_square(count, [&](std::size_t i) { return median[i] - test.measured[i]; });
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
  double points = 0;
  for (const LeftOutTest& test : run.tests) {
    run.coverage += test.coverage * static_cast<double>(test.predicted.size());
    points += static_cast<double>(test.predicted.size());
  }
  run.coverage /= points;
}

/// `units` are what each test's RMS is divided by.
Standing standing_of(const RunValidation& run, const RunValidation& best, const std::vector<double>& units) {
  if (std::isnan(run.rms)) return Standing::failed;
  if (&run == &best) return Standing::best;
  std::vector<double> own;
  std::vector<double> excess;
  for (std::size_t i = 0; i < units.size(); ++i) {
    own.push_back(std::pow(run.tests[i].rms / units[i], 2));
    excess.push_back(own.back() - std::pow(best.tests[i].rms / units[i], 2));
  }
  const double mean_excess = sampling::mean(excess);
  if (sampling::mean(own) <= meaningful_ratio * meaningful_ratio * (sampling::mean(own) - mean_excess)) {
    return Standing::indistinct;
  }
  const auto count = static_cast<double>(excess.size());
  const double t_squared = mean_excess * mean_excess * count / sampling::variance(excess);
  return fisher_tail(t_squared, 1, count - 1) < significant ? Standing::worse : Standing::doubtful;
}

void rank(Validation& validation, const std::vector<double>& peaks) {
  const bool relative = validation.ranked_by_relative_rms;
  std::ranges::stable_sort(validation.runs, {}, [&](const RunValidation& run) {
    return std::isnan(run.rms) ? std::numeric_limits<double>::infinity() : relative ? run.relative_rms : run.rms;
  });
  const std::vector<double> units = relative ? peaks : std::vector<double>(peaks.size(), 1);
  int place = 0;
  for (RunValidation& run : validation.runs) {
    run.rank = ++place;
    run.standing = standing_of(run, validation.runs.front(), units);
  }
}

}  // namespace

Validation validate(const std::vector<Run>& runs, const std::vector<std::string>& names, parallel::TaskRunner& runner) {
  const std::vector<std::vector<std::size_t>> tests = match_tests(runs, names);
  const std::size_t count = tests.front().size();
  const auto leave_out = [&](std::size_t id, const parallel::Numbers& /*input*/) {
    return pack(predict_left_out(runs[id / count], tests[id / count][id % count], [&runner] { runner.heartbeat(); }));
  };
  const auto outputs = runner.run("validate", std::vector<parallel::Numbers>(runs.size() * count), leave_out);

  std::vector<double> peaks;
  for (const std::size_t test : tests.front()) peaks.push_back(problem::peak_response(runs.front().study.tests[test]));
  Validation validation{.ranked_by_relative_rms = std::ranges::max(peaks) > comparable_peaks * std::ranges::min(peaks)};
  for (std::size_t run = 0; run < runs.size(); ++run) {
    RunValidation& scored =
        validation.runs.emplace_back(RunValidation{.name = names[run], .doubts = runs[run].result->doubts});
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t test = tests[run][i];
      scored.tests.push_back(
          score(runs[run].study.tests[test], runs[run].result->tests[test].rms, outputs[run * count + i]));
    }
    summarise(scored, peaks);
  }
  rank(validation, peaks);
  return validation;
}

}  // namespace tdtfit::analysis
