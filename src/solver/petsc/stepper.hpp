#pragma once

#include <petscts.h>

#include <cstddef>
#include <optional>

#include "model/loading/load_path.hpp"
#include "solver/petsc/dae.hpp"
#include "solver/petsc/newton.hpp"
#include "solver/petsc/runtime.hpp"
#include "solver/petsc/step_control.hpp"
#include "solver/solver.hpp"

namespace tdtfit::solver::petsc {

/// One solve of the DAE on PETSc TS. Its objects cost under a hundredth of the solve to make, so none outlives it, and
/// nothing can carry over from one solve to the next.
class Stepper {
 public:
  /// `peak` is as in ErrorScale.
  Stepper(Dae& dae, const SolverOptions& options, bool fields, double peak, Heartbeat heartbeat);

  Outcome<Prediction> walk(const model::LoadPath& path);

 private:
  void choose_method(SolverKind kind);
  void set_error_control();
  void walk_leg(const model::Leg& leg);
  void after_step();
  void record(double t, Vec state);
  void pass_tolerances();
  void check(PetscErrorCode code) { trap_.check(code); }

  Dae& dae_;
  bool fields_;
  Heartbeat heartbeat_;
  StepControl control_;
  ErrorTrap trap_;
  Handle<Vec, VecDestroy> state_;
  Handle<Vec, VecDestroy> interpolated_;
  Handle<Vec, VecDestroy> tolerances_;
  Handle<TS, TSDestroy> ts_;
  std::optional<Newton> newton_;

  const model::Leg* leg_ = nullptr;
  std::size_t next_stop_ = 0;
  Prediction prediction_;
  std::optional<Failure> failure_;
};

}  // namespace tdtfit::solver::petsc
