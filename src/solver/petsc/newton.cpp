#include "solver/petsc/newton.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace tdtfit::solver::petsc {
namespace {

// Two iterations commonly do. A step that needs more than this is better retried at a shorter length.
constexpr PetscInt max_iterations = 10;
// The error that Newton's method may leave, as a fraction of a step's tolerance.
constexpr double newton_share = 0.1;

/// Whether the user's options may need the Jacobian's entries, as -pc_type lu and -snes_test_jacobian do.
bool needs_entries() {
  constexpr std::array prefixes = {"-snes_", "-ksp_", "-pc_", "-mat_"};
  return std::ranges::any_of(prefixes, has_option);
}

/// Whether the user set a test of convergence, or a method that never calls for our Jacobian.
bool has_own_test() {
  constexpr std::array prefixes = {"-snes_rtol", "-snes_atol", "-snes_stol", "-snes_type", "-snes_fd", "-snes_mf"};
  return std::ranges::any_of(prefixes, has_option);
}

}  // namespace

Newton::Newton(TS ts, Vec model, Dae& dae, const StepControl& control, ErrorTrap& trap, const Heartbeat& heartbeat)
    : dae_(dae), control_(control), trap_(trap), heartbeat_(heartbeat), assembled_(needs_entries()) {
  const auto size = static_cast<PetscInt>(dae.size());
  check(VecDuplicate(model, correction_.out()));
  if (assembled_) {
    check(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, static_cast<PetscInt>(dae.entries_per_row()), nullptr,
                          jacobian_.out()));
    // Colouring reads the pattern before any Jacobian is asked for.
    dae.set_initial_state(Writing(correction_));
    assemble(1, correction_);
  } else {
    check(MatCreateShell(PETSC_COMM_SELF, size, size, size, size, this, jacobian_.out()));
    set_product();
  }
  set_equations(ts);

  SNES snes = nullptr;
  check(TSGetSNES(ts, &snes));
  check(SNESSetType(snes, SNESNEWTONLS));
  check(SNESSetTolerances(snes, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, max_iterations, PETSC_DEFAULT));
  set_linear_solver(snes);
  set_safeguards(snes);
  if (!has_own_test()) set_convergence_test(snes);
}

void Newton::set_equations(TS ts) {
  const auto residual = [](TS, PetscReal t, Vec y, Vec y_dot, Vec f, void* context) {
    return call(context, [&](Newton& self) {
      self.heartbeat_();
      self.dae_.residual(t, Reading(y), Reading(y_dot), Writing(f));
    });
  };
  const auto jacobian = [](TS, PetscReal, Vec y, Vec, PetscReal shift, Mat, Mat, void* context) {
    return call(context, [&](Newton& self) {
      if (self.assembled_) self.assemble(shift, y);
      self.dae_.factor(shift, Reading(y));
    });
  };
  check(TSSetIFunction(ts, nullptr, residual, this));
  check(TSSetIJacobian(ts, jacobian_, jacobian_, jacobian, this));
}

// Newton's method never multiplies by the Jacobian, but ARKIMEX in PETSc 3.20.4 to 3.21.2 does.
void Newton::set_product() {
  PetscErrorCode (*const multiply)(Mat, Vec, Vec) = [](Mat shell, Vec x, Vec product) {
    void* context = nullptr;
    MatShellGetContext(shell, &context);
    return call(context, [&](Newton& self) { self.dae_.multiply(Reading(x), Writing(product)); });
  };
  check(MatShellSetOperation(jacobian_, MATOP_MULT, reinterpret_cast<void (*)()>(multiply)));
}

void Newton::assemble(double shift, Vec state) {
  dae_.visit_jacobian(shift, Reading(state), [&](std::size_t row, std::size_t column, double value) {
    check(MatSetValue(jacobian_, static_cast<PetscInt>(row), static_cast<PetscInt>(column), value, INSERT_VALUES));
  });
  check(MatAssemblyBegin(jacobian_, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(jacobian_, MAT_FINAL_ASSEMBLY));
}

// The preconditioner is a direct solve, so no Krylov method is needed.
void Newton::set_linear_solver(SNES snes) {
  KSP ksp = nullptr;
  PC pc = nullptr;
  check(SNESGetKSP(snes, &ksp));
  check(KSPSetType(ksp, KSPPREONLY));
  check(KSPGetPC(ksp, &pc));
  check(PCSetType(pc, PCSHELL));
  check(PCShellSetName(pc, "direct solve: a block for each node, then a tridiagonal system"));
  check(PCShellSetContext(pc, this));
  check(PCShellSetApply(pc, [](PC shell, Vec b, Vec solution) {
    void* context = nullptr;
    PCShellGetContext(shell, &context);
    return call(context, [&](Newton& self) { self.dae_.solve(Reading(b), Writing(solution)); });
  }));
}

// A line search would shorten the step of every node for the sake of one. Each node is confined by itself instead.
void Newton::set_safeguards(SNES snes) {
  const auto confine_guess = [](SNES, Vec y, void* context) {
    return call(context, [&](Newton& self) { self.control_.confine(Writing(y)); });
  };
  const auto confine_iterate = [](SNESLineSearch, Vec, Vec, Vec y, PetscBool* changed_step, PetscBool* changed_iterate,
                                  void* context) {
    *changed_step = PETSC_FALSE;
    *changed_iterate = PETSC_TRUE;
    return call(context, [&](Newton& self) { self.control_.confine(Writing(y)); });
  };
  SNESLineSearch search = nullptr;
  check(SNESSetComputeInitialGuess(snes, confine_guess, this));
  check(SNESGetLineSearch(snes, &search));
  check(SNESLineSearchSetType(search, SNESLINESEARCHBASIC));
  check(SNESLineSearchSetPostCheck(search, confine_iterate, this));
  // Only PETSc's own tests and monitors read these norms.
  if (!assembled_) check(SNESLineSearchSetComputeNorms(search, PETSC_FALSE));
}

void Newton::set_convergence_test(SNES snes) {
  const auto test = [](SNES solver, PetscInt iteration, PetscReal, PetscReal, PetscReal, SNESConvergedReason* reason,
                       void* context) {
    return call(context, [&](Newton& self) { *reason = self.judge(solver, iteration); });
  };
  check(SNESSetConvergenceTest(snes, test, this, nullptr));
}

// The rows of the residual differ in scale by many powers of ten. So it is judged by the correction that it calls for.
SNESConvergedReason Newton::judge(SNES snes, PetscInt iteration) {
  if (iteration == 0) return SNES_CONVERGED_ITERATING;
  Vec residual = nullptr;
  check(SNESGetFunction(snes, &residual, nullptr, nullptr));
  dae_.solve(Reading(residual), Writing(correction_));
  const double size = control_.measure(Reading(correction_));
  if (!std::isfinite(size)) return SNES_DIVERGED_DTOL;
  const bool settled = size <= newton_share && control_.settles_flow(Reading(correction_));
  return settled ? SNES_CONVERGED_SNORM_RELATIVE : SNES_CONVERGED_ITERATING;
}

}  // namespace tdtfit::solver::petsc
