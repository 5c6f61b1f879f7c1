#pragma once

#include <cstdint>
#include <vector>

#include "search/least_squares.hpp"

namespace tdtfit::search {

struct ExplorationOptions {
  std::vector<int> held;  ///< Variables that stay at their starting value.
  int samples = 4;        ///< Random points that MLSL draws before each round of local searches.
  int max_evaluations = 12;
  std::uint64_t seed = 1;
};

/// NLopt's multi-level single linkage, with SLSQP and exact gradients as its local search. It returns the best point
/// that it saw, `start` included.
Minimum explore(LeastSquaresProblem& problem, const Eigen::VectorXd& start, const ExplorationOptions& options = {});

}  // namespace tdtfit::search
