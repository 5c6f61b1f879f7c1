#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "tdtfit/documents.hpp"
#include "tdtfit/job.hpp"
#include "tdtfit/run.hpp"

// Each run is one sample. Intervals are at 95 %, and allow for the scatter between specimens. Those of the strength and
// of the differences hold for all pairs at once, and so agree with the verdicts. docs/comparing.md has the method.

namespace tdtfit {

/// The standard deviation of the strength of a run's specimens, as a fraction.
struct SampleScatter {
  enum class Basis {
    stated,     ///< By the comparison's options, or else by the run's study.
    estimated,  ///< From the run's replicates.
    assumed     ///< The run has no replicates, so the default prior stands in.
  };
  Basis basis = Basis::assumed;
  std::size_t specimens = 0;
  double value = 0;
  double lower = 0;
  double upper = 0;
};

/// A value in sample b over the same in sample a.
struct Ratio {
  std::string name;
  double ratio = 1;
  double lower = 1;
  double upper = 1;

  bool excludes_one() const { return lower > 1 || upper < 1; }
};

/// Parameters whose change is enough to reproduce both samples, with all others the same.
struct Explanation {
  std::vector<Ratio> ratios;
  double p_value = 1;  ///< Against fitting the samples apart. A small one would reject it.
};

/// A joint refit of two runs, tested against their separate refits.
struct JointTest {
  double excess = 0;             ///< How much more the joint refit costs, as a χ².
  double constraints = 0;        ///< The effective number of parameters that it gives up.
  double noise_freedom = 0;      ///< The degrees of freedom with which the scatter is known.
  double unadjusted_p = 1;       ///< For this pair alone.
  double p_value = 1;            ///< Corrected for the number of pairs.
  int starts = 0;                ///< Of the joint refit.
  bool minimum_is_sure = false;  ///< Several starts agree on it.
};

enum class Verdict {
  same,           ///< They differ by no more than specimens do.
  initial_state,  ///< They differ, and another rho_i and chi_i are not ruled out as the cause.
  material,       ///< Those are ruled out or fixed by the studies, or the metals are not the same.
  unexplained,    ///< They differ, but the refit with different initial states found no solution.
  inconclusive    ///< The joint refit is poor, but may have missed its minimum.
};

struct PairComparison {
  std::size_t a = 0;  ///< Indices of runs, a < b.
  std::size_t b = 0;
  Verdict verdict = Verdict::same;
  JointTest one_set;
  std::optional<JointTest> one_material;  ///< With an initial state for each sample. Only if they differ.

  Ratio strength;            ///< The one factor on the stress that best takes a's curves to b's.
  double strength_p = 1;     ///< That it is 1, for this pair alone.
  double shape_p = 1;        ///< That the curves differ in nothing else.
  bool other_metal = false;  ///< The stated moduli or Burgers vectors are too far apart for parameters to be compared.

  std::vector<Explanation> explanations;  ///< If they differ: the smallest sets that explain it, best first.
  std::vector<Ratio> allowed_changes;     ///< If they do not, and a is the first run: of each parameter on its own.

  /// The strength is measured at this many conditions. Without any, the model carries it over.
  std::size_t common_conditions = 0;
  bool differs_in_shape = false;

  bool different() const { return verdict != Verdict::same && verdict != Verdict::inconclusive; }
};

/// What one run says about a quantity.
struct Entry {
  std::size_t run = 0;
  std::string part;                     ///< The sample of a per-sample parameter, or the test of a derived quantity.
  Estimate estimate;                    ///< Of a parameter: what the data alone determine.
  std::optional<Marginal> posterior{};  ///< Of a parameter that is not fixed.
  double temperature = 0;               ///< Of a derived quantity, like the next two.
  double strain_rate = 0;
  TestKind kind = TestKind::torsion;
};

enum class Finding {
  different,
  not_significant,
  other_conditions,   ///< Stresses at different temperatures or rates, which differ in one material too.
  other_assumptions,  ///< Parameters of runs that fix different values.
};

/// Between the determined values of two runs. Replicates count by their mean.
struct Difference {
  std::vector<std::size_t> a;  ///< Indices of entries.
  std::vector<std::size_t> b;
  double value = 0;  ///< b − a
  double lower = 0;
  double upper = 0;
  std::optional<Ratio> ratio{};  ///< Where both are positive.
  double p_value = 1;            ///< Corrected for the number of differences.
  Finding finding = Finding::not_significant;
};

/// A parameter or a derived quantity, across the runs.
struct ComparedQuantity {
  std::string name;
  std::optional<double> strain;  ///< Of a flow stress.
  bool is_parameter = false;
  std::vector<Entry> entries;
  std::vector<Difference> differences;
};

struct Comparison {
  std::vector<std::string> names;  ///< Of the runs.
  std::vector<SampleScatter> scatters;
  std::vector<PairComparison> pairs;
  /// Runs of which no two were told apart, from the weakest to the strongest. A run may be in several groups.
  std::vector<std::vector<std::size_t>> groups;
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
  /// The known standard deviation of a specimen's strength, as a fraction, for all runs. Zero compares the specimens as
  /// tested.
  std::optional<double> scatter{};
};

/// Tests whether two or more fitted runs differ, and in what. Throws InputError and Interrupted.
Comparison compare_runs(const std::vector<RunSource>& runs, const CompareOptions& options = {});

}  // namespace tdtfit
