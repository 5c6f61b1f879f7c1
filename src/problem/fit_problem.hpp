#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "search/least_squares.hpp"
#include "solver/solver.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::problem {

/// One axis of the unit box: value = min (max/min)^x.
struct Variable {
  Parameter parameter;
  std::optional<std::string> sample;  ///< Set for a per-sample parameter.
  double min = 0;
  double max = 0;
  bool inert = false;  ///< No fitted test depends on it: k0 and k1, where all are uniaxial.

  double value_at(double x) const;  ///< Exactly the bound at 0 and 1.
  double place_of(double value) const;
  double log_range() const;
};

/// A study as a least-squares problem in the unit box, with one residual block for each fitted test.
/// A residual is weight × (model − measured).
class FitProblem : public search::LeastSquaresProblem {
 public:
  /// Throws InputError if the study has nothing to fit to.
  FitProblem(Study study, const SolverOptions& options, solver::Heartbeat heartbeat = {});

  const Study& study() const { return study_; }
  /// The shared variables in the order of the parameters, then those of each sample that has a fitted test.
  const std::vector<Variable>& variables() const { return variables_; }
  /// The index in the study of the test behind each residual block.
  const std::vector<std::size_t>& fitted_tests() const { return fitted_tests_; }
  /// The weight of each point of a test. A held-out test has weights too.
  const Eigen::VectorXd& weights(std::size_t test) const { return weights_[test]; }

  /// The variable that sets a parameter for a test, or nothing if the parameter is fixed. A sample without a fitted
  /// test has no variables of its own either: it takes the geometric mean of the other samples' values.
  std::optional<int> variable_of(std::size_t test, Parameter parameter) const;
  Parameters parameters_of(std::size_t test, const Eigen::VectorXd& x) const;
  solver::Solver& solver() { return *solver_; }

  /// The cost that the solver's own error could cause. Smaller differences between near-perfect fits mean nothing.
  double cost_floor() const { return cost_floor_; }
  /// Why the first test that has no solution at `x` has none.
  std::optional<Failure> failure_at(const Eigen::VectorXd& x);

  int dimension() const override { return static_cast<int>(variables_.size()); }
  std::optional<search::Evaluation> evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) override;
  /// The block of one test, fitted or held out.
  std::optional<search::ResidualBlock> evaluate_test(std::size_t index, const Eigen::VectorXd& x,
                                                     search::Derivatives derivatives);
  /// Raises k0, and then k1, until k0 k1 > 2.
  void make_admissible(Eigen::VectorXd& x, const std::vector<int>& held) const override;

 private:
  struct Remembered {
    Parameters parameters;
    std::vector<double> response;
  };

  void add_variables();
  Outcome<Solution> solve(std::size_t index, const Parameters& parameters, Extras extras);

  Study study_;
  std::vector<Variable> variables_;
  std::vector<std::size_t> fitted_tests_;
  std::vector<Eigen::VectorXd> weights_;
  std::vector<PerParameter<std::optional<int>>> variables_of_test_;
  double cost_floor_ = 0;
  std::unique_ptr<solver::Solver> solver_;
  std::unique_ptr<solver::Solver> derivative_solver_;  // the fast solver, where `solver_` is another
  std::vector<Remembered> latest_;                     // what `solver_` then last gave for each test
};

}  // namespace tdtfit::problem
