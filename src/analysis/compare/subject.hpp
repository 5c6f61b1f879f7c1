#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "analysis/noise/noise_model.hpp"
#include "parallel/task_runner.hpp"
#include "problem/fit_problem.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit::analysis {

/// Fitted tests with their noise, ready to be refitted.
struct Subject {
  Study study;                      ///< No test is held out. There is one sample, unless parameters differ by sample.
  std::vector<Parameters> optimum;  ///< For each test.
  NoiseModel noise;                 ///< For each test, in the unit of its response.
};

/// Estimates the noise of each run from its own fit, as tasks. Throws InputError if a fit cannot be reproduced.
std::vector<Subject> prepare_subjects(const std::vector<Run>& runs, const std::vector<std::string>& names,
                                      parallel::TaskRunner& runner);

/// The geometric mean of each parameter.
Parameters typical_of(const std::vector<Parameters>& sets);

/// A subject as a least-squares problem whose residuals are independent, with unit variance. Its cost is −2 ln L.
class WhitenedProblem final : public search::LeastSquaresProblem {
 public:
  WhitenedProblem(const Subject& subject, parallel::TaskRunner& runner);

  /// The same variables, with residuals that are only weighted.
  problem::FitProblem& weighted() { return weighted_; }
  /// The nearest point to these parameters, given for each test.
  Eigen::VectorXd place_of(const std::vector<Parameters>& parameters) const;

  int dimension() const override { return weighted_.dimension(); }
  std::optional<search::Evaluation> evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) override;
  void make_admissible(Eigen::VectorXd& x, const std::vector<int>& held) const override {
    weighted_.make_admissible(x, held);
  }

 private:
  problem::FitProblem weighted_;
  NoiseModel noise_;
};

}  // namespace tdtfit::analysis
