#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "search/least_squares.hpp"
#include "search/step_planner.hpp"

namespace tdtfit::search {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double zero_cost = 1e-200;  // below it, the damping would underflow
constexpr double first_radius = 0.2;
constexpr double good_gain = 0.7;  // of what the linear model promised
constexpr double poor_gain = 0.2;
constexpr int max_bends = 6;
constexpr int max_failures = 3;

struct Point {
  Eigen::VectorXd x;
  Evaluation evaluation;
  double cost = infinity;
  Derivatives derivatives = Derivatives::no;

  bool solved() const { return cost < infinity; }
};

class Descent {
 public:
  Descent(LeastSquaresProblem& problem, const DescentOptions& options) : problem_(problem), options_(options) {}

  Minimum run(const Eigen::VectorXd& start) {
    here_ = visit(start.cwiseMax(0).cwiseMin(1), Derivatives::yes);
    bool converged = false;
    open_box();
    if (here_.solved()) linearise();
    while (here_.solved() && !converged && can_evaluate()) converged = reached_target() || !iterate();
    return {std::move(here_.x), here_.cost, evaluations_, converged || reached_target()};
  }

 private:
  /// Tries one step. False when none is worth trying.
  bool iterate() {
    const double negligible = options_.cost_tolerance * here_.cost;
    planner_.lower = (lower_ - here_.x).cwiseMin(0);
    planner_.upper = (upper_ - here_.x).cwiseMax(0);
    const Eigen::VectorXd step = planner_.plan(gradient_, radius_, std::max(0.1 * negligible, 1e-20 * here_.cost));
    const double length = step.norm();
    const double promised = -step.dot(2 * gradient_ + planner_.curve(step));
    if (!(promised > negligible)) return widen_untested_radius(length) || lift_fences();

    Point trial = visit(moved_by(step), straight_ ? Derivatives::yes : Derivatives::no);
    straight_ = here_.cost - trial.cost > good_gain * promised;
    if (!trial.solved() && fence_off_wall(step)) return true;
    if (trial.solved()) bend(step, promised, trial);

    const double gain = (here_.cost - trial.cost) / promised;
    if (!move_to(std::move(trial)) || gain < poor_gain) {
      radius_ = 0.4 * length;
      radius_tested_ = true;
    } else if (gain > good_gain) {
      radius_ = std::max(radius_, 2 * length);
      radius_tested_ = false;
    }
    return true;
  }

  /// A short step may promise little only because it is short.
  bool widen_untested_radius(double length) {
    const bool limited = std::isfinite(length) && length >= 0.5 * radius_;
    if (radius_tested_ || !limited) return false;
    radius_ *= 2;
    return true;
  }

  /// A straight step climbs the side of a curved valley. The residuals at its end show how far the linear model was
  /// off, and planning again with that error included leads back to the floor: a geodesic correction that needs no
  /// new derivatives.
  void bend(Eigen::VectorXd step, double promised, Point& trial) {
    const double length = step.norm();
    for (int bends = 0; bends < max_bends && here_.cost - trial.cost < good_gain * promised; ++bends) {
      const Eigen::VectorXd taken = trial.x - here_.x;
      const Eigen::VectorXd slope = slope_with(trial.evaluation);
      planner_.minimise(slope - planner_.curve(taken), step);
      const Eigen::VectorXd change = step - taken;
      const double expected = trial.cost + change.dot(2 * slope + planner_.curve(change));
      const bool worthwhile = expected < std::min(here_.cost, trial.cost) - 0.1 * promised;
      if (!worthwhile || change.norm() > length || !can_evaluate()) return;
      Point bent = visit(moved_by(step), Derivatives::no);
      if (bent.cost >= trial.cost) return;
      trial = std::move(bent);
    }
  }

  /// Where steps keep ending without a solution, a smaller radius would stall every variable at a wall that stops only
  /// a few. So find those that cross it on their own, and bound them short of it.
  bool fence_off_wall(const Eigen::VectorXd& step) {
    if (++failures_ < max_failures) return false;
    bool fenced = false;
    for (int i = 0; i < step.size() && can_evaluate(); ++i) {
      const double room = room_before_wall(i, step[i]);
      if (room == step[i]) continue;
      (step[i] > 0 ? upper_ : lower_)[i] = here_.x[i] + room;
      fenced = true;
    }
    failures_ = 0;
    if (!fenced) return false;
    fenced_ = true;
    restart();
    return true;
  }

  double room_before_wall(int variable, double change) {
    const Eigen::VectorXd axis = Eigen::VectorXd::Unit(here_.x.size(), variable);
    for (int halvings = 0; halvings < 4 && change != 0 && can_evaluate(); ++halvings, change /= 2) {
      if (visit(moved_by(change * axis), Derivatives::no).solved()) return change;
    }
    return 0;
  }

  /// The wall may have moved as the other variables did, so try again while that pays.
  bool lift_fences() {
    if (!fenced_ || here_.cost > (1 - options_.cost_tolerance) * cost_when_lifted_) return false;
    cost_when_lifted_ = here_.cost;
    open_box();
    restart();
    return true;
  }

  void open_box() {
    lower_.setZero(here_.x.size());
    upper_.setOnes(here_.x.size());
    for (const int variable : options_.held) lower_[variable] = upper_[variable] = here_.x[variable];
    fenced_ = false;
  }

  void restart() {
    radius_ = std::min(10 * radius_, first_radius);
    radius_tested_ = false;
  }

  bool move_to(Point trial) {
    if (trial.cost >= here_.cost) return false;
    const bool last = trial.cost <= options_.target_cost || !can_evaluate();
    if (!last && trial.derivatives == Derivatives::no) trial = visit(trial.x, Derivatives::yes);
    if (trial.cost >= here_.cost) return false;
    here_ = std::move(trial);
    if (!last) linearise();
    return true;
  }

  void linearise() {
    gradient_ = here_.evaluation.gradient(problem_.dimension());
    planner_.curvature = here_.evaluation.curvature(problem_.dimension());
  }

  /// Jᵀr with the Jacobian from here and the residuals from elsewhere.
  Eigen::VectorXd slope_with(const Evaluation& elsewhere) const {
    Eigen::VectorXd slope = Eigen::VectorXd::Zero(gradient_.size());
    for (std::size_t index = 0; index < elsewhere.blocks.size(); ++index) {
      const ResidualBlock& block = here_.evaluation.blocks[index];
      for (int i = 0; i < block.jacobian.cols(); ++i) {
        slope[block.variables[i]] += block.jacobian.col(i).dot(elsewhere.blocks[index].residuals);
      }
    }
    return slope;
  }

  /// A step to a bound ends exactly on it.
  Eigen::VectorXd moved_by(const Eigen::VectorXd& step) const {
    Eigen::VectorXd x = here_.x;
    for (int i = 0; i < x.size(); ++i) x[i] = step[i] >= 1 - x[i] ? 1 : std::max(x[i] + step[i], 0.0);
    return x;
  }

  Point visit(Eigen::VectorXd x, Derivatives derivatives) {
    problem_.make_admissible(x, options_.held);
    ++evaluations_;
    std::optional<Evaluation> evaluation = problem_.evaluate(x, derivatives);
    const double cost = evaluation ? evaluation->cost() : infinity;
    if (!evaluation || !std::isfinite(cost)) return {.x = std::move(x)};
    return {std::move(x), std::move(*evaluation), cost, derivatives};
  }

  bool can_evaluate() const { return evaluations_ < options_.max_evaluations; }
  bool reached_target() const { return here_.cost <= std::max(options_.target_cost, zero_cost); }

  LeastSquaresProblem& problem_;
  const DescentOptions& options_;
  Point here_;
  Eigen::VectorXd gradient_;
  StepPlanner planner_;
  double radius_ = first_radius;
  bool radius_tested_ = false;  // a longer step has just done badly
  bool straight_ = false;       // the last step needed no bend, so the next asks for its derivatives at once
  Eigen::VectorXd lower_;       // the unit box, narrowed by held variables and fences
  Eigen::VectorXd upper_;
  bool fenced_ = false;
  double cost_when_lifted_ = infinity;
  int failures_ = 0;
  int evaluations_ = 0;
};

}  // namespace

Minimum descend(LeastSquaresProblem& problem, const Eigen::VectorXd& start, const DescentOptions& options) {
  return Descent(problem, options).run(start);
}

}  // namespace tdtfit::search
