#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "parallel/task_runner.hpp"
#include "problem/fit_problem.hpp"
#include "problem/measurement/likelihood.hpp"
#include "problem/priors.hpp"
#include "sampling/sampler.hpp"

namespace tdtfit::problem {

/// The posterior of a study, in the unit box of its problem. It has a block of residuals for each fitted test, and then
/// some for the priors. At given scales, sampling::WhitenedProblem makes it a least-squares problem.
class Posterior final : public sampling::Target {
 public:
  Posterior(const FitProblem& problem, Likelihood likelihood);

  /// A copy of the problem that is solved no more accurately than the likelihood can tell.
  FitProblem& problem() const { return problem_; }
  const Likelihood& likelihood() const { return likelihood_; }
  const Priors& priors() const { return priors_; }

  const sampling::ErrorModel& errors() const override { return errors_; }
  int dimension() const override { return problem_.dimension(); }
  std::optional<search::Evaluation> evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) override;
  void make_admissible(Eigen::VectorXd& x, const std::vector<int>& held) const override {
    problem_.make_admissible(x, held);
  }

  /// Up to a constant, for the logarithms of the variables and of the scales. It is −∞ outside the bounds, and where
  /// the model has no solution.
  double log_density(const sampling::Draw& point);

  /// Settles chains, from some good `fits` and from random points of the prior. The study gives the seed.
  sampling::WarmUp warm_up(std::vector<Eigen::VectorXd> fits, parallel::TaskRunner& runner, const std::string& stage);

  /// The most probable point, with each error at its root mean square: the best descent from any chain.
  Eigen::VectorXd mode(const sampling::WarmUp& warm_up, parallel::TaskRunner& runner, const std::string& stage);

 private:
  mutable FitProblem problem_;  // A solver keeps scratch memory, on which no result depends.
  Likelihood likelihood_;
  Priors priors_;
  std::vector<std::vector<int>> prior_blocks_;  // their variables
  sampling::ErrorModel errors_;
};

}  // namespace tdtfit::problem
