#pragma once

#include <optional>
#include <string>
#include <vector>

#include "parallel/task_runner.hpp"
#include "problem/fit_problem.hpp"
#include "problem/measurement/measurement.hpp"
#include "sampling/error_model.hpp"
#include "tdtfit/compare.hpp"

namespace tdtfit::analysis {

/// One specimen's curve, with its errors held at their typical sizes.
struct Specimen {
  problem::Measurement measurement;
  sampling::Cholesky errors;  ///< Of the covariance of its bins.
  double deviation = 0;       ///< Of its strength from the sample's.
  model::Values mode;         ///< The most probable parameters, given its run alone.
};

/// A run, ready to be refitted with another.
struct Subject {
  Study study;  ///< With the fitted tests only.
  std::vector<Specimen> specimens;
  SampleScatter scatter;
  double accuracy = 0;  ///< That its data need of the solver.
};

/// Estimates the errors of each run from that run alone, as tasks. `scatter` replaces what the studies state or show.
/// Throws InputError if a fit cannot be reproduced.
std::vector<Subject> prepare_subjects(const std::vector<Run>& runs, const std::vector<std::string>& names,
                                      std::optional<double> scatter, parallel::TaskRunner& runner);

/// The geometric mean of each parameter over several sets.
model::Values geometric_mean(const std::vector<model::Values>& sets);

}  // namespace tdtfit::analysis
