#pragma once

#include <Eigen/Core>
#include <vector>

#include "problem/fit_problem.hpp"
#include "problem/measurement/measurement.hpp"

namespace tdtfit::problem {

/// Gives a measurement its change with temperature, about `model`: the test's curve for these values.
void add_temperature_effect(Measurement& measurement, solver::Solver& solver, const Test& test,
                            const model::Values& values, const Eigen::VectorXd& model);

/// The measurement of each fitted test, with the noise and the misfit that the best fit at `x` leaves. Throws
/// std::runtime_error if the model has no solution there.
///
/// The misfit must not be left to shrink: a likelihood that could shrink it would give up the level of every curve to
/// follow some fine detail of their shapes. Held at its size, it keeps the posterior near the parameters that follow
/// the curves best, which is what they are wanted for (Tuo and Wu 2015).
std::vector<Measurement> measure(FitProblem& problem, const Eigen::VectorXd& x);

}  // namespace tdtfit::problem
