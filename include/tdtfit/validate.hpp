#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tdtfit/documents.hpp"
#include "tdtfit/job.hpp"
#include "tdtfit/run.hpp"

// How well the model of a run predicts a test that it was not fitted to. Residuals are in the unit of the response.

namespace tdtfit {

/// What is left out together.
enum class LeaveOut { condition, test, sample };

constexpr std::string_view name_of(LeaveOut by) {
  return by == LeaveOut::condition ? "condition" : by == LeaveOut::test ? "test" : "sample";
}

/// One test, as a refit without it predicts it.
struct LeftOutTest {
  std::string name;
  double fitted_rms = 0;  ///< In the run itself.
  double rms = 0;         ///< Of the least-squares refit. NaN, like the next three, if nothing predicts the test.
  double median_rms = 0;  ///< Of the posterior's median curve.
  double coverage = 0;    ///< The share of its points inside the 95 % band for a new specimen.
  double half_width = 0;  ///< Of that band, as a root mean square.
  std::vector<double> predicted;  ///< At each point of the test, like the limits of the band.
  std::vector<double> lower;
  std::vector<double> upper;
  std::string group{};              ///< The condition, the test or the sample that was left out.
  double plausible_rms = 0;         ///< Of the refit's plausible set. NaN if that has no solution.
  std::vector<double> plausible{};  ///< Its curve.
  double r_hat = 1;                 ///< Of the chains behind the band.
};

/// How a run predicts, against the best of those that were validated together.
enum class Standing {
  best,
  indistinct,  ///< Its plausible set's left-out RMS is within 10 % of the best, which means nothing.
  doubtful,    ///< It is worse by more, but the difference rests on few of the tests.
  worse,
  failed  ///< It has no prediction for some test.
};

struct RunValidation {
  std::string name;
  int rank = 1;  ///< From 1, the best.
  Standing standing = Standing::best;
  double fitted_rms = 0;  ///< This and the next four are root mean squares over the tests, each counting alike.
  double rms = 0;
  double median_rms = 0;
  double relative_rms = 0;  ///< With each test's RMS as a fraction of its peak.
  double half_width = 0;
  double coverage = 0;             ///< The share of all left-out points.
  std::vector<LeftOutTest> tests;  ///< The fitted tests, in the order of the first run that was given.
  std::vector<Doubt> doubts{};     ///< Those of the run.
  double plausible_rms = 0;        ///< As `rms` and `relative_rms`, with the plausible set. These rank the runs.
  double plausible_relative_rms = 0;
};

struct Validation {
  std::vector<RunValidation> runs;      ///< The best first.
  bool ranked_by_relative_rms = false;  ///< The tests differ too much in size, or in kind, to share one unit.
  Documents documents;
  LeaveOut by = LeaveOut::condition;
};

struct ValidateOptions {
  std::filesystem::path folder{};  ///< For the checkpoint, validation.html and validation.json. Empty writes nothing.
  std::optional<double> max_seconds{};
  JobControl control{};
  std::optional<LeaveOut> by{};  ///< By default conditions, or tests if all are replicates of one.
};

/// Refits each run with each of its conditions left out in turn, predicts their tests, and ranks the runs. They must
/// have been fitted to the same two or more tests. Throws InputError and Interrupted.
Validation validate_runs(const std::vector<RunSource>& runs, const ValidateOptions& options = {});

}  // namespace tdtfit
