#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tdtfit/errors.hpp"
#include "tdtfit/experiment.hpp"
#include "tdtfit/job.hpp"
#include "tdtfit/parameters.hpp"
#include "tdtfit/run.hpp"
#include "tdtfit/solution.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit {

/// Predicts an experiment at the given points, which may come in any order. A parameter set without a solution gives a
/// Failure. Throws InputError for a bad experiment or option, or a point outside the load program.
Outcome<Solution> simulate(const Experiment& experiment, const Parameters& parameters,
                           std::span<const LoadPoint> points, const SolverOptions& options = {}, Extras extras = {});

/// The same with optional terms. The derivatives are those of the nine parameters.
Outcome<Solution> simulate_with_terms(const Experiment& experiment, const Parameters& parameters, const Terms& terms,
                                      std::span<const LoadPoint> points, const SolverOptions& options = {},
                                      Extras extras = {});

/// The most points in a segment.
inline constexpr int most_points = 100'000;

/// The options of `tdtfit simulate`.
struct SimulateOptions {
  std::vector<std::string> tests{};  ///< Only the tests of these names. By default all.

  /// Where to solve. By default at a test's data, or without data at 200 points in each segment.
  std::optional<int> points{};                ///< In each segment.
  std::optional<std::filesystem::path> at{};  ///< A table of loads.

  /// The parameters. By default the study's values, or else its starts.
  std::optional<RunSource> from{};
  std::optional<std::string> sample{};  ///< Of that run, for every test. By default each test's own.
  bool plausible = false;               ///< Use the run's plausible set in place of its best fit.
  bool band = false;                    ///< Add the 95 % band of its material, from the draws on the fast solver.

  SolverOptions solver{};
  std::vector<std::string> petsc_options{};            ///< As in FitOptions.
  bool fields = false;                                 ///< Keep the state over the cross-section.
  std::optional<std::filesystem::path> fields_file{};  ///< Write it to this HDF5 file.
  Listener listener{};
};

/// One test as it was simulated.
struct Simulation {
  std::string name;
  std::string sample;
  Experiment experiment;
  Parameters parameters;
  Terms terms;
  std::vector<LoadPoint> points;
  Solution solution;
  std::vector<double> lower;  ///< With `upper`, the band if it was asked for. NaN if most draws have no solution.
  std::vector<double> upper;
};

/// Predicts the tests of a study. Throws InputError, also for infeasible parameters, and std::runtime_error if the
/// stress collapses or a solve does not converge.
std::vector<Simulation> simulate_study(const Study& study, const SimulateOptions& options = {});

/// What `tdtfit simulate` prints.
std::string simulations_csv(const std::vector<Simulation>& simulations);

}  // namespace tdtfit
