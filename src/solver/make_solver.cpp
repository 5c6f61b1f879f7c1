#include <hwy/targets.h>

#include <cstdlib>
#include <string>
#include <utility>

#include "solver/fast/fast_solver.hpp"
#include "solver/petsc/petsc_solver.hpp"
#include "solver/solver.hpp"

namespace tdtfit::solver {
namespace {

/// TDTFIT_SIMD=avx2 keeps the solvers from any wider instruction set, to time them as on a processor that has none.
void limit_instruction_set() {
  [[maybe_unused]] static const bool once = [] {
    const char* const variable = std::getenv("TDTFIT_SIMD");
    const std::string wanted = variable != nullptr ? variable : "";
    if (wanted.empty()) return true;
    if (wanted != "avx2") throw InputError("TDTFIT_SIMD is \"" + wanted + "\". Set it to avx2, or leave it unset.");
    hwy::DisableTargets(HWY_AVX2 - 1);  // Wider sets have lower bits.
    return true;
  }();
}

}  // namespace

std::unique_ptr<Solver> Law::make_solver(const SolverOptions& options, Heartbeat heartbeat) const {
  limit_instruction_set();
  if (options.kind == SolverKind::fast) return make_fast_solver(*this, options, heartbeat);
  return make_petsc_solver(*this, options, std::move(heartbeat));
}

std::unique_ptr<Solver> make_solver(const SolverOptions& options, Heartbeat heartbeat) {
  return tdt_law().make_solver(options, std::move(heartbeat));
}

std::string_view simd_target() {
  limit_instruction_set();
  const auto usable = hwy::SupportedTargets() & HWY_TARGETS;
  const auto best = usable & -usable;
  if (best == HWY_AVX3) return "AVX-512";
  return best == HWY_SCALAR || best == HWY_EMU128 ? "portable" : hwy::TargetName(best);
}

}  // namespace tdtfit::solver
