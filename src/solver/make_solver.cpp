#include <hwy/targets.h>

#include <utility>

#include "solver/fast/fast_solver.hpp"
#include "solver/petsc/petsc_solver.hpp"
#include "solver/solver.hpp"

namespace tdtfit::solver {

std::unique_ptr<Solver> Law::make_solver(const SolverOptions& options, Heartbeat heartbeat) const {
  if (options.kind == SolverKind::fast) return make_fast_solver(*this, options, heartbeat);
  return make_petsc_solver(*this, options, std::move(heartbeat));
}

std::unique_ptr<Solver> make_solver(const SolverOptions& options, Heartbeat heartbeat) {
  return tdt_law().make_solver(options, std::move(heartbeat));
}

std::string_view simd_target() {
  const auto usable = hwy::SupportedTargets() & HWY_TARGETS;
  const auto best = usable & -usable;
  if (best == HWY_AVX3) return "AVX-512";
  return best == HWY_SCALAR || best == HWY_EMU128 ? "portable" : hwy::TargetName(best);
}

}  // namespace tdtfit::solver
