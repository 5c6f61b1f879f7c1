#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "analysis/noise/linearisation.hpp"
#include "analysis/noise/noise_model.hpp"
#include "analysis/profiles/estimand.hpp"
#include "problem/fit_problem.hpp"

namespace tdtfit::analysis {

/// The best fit, as the level from which profiles rise.
struct Optimum {
  Eigen::VectorXd x;
  search::Evaluation evaluation;  ///< With derivatives.
  double cost;
  NoiseModel noise;
  double typical_threshold;
  Linearisation linearisation;

  /// Throws std::runtime_error if the model has no solution at `place`.
  Optimum(problem::FitProblem& problem, const Eigen::VectorXd& place);

  /// The rise in cost to another fit, over the rise that is significant for the change between them.
  double rise_to(const search::Evaluation& other) const;
};

/// Whether the bounds of the search apply, or much wider ones.
enum class Bounds { own, relaxed };

/// A fit, seen from one quantity.
struct Fit {
  Bounds bounds = Bounds::own;
  Eigen::VectorXd x;  ///< In the unit box of those bounds.
  search::Evaluation evaluation;
  EstimandValue reading;
  double cost = 0;
  double rise = 0;
  bool converged = true;

  bool touches_bound() const { return (x.array() <= 0 || x.array() >= 1).any(); }
};

/// The cost around the optimum, within the bounds of the search and beyond them.
class Profiler {
 public:
  /// The bounds of the `trusted` rows of the law's table are never relaxed.
  Profiler(problem::FitProblem& problem, const Optimum& optimum, std::vector<std::size_t> trusted,
           solver::Heartbeat heartbeat);

  const problem::FitProblem& problem() const { return own_; }
  const Optimum& optimum() const { return optimum_; }

  Fit at_optimum(const Estimand& estimand) const;
  std::optional<Fit> at(const Estimand& estimand, const Eigen::VectorXd& x);

  /// The best fit near `from` whose quantity is close to `target`. It gives way by a few per cent of `step`, or by more
  /// where the cost is steep, and is an exact point of the profile wherever it ends.
  Fit pin(const Estimand& estimand, const Fit& from, double target, double step);

  /// The same fit within the relaxed bounds.
  Fit relax(Fit fit) const;

  /// The half-width of the quantity's interval if the model were linear at `fit`, and had no bounds or infeasible
  /// parts.
  double unbounded_half_width(const Estimand& estimand, const Fit& fit) const;

  /// Whether a trusted parameter is on its upper bound, and the interval would be much wider without that.
  bool leans_on_trust(const Estimand& estimand, const Fit& fit) const;

 private:
  double linear_half_width(const Estimand& estimand, const EstimandValue& reading, search::Evaluation relaxed) const;
  bool is_trusted(int variable) const;

  problem::FitProblem& own_;
  const Optimum& optimum_;
  std::vector<std::size_t> trusted_;
  problem::FitProblem relaxed_;
};

}  // namespace tdtfit::analysis
