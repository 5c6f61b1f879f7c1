#include "solver/petsc/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tdtfit::solver::petsc {
namespace {

// For one leg, which commonly takes 300. The fields of a very sharp yield take up to a hundred for each node. The
// budget only keeps a solve that is going nowhere from going on.
constexpr PetscInt least_budget = 20000;
constexpr PetscInt budget_per_node = 200;
constexpr PetscInt rejections_per_step = 40;
// PETSc's default, order 2, takes twice the steps.
constexpr PetscInt bdf_order = 4;
// The first step has no estimate of its error, so it may be only a small part of even a short leg.
constexpr double least_steps = 8;

/// The error allowed in one step. Errors add up over the steps through the yield point, and interpolation adds
/// its own. With these factors the total stays near half the accuracy asked for in the worst of random cases.
double step_tolerance(const SolverOptions& options) {
  return options.accuracy * (options.kind == SolverKind::bdf ? 0.012 : 0.008);
}

}  // namespace

Stepper::Stepper(Dae& dae, const SolverOptions& options, bool fields, double peak, Heartbeat heartbeat)
    : dae_(dae),
      fields_(fields),
      heartbeat_(std::move(heartbeat)),
      control_(dae, {step_tolerance(options), peak, fields}) {
  check(VecCreateSeq(PETSC_COMM_SELF, static_cast<PetscInt>(dae.size()), state_.out()));
  check(VecDuplicate(state_, interpolated_.out()));
  check(VecDuplicate(state_, tolerances_.out()));
  check(TSCreate(PETSC_COMM_SELF, ts_.out()));
  check(TSSetEquationType(ts_, TS_EQ_DAE_SEMI_EXPLICIT_INDEX1));
  choose_method(options.kind);
  newton_.emplace(ts_, state_, dae, control_, trap_, heartbeat_);
  set_error_control();

  check(TSSetApplicationContext(ts_, this));
  check(TSSetPostStep(ts_, [](TS ts) {
    Stepper* self = nullptr;
    TSGetApplicationContext(ts, &self);
    return self->trap_.guard([&] { self->after_step(); });
  }));
  check(TSSetFromOptions(ts_));
}

void Stepper::choose_method(SolverKind kind) {
  if (kind == SolverKind::bdf) {
    check(TSSetType(ts_, TSBDF));
    check(TSBDFSetOrder(ts_, bdf_order));
  } else {
    check(TSSetType(ts_, TSARKIMEX));
    check(TSARKIMEXSetType(ts_, TSARKIMEX4));
    check(TSARKIMEXSetFullyImplicit(ts_, PETSC_TRUE));
  }
}

void Stepper::set_error_control() {
  check(TSSetExactFinalTime(ts_, TS_EXACTFINALTIME_MATCHSTEP));
  const auto nodes = static_cast<PetscInt>(dae_.section().size());
  check(TSSetMaxSteps(ts_, fields_ ? std::max(least_budget, budget_per_node * nodes) : least_budget));
  check(TSSetMaxStepRejections(ts_, rejections_per_step));
  check(TSSetMaxSNESFailures(ts_, -1));
  check(TSSetErrorIfStepFails(ts_, PETSC_FALSE));
  if (!has_option("-ts_rtol") && !has_option("-ts_atol")) check(TSSetTolerances(ts_, 0, tolerances_, 0, nullptr));
}

Outcome<Prediction> Stepper::walk(const model::LoadPath& path) {
  dae_.set_initial_state(Writing(state_));
  for (const model::Leg& leg : path.legs) {
    walk_leg(leg);
    if (failure_) return *failure_;
  }
  return std::move(prediction_);
}

// The rates jump where a leg begins, so the method starts afresh.
void Stepper::walk_leg(const model::Leg& leg) {
  leg_ = &leg;
  next_stop_ = 0;
  dae_.begin(leg, Writing(state_));
  for (; next_stop_ < leg.stops.size() && leg.stops[next_stop_] == 0; ++next_stop_) record(0, state_);
  if (leg.length == 0 || failure_) return;
  if ((failure_ = control_.begin_leg(Reading(state_)))) return;

  pass_tolerances();
  check(TSSetTime(ts_, 0));
  check(TSSetStepNumber(ts_, 0));
  check(TSSetMaxTime(ts_, leg.length));
  PetscReal first_step = std::min(control_.first_step(), leg.length / least_steps);
  check(PetscOptionsGetReal(nullptr, nullptr, "-ts_dt", &first_step, nullptr));
  check(TSSetTimeStep(ts_, first_step));
  check(TSSolve(ts_, state_));

  TSConvergedReason reason = TS_CONVERGED_ITERATING;
  check(TSGetConvergedReason(ts_, &reason));
  if (!failure_ && reason != TS_CONVERGED_TIME) failure_ = control_.diagnose();
  // The last step may end a rounding error short.
  for (; !failure_ && next_stop_ < leg.stops.size(); ++next_stop_) record(leg.length, state_);
}

void Stepper::after_step() {
  PetscReal t = 0;
  check(TSGetTime(ts_, &t));
  PetscReal next_step = 0;
  check(TSGetTimeStep(ts_, &next_step));
  failure_ = control_.accept(Reading(state_), t, next_step);
  for (; !failure_ && next_stop_ < leg_->stops.size() && leg_->stops[next_stop_] < t; ++next_stop_) {
    heartbeat_();
    check(TSInterpolate(ts_, leg_->stops[next_stop_], interpolated_));
    record(leg_->stops[next_stop_], interpolated_);
  }
  if (failure_) check(TSSetConvergedReason(ts_, TS_CONVERGED_USER));
  pass_tolerances();
}

void Stepper::record(double t, Vec state) {
  const Reading y(state);
  prediction_.response.push_back(dae_.response(t, y));
  if (!fields_) return;
  Outcome<RadialFields> fields = dae_.fields(t, y);
  if (fields) {
    prediction_.fields.push_back(std::move(*fields));
  } else {
    failure_ = fields.failure();
  }
}

void Stepper::pass_tolerances() { std::ranges::copy(control_.tolerances(), Writing(tolerances_).begin()); }

}  // namespace tdtfit::solver::petsc
