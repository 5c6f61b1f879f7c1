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

  double value_at(double x) const;  ///< Exactly the bound at 0 and 1.
  double place_of(double value) const;
  double log_range() const;
};

/// A study as a least-squares problem in the unit box, with one residual block for each fitted test.
/// A residual is weight × (model − measured).
class FitProblem final : public search::LeastSquaresProblem {
 public:
  /// Throws InputError if the study has nothing to fit to.
  FitProblem(Study study, const SolverOptions& options, solver::Heartbeat heartbeat = {});

  const Study& study() const { return study_; }
  const std::vector<Variable>& variables() const { return variables_; }
  /// The index in the study of the test behind each residual block.
  const std::vector<std::size_t>& fitted_tests() const { return fitted_tests_; }
  /// The weight of each point of a test. A held-out test has weights too.
  const Eigen::VectorXd& weights(std::size_t test) const { return weights_[test]; }

  /// The variable that sets a parameter for a test, or nothing if the parameter is fixed.
  std::optional<int> variable_of(std::size_t test, Parameter parameter) const;
  Parameters parameters_of(std::size_t test, const Eigen::VectorXd& x) const;
  solver::Solver& solver() { return *solver_; }

  int dimension() const override { return static_cast<int>(variables_.size()); }
  std::optional<search::Evaluation> evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) override;

 private:
  Study study_;
  std::vector<Variable> variables_;
  std::vector<std::size_t> fitted_tests_;
  std::vector<Eigen::VectorXd> weights_;
  std::unique_ptr<solver::Solver> solver_;
};

}  // namespace tdtfit::problem
