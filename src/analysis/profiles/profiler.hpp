#pragma once

#include <Eigen/Core>
#include <optional>

#include "problem/fit_problem.hpp"
#include "problem/measurement/likelihood.hpp"
#include "sampling/normal.hpp"

namespace tdtfit::analysis {

/// The rise in deviance that is significant at 95 %: that point of χ² with one degree of freedom.
inline constexpr double threshold = sampling::normal_95 * sampling::normal_95;

/// What the data alone say, without priors: the likelihood at given scales, as a least-squares problem whose cost is
/// the deviance, −2 ln(likelihood) up to a constant.
class Deviance final : public search::LeastSquaresProblem {
 public:
  Deviance(problem::FitProblem& problem, const problem::Likelihood& likelihood, const Eigen::VectorXd& log_scales)
      : problem_(problem), likelihood_(likelihood), whitening_(likelihood.errors(), log_scales) {}
  /// The same within another problem's bounds.
  Deviance(problem::FitProblem& problem, const Deviance& other)
      : problem_(problem), likelihood_(other.likelihood_), whitening_(other.whitening_) {}

  const problem::FitProblem& problem() const { return problem_; }
  int dimension() const override { return problem_.dimension(); }
  std::optional<search::Evaluation> evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) override;
  void make_admissible(Eigen::VectorXd& x, const std::vector<int>& held) const override {
    problem_.make_admissible(x, held);
  }

 private:
  problem::FitProblem& problem_;
  const problem::Likelihood& likelihood_;
  sampling::Whitening whitening_;
};

/// The most likely fit, as the level from which profiles rise.
struct Optimum {
  Eigen::VectorXd x;
  search::Evaluation evaluation;  ///< With derivatives.
  double cost;
  /// Of the linearised model, in the unit box. A direction that the data do not fix is about as wide as the box.
  Eigen::MatrixXd covariance;

  /// The model must have a solution at `place`.
  Optimum(Deviance& deviance, const Eigen::VectorXd& place);
};

/// (JᵀJ + I/reach²)⁻¹: the covariance of a linearised fit, in which a flat direction has the deviation `reach`.
Eigen::MatrixXd linearised_covariance(const search::Evaluation& evaluation, int dimension, double reach);

/// Whether the bounds of the search apply, or much wider ones.
enum class Bounds { own, relaxed };

/// A fit on the profile of one variable.
struct Fit {
  Bounds bounds = Bounds::own;
  Eigen::VectorXd x;  ///< In the unit box of those bounds.
  search::Evaluation evaluation;
  double coordinate = 0;  ///< The logarithm of the variable.
  double cost = 0;
  double rise = 0;  ///< Over the optimum, in thresholds.
  bool converged = true;

  bool touches_bound() const { return (x.array() <= 0 || x.array() >= 1).any(); }
};

/// The deviance around the optimum as one variable sees it, within the bounds of the search and beyond them.
class Profiler {
 public:
  Profiler(Deviance& deviance, const Optimum& optimum, int variable, solver::Heartbeat heartbeat);

  /// The variable's bounds, as coordinates.
  double min() const;
  double max() const;
  /// A change of coordinate that would count as knowing nothing.
  double span() const;
  double coordinate_at(const Eigen::VectorXd& x, Bounds bounds = Bounds::own) const;

  Fit at_optimum() const;
  std::optional<Fit> at(const Eigen::VectorXd& x, Bounds bounds = Bounds::own);

  /// The best fit near `from` whose coordinate is close to `target`. It gives way by a few per cent of `step`, or by
  /// more where the cost is steep, and is an exact point of the profile wherever it ends.
  Fit pin(const Fit& from, double target, double step);

  /// The same fit within the relaxed bounds.
  Fit relax(Fit fit) const;

  /// The half-width of the interval if the model were linear at the optimum.
  double linear_half_width() const;
  /// The same if it were linear at `fit`, and had no bounds or infeasible parts.
  double unbounded_half_width(const Fit& fit) const;

 private:
  Deviance& within(Bounds bounds) { return bounds == Bounds::own ? own_ : relaxed_; }

  Deviance& own_;
  const Optimum& optimum_;
  int variable_;
  problem::FitProblem relaxed_problem_;
  Deviance relaxed_;
};

}  // namespace tdtfit::analysis
