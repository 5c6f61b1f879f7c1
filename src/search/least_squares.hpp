#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

namespace tdtfit::search {

/// Residuals that depend on only some of the variables. Blocks keep the work linear in the number of tests.
struct ResidualBlock {
  Eigen::VectorXd residuals;
  std::vector<int> variables;  ///< The variable of each column of `jacobian`.
  Eigen::MatrixXd jacobian;    ///< Empty unless derivatives were asked for.
};

struct Evaluation {
  std::vector<ResidualBlock> blocks;

  /// The sum of the squared residuals.
  double cost() const {
    double sum = 0;
    for (const ResidualBlock& block : blocks) sum += block.residuals.squaredNorm();
    return sum;
  }

  /// Jᵀr and JᵀJ: half the gradient of the cost, and half its Gauss-Newton curvature. They need derivatives.
  Eigen::VectorXd gradient(int dimension) const;
  Eigen::MatrixXd curvature(int dimension) const;

  /// The blocks one below the other.
  Eigen::VectorXd stacked_residuals() const;
  Eigen::MatrixXd stacked_jacobian(int dimension) const;
};

enum class Derivatives { no, yes };

/// Minimise the sum of squared residuals over the unit box.
class LeastSquaresProblem {
 public:
  virtual ~LeastSquaresProblem() = default;
  virtual int dimension() const = 0;
  /// Empty where the model has no solution. An exception passes through every search unchanged.
  virtual std::optional<Evaluation> evaluate(const Eigen::VectorXd& x, Derivatives derivatives) = 0;
  /// Moves `x` out of any region that is known beforehand to have no solution, as far as it can without the variables
  /// in `held`. Searches call it on each point before they evaluate it.
  virtual void make_admissible(Eigen::VectorXd& /*x*/, const std::vector<int>& /*held*/) const {}
};

/// The end of a search.
struct Minimum {
  Eigen::VectorXd x;
  double cost = 0;  ///< Infinite if no point could be evaluated.
  int evaluations = 0;
  bool converged = false;
};

struct DescentOptions {
  std::vector<int> held;         ///< Variables that stay at their starting value.
  int max_evaluations = 200;     ///< With or without derivatives.
  double cost_tolerance = 1e-5;  ///< Converged when no step promises to gain this fraction of the cost.
  double target_cost = 0;        ///< Stop as soon as the cost is this low.
};

/// Bounded Levenberg-Marquardt from `start`, in a trust region, with steps that bend along curved valleys.
/// It steps back from points without a solution. The cost is infinite if `start` is one.
Minimum descend(LeastSquaresProblem& problem, const Eigen::VectorXd& start, const DescentOptions& options = {});

}  // namespace tdtfit::search
