#pragma once

#include <optional>
#include <span>
#include <vector>

#include "solver/petsc/dae.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::solver::petsc {

/// What errors are measured against.
struct ErrorScale {
  double tolerance = 0;  ///< The relative error allowed in one step.
  double peak = 0;       ///< A forecast of the largest response, or zero for none.
  bool for_fields =
      false;  ///< Errors count against the values at their own node, and not by their share in the response.
};

/// What the model knows that a general time stepper does not: how much an error in each unknown matters, where Newton's
/// method may look, and when the solution ceases to exist. All of it is renewed at each step.
class StepControl {
 public:
  StepControl(Dae& dae, const ErrorScale& scale);

  /// Both return the failure if the model cannot go on from the state `y`.
  std::optional<Failure> begin_leg(std::span<const double> y);
  /// `y` is at the time `t`, and the next step is at most `next_step` long.
  std::optional<Failure> accept(std::span<const double> y, double t, double next_step);

  /// A step short enough to see the fastest change at the start of a leg.
  double first_step() const;
  /// The error allowed in each unknown in the next step.
  std::span<const double> tolerances() const { return step_tolerances_; }
  /// The size of a correction by Newton's method, where 1 is just tolerable.
  double measure(std::span<const double> change) const;
  /// Whether that correction leaves the flow at every node nearly as it is.
  bool settles_flow(std::span<const double> change) const;
  /// Moves a guess at the next state into the region where it can be.
  void confine(std::span<double> y) const;
  /// Why the stepper may have given up at the last accepted state.
  Failure diagnose() const;

 private:
  double largest_flow() const;
  void tighten_unloading();
  void excuse_front(double t, double next_step);

  Dae& dae_;
  ErrorScale scale_;
  double total_weight_ = 0;
  std::vector<double> relative_;  ///< The error allowed at each node, which is larger at one of little weight.
  FlowNodes::Survey survey_;
  std::vector<double> leg_flow_;  ///< The flow when the leg began.
  std::vector<double> accepted_;
  std::vector<double> tolerances_;  ///< For Newton's method.
  /// The same, but larger in the yield front. They must never be smaller: the error estimate would then see what
  /// Newton's method leaves in β, which no shorter step reduces, and the steps would shrink without end.
  std::vector<double> step_tolerances_;
  std::vector<double> times_;         ///< Of the steps of this leg.
  std::vector<double> last_elastic_;  ///< The time at which each node last was.
  std::vector<std::size_t> front_;
};

}  // namespace tdtfit::solver::petsc
