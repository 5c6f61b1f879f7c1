#pragma once

#include <petscts.h>

#include "solver/petsc/dae.hpp"
#include "solver/petsc/runtime.hpp"
#include "solver/petsc/step_control.hpp"
#include "solver/solver.hpp"

namespace tdtfit::solver::petsc {

/// Gives a TS its equations, and sets up the SNES that solves them in each stage. It must outlive the stepping.
class Newton {
 public:
  /// `model` is a vector of the right size.
  Newton(TS ts, Vec model, Dae& dae, const StepControl& control, ErrorTrap& trap, const Heartbeat& heartbeat);

 private:
  void set_equations(TS ts);
  void set_product();
  void set_linear_solver(SNES snes);
  void set_safeguards(SNES snes);
  void set_convergence_test(SNES snes);
  void assemble(double shift, Vec state);
  SNESConvergedReason judge(SNES snes, PetscInt iteration);
  void check(PetscErrorCode code) { trap_.check(code); }

  /// Runs `body` on the Newton that a callback's context points to.
  template <class Body>
  static PetscErrorCode call(void* context, const Body& body) {
    Newton& self = *static_cast<Newton*>(context);
    return self.trap_.guard([&] { body(self); });
  }

  Dae& dae_;
  const StepControl& control_;
  ErrorTrap& trap_;
  const Heartbeat& heartbeat_;
  bool assembled_;
  Handle<Mat, MatDestroy> jacobian_;
  Handle<Vec, VecDestroy> correction_;
};

}  // namespace tdtfit::solver::petsc
