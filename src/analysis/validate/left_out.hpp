#pragma once

#include <cstddef>

#include "analysis/derived/bands.hpp"
#include "solver/solver.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit::analysis {

/// At each point of a test. Either part is empty where the model has no solution.
struct LeftOutPrediction {
  std::vector<double> best_fit;
  Band band;
};

/// Fits a run again without one of its tests, on the fast solver, and predicts that test for a new specimen.
LeftOutPrediction predict_left_out(const Run& run, std::size_t test, const solver::Heartbeat& heartbeat);

}  // namespace tdtfit::analysis
