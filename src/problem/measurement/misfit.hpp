#pragma once

#include <Eigen/Core>
#include <vector>

#include "problem/fit_problem.hpp"
#include "problem/measurement/measurement.hpp"
#include "problem/measurement/scatter.hpp"

// What the least-squares fit leaves is split into noise, scatter and misfit. Their sizes are then held, since a
// likelihood that could shrink the misfit would give up the levels of the curves to follow some detail of their shapes.
// Held, it keeps the posterior near the parameters that follow the curves best (Tuo and Wu 2015).

namespace tdtfit::problem {

/// Gives a measurement its change with temperature, about `model`: the test's curve for these values.
void add_temperature_effect(Measurement& measurement, solver::Solver& solver, const Test& test,
                            const model::Values& values, const Eigen::VectorXd& model);

/// The fitted tests of a study, and the sizes of the errors that they show. Lists have an entry for each fitted test.
struct Evidence {
  std::vector<Measurement> measurements;
  std::vector<Replicates> groups;  ///< Each fitted test is in one.
  ReplicateSpread replicates;
  /// The RMS of each test's misfit, as a fraction of its peak. All are zero where noise and scatter explain the data.
  std::vector<double> misfits;
  /// The share of the scatter's variance that the misfit does not hold already.
  double separate_share = 1;
};

/// At the least-squares fit `x`. Throws std::runtime_error if the model has no solution there.
Evidence measure(FitProblem& problem, const Eigen::VectorXd& x);

}  // namespace tdtfit::problem
