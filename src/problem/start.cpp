#include "problem/start.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "search/multistart.hpp"
#include "search/sobol.hpp"

namespace tdtfit::problem {
namespace {

/// The problem with one value of each parameter for all samples. It has as few variables however many samples
/// there are: a box that sampling can cover, and in which one unstable sample does not spoil every draw.
class PooledProblem final : public search::LeastSquaresProblem {
 public:
  explicit PooledProblem(FitProblem& full) : full_(full) {
    for (const Variable& variable : full.variables()) {
      const auto found = std::ranges::find(axes_, variable.row, &Variable::row);
      axis_of_.push_back(static_cast<int>(found - axes_.begin()));
      if (found == axes_.end()) {
        axes_.push_back(variable);
      } else {
        found->inert = found->inert && variable.inert;
      }
    }
  }

  const std::vector<Variable>& axes() const { return axes_; }
  const model::LawInfo& law() const { return full_.law().info; }
  int dimension() const override { return static_cast<int>(axes_.size()); }

  Eigen::VectorXd spread(const Eigen::VectorXd& pooled) const {
    Eigen::VectorXd x(full_.dimension());
    for (int i = 0; i < x.size(); ++i) x[i] = pooled[axis_of_[i]];
    return x;
  }

  std::optional<search::Evaluation> evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) override {
    std::optional<search::Evaluation> evaluation = full_.evaluate(spread(x), derivatives);
    if (!evaluation) return std::nullopt;
    for (search::ResidualBlock& block : evaluation->blocks) {
      for (int& variable : block.variables) variable = axis_of_[variable];
    }
    return evaluation;
  }

  void make_admissible(Eigen::VectorXd& pooled, const std::vector<int>& held_axes) const override {
    std::vector<int> held;
    for (int i = 0; i < full_.dimension(); ++i) {
      if (std::ranges::find(held_axes, axis_of_[i]) != held_axes.end()) held.push_back(i);
    }
    Eigen::VectorXd x = spread(pooled);
    full_.make_admissible(x, held);
    for (int i = 0; i < x.size(); ++i) pooled[axis_of_[i]] = std::max(pooled[axis_of_[i]], x[i]);
  }

 private:
  FitProblem& full_;
  std::vector<Variable> axes_;
  std::vector<int> axis_of_;
};

/// Goes this fraction of the way to the corner of the box that is likeliest to have a solution.
void retreat(const PooledProblem& problem, Eigen::VectorXd& x, double fraction) {
  for (int i = 0; i < x.size(); ++i) {
    const model::Safer safer = problem.law()[problem.axes()[i].row].safer;
    if (safer == model::Safer::higher) x[i] += fraction * (1 - x[i]);
    if (safer == model::Safer::lower) x[i] -= fraction * x[i];
  }
}

search::Minimum find_solution(PooledProblem& problem, search::Minimum point) {
  for (const double fraction : {0.1, 0.2, 0.3, 0.5, 0.7, 1.0}) {
    if (std::isfinite(point.cost)) break;
    retreat(problem, point.x, fraction);
    problem.make_admissible(point.x, {});
    ++point.evaluations;
    if (const auto evaluation = problem.evaluate(point.x, search::Derivatives::no)) point.cost = evaluation->cost();
  }
  return point;
}

}  // namespace

search::Minimum run_start(FitProblem& problem, std::size_t id) {
  const Study& study = problem.study();
  PooledProblem pooled(problem);
  Eigen::VectorXd candidate = search::sobol_point(pooled.dimension(), study.search.seed, id);
  search::ExplorationOptions exploration{.seed = search::derive_seed(study.search.seed, id)};
  for (int i = 0; i < pooled.dimension(); ++i) {
    const Variable& axis = pooled.axes()[i];
    const std::optional<double>& start = problem.settings()[axis.row].start;
    if (!axis.inert && !(start && id == 0)) continue;
    candidate[i] = std::clamp(axis.place_of(start.value_or(pooled.law()[axis.row].typical)), 0.0, 1.0);
    exploration.held.push_back(i);
  }

  const search::Minimum explored = find_solution(pooled, search::explore(pooled, candidate, exploration));
  search::Minimum minimum = search::descend(problem, pooled.spread(explored.x), {.cost_tolerance = 1e-4});
  minimum.evaluations += explored.evaluations;
  return minimum;
}

}  // namespace tdtfit::problem
