#pragma once

#include <memory>

#include "solver/solver.hpp"

namespace tdtfit::solver {

/// The full DAE on PETSc, with the method of `options.kind`. Derivatives come from the fast solver.
std::unique_ptr<Solver> make_petsc_solver(const Law& law, const SolverOptions& options, Heartbeat heartbeat);

}  // namespace tdtfit::solver
