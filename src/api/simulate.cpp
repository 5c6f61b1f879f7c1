#include "tdtfit/simulate.hpp"

#include "solver/solver.hpp"

namespace tdtfit {

Outcome<Solution> simulate(const Experiment& experiment, const Parameters& parameters,
                           std::span<const LoadPoint> points, const SolverOptions& options, Extras extras) {
  return solver::make_solver(options)->solve(experiment, parameters, points, extras);
}

}  // namespace tdtfit
