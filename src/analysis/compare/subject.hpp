#pragma once

#include <optional>
#include <vector>

#include "problem/measurement/likelihood.hpp"
#include "tdtfit/compare.hpp"

namespace tdtfit::analysis {

/// Specimens differ in the shape of their curves as well as in strength, and a fit to one curve takes that shape for
/// the material's. So a comparison gives each a smooth error of this share of the scatter, with which real replicates
/// of an aluminium alloy and of a steel are about as far apart as the test expects.
inline constexpr double shape_scatter = 0.5;

/// One specimen's curve, with its errors held at their typical sizes.
struct Specimen {
  problem::Measurement measurement;
  sampling::Cholesky errors;  ///< Of the covariance of its bins.
  double deviation = 0;       ///< Of its strength, as those errors have it.
  double level_variance = 0;  ///< What its noise and its rig add to the logarithm of its strength.
  model::Values mode;         ///< The plausible set of its run.
};

/// A run under the statistical model of its own fit, ready to be refitted with another.
struct Subject {
  Study study;  ///< With the fitted tests only.
  std::vector<Specimen> specimens;
  std::vector<problem::Replicates> groups;
  problem::Spread spread;  ///< Of its replicates, with any outliers, since they count in its mean too.
  SampleScatter scatter;
  double accuracy = 0;  ///< That its data need of the solver.
};

/// The run must have a posterior. `scatter` replaces what its study states or shows.
Subject subject_of(const Run& run, std::optional<double> scatter);

/// The geometric mean of each parameter over several sets.
model::Values geometric_mean(const std::vector<model::Values>& sets);

}  // namespace tdtfit::analysis
