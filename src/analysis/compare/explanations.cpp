#include "analysis/compare/explanations.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "analysis/compare/statistic.hpp"

namespace tdtfit::analysis {
namespace {

/// One curve shows some five combinations of the parameters, so four changes would explain any difference.
constexpr std::size_t largest_set = 3;

/// Only the best sets of one size are grown into the next.
constexpr std::size_t sets_to_grow = 4;

/// Dropping the true cause misleads more than listing one too many, so it takes stronger evidence than a difference.
constexpr double rejection = 0.01;

/// Sets explain a difference equally well unless one is 20 times as probable: 2 ln 20.
constexpr double equally_well = 6;

std::vector<Candidate> grown(RunPair& pair, const std::vector<Candidate>& best_first) {
  std::set<std::vector<std::size_t>> tried;
  std::vector<Candidate> larger;
  for (std::size_t i = 0; i < std::min(best_first.size(), sets_to_grow); ++i) {
    for (const std::size_t row : pair.comparable_rows()) {
      std::vector<std::size_t> rows = best_first[i].rows;
      if (std::ranges::count(rows, row) > 0) continue;
      rows.insert(std::ranges::upper_bound(rows, row), row);
      if (!tried.insert(rows).second) continue;
      Refit refit = pair.refit({rows}, best_first[i].refit.places);
      if (std::isfinite(refit.cost)) larger.push_back({std::move(rows), std::move(refit)});
    }
  }
  return larger;
}

}  // namespace

Refit best_refit(RunPair& pair, const Hypothesis& hypothesis, const std::vector<Places>& starts,
                 std::vector<double>* costs) {
  Refit best{.places = starts.front(), .cost = HUGE_VAL};
  for (const Places& start : starts) {
    Refit refit = pair.refit(hypothesis, start);
    if (costs != nullptr) costs->push_back(refit.cost);
    if (refit.cost < best.cost) best = std::move(refit);
  }
  return best;
}

std::vector<Candidate> single_changes(RunPair& pair, const std::vector<Places>& starts) {
  std::vector<Candidate> singles;
  for (const std::size_t row : pair.comparable_rows()) {
    Refit refit = best_refit(pair, {{row}}, starts);
    if (std::isfinite(refit.cost)) singles.push_back({{row}, std::move(refit)});
  }
  return singles;
}

std::vector<Candidate> smallest_explanations(RunPair& pair, std::vector<Candidate> singles, const Refit& apart) {
  const auto is_change = [](const LogRatio& logarithm) { return ratio_of("", logarithm).excludes_one(); };
  for (std::vector<Candidate> sets = std::move(singles); !sets.empty(); sets = grown(pair, sets)) {
    std::ranges::stable_sort(sets, {}, [](const Candidate& set) { return set.refit.cost; });
    std::vector<Candidate> explanations;
    for (const Candidate& set : sets) {
      if (set.refit.cost > sets.front().refit.cost + equally_well) break;
      const bool fits = likelihood_ratio(set.refit, apart).unadjusted_p >= rejection;
      if (fits && std::ranges::any_of(set.refit.ratios, is_change)) explanations.push_back(set);
    }
    if (!explanations.empty() || sets.front().rows.size() == largest_set) return explanations;
  }
  return {};
}

}  // namespace tdtfit::analysis
