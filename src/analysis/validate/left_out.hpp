#pragma once

#include <cstddef>
#include <vector>

#include "parallel/task_runner.hpp"
#include "solver/solver.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit::analysis {

/// At each point of a test. A list is empty where the model has no solution.
struct LeftOutPrediction {
  std::vector<double> best_fit;
  std::vector<double> plausible;
  std::vector<double> median;  ///< With the next two, the band for a new specimen.
  std::vector<double> lower;
  std::vector<double> upper;
};

/// A fit without some of a run's tests.
struct Fold {
  double r_hat = 1;
  std::vector<LeftOutPrediction> predictions;  ///< One for each of those tests.
};

/// Fits a run again without these tests, on the fast solver, and predicts them.
Fold predict_left_out(const Run& run, const std::vector<std::size_t>& tests, const solver::Heartbeat& heartbeat);

/// As the output of a task, and back.
parallel::Numbers pack(const Fold& fold);
Fold unpack_fold(const parallel::Numbers& numbers);

}  // namespace tdtfit::analysis
