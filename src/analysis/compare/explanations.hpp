#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "analysis/compare/refit.hpp"
#include "tdtfit/compare.hpp"

namespace tdtfit::analysis {

/// A hypothesis that some parameters differ, with its best refit.
struct Candidate {
  std::vector<std::size_t> rows;
  Refit refit;
};

/// The best refit from any of the starts. `costs` gets the cost that each start ends at.
Refit best_refit(RunPair& pair, const Hypothesis& hypothesis, const std::vector<Places>& starts,
                 std::vector<double>* costs = nullptr);

/// Each comparable parameter changed on its own, where the model has a solution for that.
std::vector<Candidate> single_changes(RunPair& pair, const std::vector<Places>& starts);

/// The smallest sets of up to three parameters whose change fits about as well as the refit `apart`, best first.
std::vector<Candidate> smallest_explanations(RunPair& pair, std::vector<Candidate> singles, const Refit& apart);

}  // namespace tdtfit::analysis
