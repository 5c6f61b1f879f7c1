#pragma once

#include <memory>

#include "solver/solver.hpp"

namespace tdtfit::solver {

/// The SIMD solver, for the best instruction set of this processor. Its derivatives are always those of the continuum
/// solution, whichever scheme gives the response.
std::unique_ptr<Solver> make_fast_solver(const Law& law, const SolverOptions& options, const Heartbeat& heartbeat);

}  // namespace tdtfit::solver
