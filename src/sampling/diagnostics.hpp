#pragma once

#include <vector>

// The diagnostics of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), as R's `posterior` package has them.

namespace tdtfit::sampling {

/// The draws of one quantity: a list for each chain. All have one length, of at least 12.
using Chains = std::vector<std::vector<double>>;

struct Convergence {
  double r_hat = 1;  ///< Rank-normalised and split: the larger of that for the draws and for their folded values.
  double bulk = 0;   ///< The effective number of draws for the middle of the distribution,
  double tail = 0;   ///< and for its 5 % and 95 % quantiles.
};

Convergence diagnose(const Chains& chains);

}  // namespace tdtfit::sampling
