#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>
#include <vector>

#include "parallel/task_runner.hpp"
#include "problem/fit_problem.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::fit {

/// One test, solved as the full DAE.
struct DaeCurve {
  SolverKind solver;
  double difference;  ///< From the fast solver, as a fraction of the peak response.
  std::vector<double> response;
};

struct ConfirmedFit {
  Eigen::VectorXd x;
  std::vector<std::optional<DaeCurve>> curves;  ///< For each test of the study. Empty where PETSc has no solution.
  std::optional<double> polished_from;          ///< The difference between the solvers that called for a polish.
};

enum class Polish { never, if_needed };

/// Solves fits again as the full DAE on PETSc, with one task for each fit and test.
class Confirmer {
 public:
  /// `fast` is the problem on the fast solver, and `search` the options that the search ran with.
  Confirmer(problem::FitProblem& fast, const SolverOptions& search, parallel::TaskRunner& runner);

  /// The best of the candidates by PETSc's cost, with predictions of the held-out tests. They come best first.
  ConfirmedFit confirm(const std::vector<search::Minimum>& candidates, const std::string& stage, Polish polish);

  /// Puts PETSc's curves into the result at `fit.x`, and says whatever keeps them from confirming it.
  void report(const ConfirmedFit& fit, Result& result) const;

 private:
  parallel::Numbers solve(std::size_t test, const Eigen::VectorXd& x);
  void solve_all(std::vector<ConfirmedFit>& fits, const std::vector<std::size_t>& tests, const std::string& stage);
  ConfirmedFit best_of(const std::vector<search::Minimum>& candidates, const std::string& stage);
  ConfirmedFit polished(const ConfirmedFit& fit, const std::string& stage);
  std::optional<double> cost_of(const ConfirmedFit& fit) const;
  double difference_of(const ConfirmedFit& fit) const;

  problem::FitProblem& fast_;
  SolverOptions options_;
  bool searched_on_petsc_;
  parallel::TaskRunner& runner_;
  problem::FitProblem dae_;
  std::unique_ptr<solver::Solver> fallback_;  ///< PETSc's other method.
};

}  // namespace tdtfit::fit
