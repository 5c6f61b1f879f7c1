#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "problem/variables.hpp"
#include "search/least_squares.hpp"
#include "solver/solver.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::problem {

/// A study as a least-squares problem in the unit box, with one residual block for each fitted test.
/// A residual is weight × (model − measured).
class FitProblem : public search::LeastSquaresProblem {
 public:
  /// Throws InputError if the study has nothing to fit to.
  FitProblem(const Study& study, const SolverOptions& options, solver::Heartbeat heartbeat = {},
             const solver::Law& law = solver::tdt_law());
  /// With these settings in place of the study's.
  FitProblem(Study study, Settings settings, const SolverOptions& options, solver::Heartbeat heartbeat = {},
             const solver::Law& law = solver::tdt_law());

  /// The same problem, solved to another accuracy.
  FitProblem with_accuracy(double accuracy) const;

  const Study& study() const { return study_; }
  const solver::Law& law() const { return law_; }
  const Settings& settings() const { return settings_; }
  const SolverOptions& options() const { return options_; }
  /// Those of the study in the order of the law's table, then those of each sample, then those of each test.
  const std::vector<Variable>& variables() const { return variables_; }
  /// The index in the study of the test behind each residual block.
  const std::vector<std::size_t>& fitted_tests() const { return fitted_tests_; }
  /// The weight of each point of a test. A held-out test has weights too.
  const Eigen::VectorXd& weights(std::size_t test) const { return weights_[test]; }

  /// The variable that sets a row of the law's table for a test, or nothing if the row is fixed. A sample without a
  /// fitted test has no variables of its own either: it takes the geometric mean of the other samples' values.
  std::optional<int> variable_of(std::size_t test, std::size_t row) const { return variables_of_test_[test][row]; }
  /// All the variables that set a row for a test, in the order of the rows.
  std::vector<int> variables_of(std::size_t test) const;
  model::Values values_of(std::size_t test, const Eigen::VectorXd& x) const;
  /// The point of the box that is nearest to these values, which are given for each test.
  Eigen::VectorXd place_of(const std::vector<model::Values>& values) const;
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
  /// Raises parameters until they meet the law's product bounds, such as k0 k1 > 2.
  void make_admissible(Eigen::VectorXd& x, const std::vector<int>& held) const override;

 private:
  struct Remembered {
    model::Values values;
    std::vector<double> response;
  };

  search::ResidualBlock block_of(std::size_t index, const solver::Prediction& prediction) const;
  double mean_of_row(std::size_t row, const Eigen::VectorXd& x) const;
  Outcome<solver::Prediction> solve(std::size_t index, const model::Values& values, Extras extras);

  Study study_;
  solver::Law law_;
  Settings settings_;
  SolverOptions options_;
  solver::Heartbeat heartbeat_;
  std::vector<Variable> variables_;
  std::vector<std::size_t> fitted_tests_;
  std::vector<Eigen::VectorXd> weights_;
  std::vector<std::vector<std::optional<int>>> variables_of_test_;  // by test and row
  double cost_floor_ = 0;
  std::unique_ptr<solver::Solver> solver_;
  std::unique_ptr<solver::Solver> derivative_solver_;  // the fast solver, where `solver_` is another
  std::vector<Remembered> latest_;                     // what `solver_` then last gave for each test
};

}  // namespace tdtfit::problem
