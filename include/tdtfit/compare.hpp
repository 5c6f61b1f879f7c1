#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "tdtfit/documents.hpp"
#include "tdtfit/job.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit {

/// A joint refit of two runs, tested against their separate refits.
struct JointTest {
  double excess = 0;              ///< How much more the joint refit costs, in whitened residuals.
  double constraints = 0;         ///< The effective number of parameters that it gives up.
  double noise_freedom = 0;       ///< The degrees of freedom of the noise, in the pattern by which the refits differ.
  double slow_noise_freedom = 0;  ///< Those in a slowly varying pattern, which intervals rest on.
  double unadjusted_p = 1;        ///< For this pair alone.
  double p_value = 1;             ///< Corrected for the number of pairs.
  int starts = 0;                 ///< Of the joint refit.
  bool minimum_is_sure = false;   ///< Several starts agree on it.
  bool inconclusive = false;      ///< It failed without that, so `p_value` is 1.
};

enum class Verdict {
  same,           ///< One parameter set explains both runs.
  initial_state,  ///< It does not, but a different rho_i and chi_i are enough.
  material,       ///< Those are not enough either.
  unexplained,    ///< They differ, but the refit with different initial states found no sure minimum.
  inconclusive    ///< The joint refit is poor, but may have missed its minimum.
};

struct PairComparison {
  std::size_t a = 0;  ///< Indices of runs, a < b.
  std::size_t b = 0;
  Verdict verdict = Verdict::same;
  JointTest one_set;
  std::optional<JointTest> one_material;  ///< With an initial state for each sample. Only if one set fails.

  bool different() const { return verdict != Verdict::same && verdict != Verdict::inconclusive; }
};

/// What one run says about a quantity.
struct Entry {
  std::size_t run = 0;
  std::string part;  ///< The sample of a per-sample parameter, or the test of a derived quantity.
  Estimate estimate;
};

enum class Finding {
  different,
  not_significant,
  other_conditions,   ///< Stresses at different temperatures or rates, which differ in one material too.
  other_assumptions,  ///< Parameters of runs that fix different values.
};

/// Between two determined values.
struct Difference {
  std::size_t a = 0;  ///< Indices of entries.
  std::size_t b = 0;
  double value = 0;  ///< b − a, with its 95 % interval.
  double lower = 0;
  double upper = 0;
  double p_value = 1;  ///< Corrected for the number of differences.
  Finding finding = Finding::not_significant;
};

/// A parameter or a derived quantity, across the runs.
struct ComparedQuantity {
  std::string name;
  std::optional<double> strain;  ///< Of a flow stress.
  std::vector<Entry> entries;
  std::vector<Difference> differences;
};

struct Comparison {
  std::vector<std::string> names;  ///< Of the runs.
  std::vector<PairComparison> pairs;
  std::vector<ComparedQuantity> quantities;
  /// [i][j] is the RMS residual of run j's data under run i's parameters, over the peak. NaN without a solution.
  std::vector<std::vector<double>> predictions;
  std::vector<std::string> warnings;
  Documents documents;
};

struct CompareOptions {
  std::filesystem::path folder{};  ///< For the checkpoint and comparison.html, .csv and .json. Empty writes nothing.
  std::optional<double> max_seconds{};
  JobControl control{};
};

/// Tests whether two or more fitted runs differ, and in what. Throws InputError and Interrupted.
Comparison compare_runs(const std::vector<RunSource>& runs, const CompareOptions& options = {});

}  // namespace tdtfit
