#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "tdtfit/documents.hpp"
#include "tdtfit/job.hpp"
#include "tdtfit/run.hpp"

// How well the model of a run predicts a test that it was not fitted to. Residuals are in the unit of the response.

namespace tdtfit {

/// One test, as a refit to all the others predicts it.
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
};

/// How a run predicts, against the best of those that were validated together.
enum class Standing {
  best,
  indistinct,  ///< Its left-out RMS is within 10 % of the best, which means nothing.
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
};

struct Validation {
  std::vector<RunValidation> runs;      ///< The best first.
  bool ranked_by_relative_rms = false;  ///< The tests differ too much in size, or in kind, to share one unit.
  Documents documents;
};

struct ValidateOptions {
  std::filesystem::path folder{};  ///< For the checkpoint, validation.html and validation.json. Empty writes nothing.
  std::optional<double> max_seconds{};
  JobControl control{};
};

/// Refits each run with each of its tests left out in turn, predicts that test, and ranks the runs. They must have been
/// fitted to the same two or more tests. Throws InputError and Interrupted.
Validation validate_runs(const std::vector<RunSource>& runs, const ValidateOptions& options = {});

}  // namespace tdtfit
