#include "sampling/diagnostics.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "sampling/normal.hpp"
#include "sampling/statistics.hpp"

namespace tdtfit::sampling {
namespace {

std::vector<double> pooled(const Chains& chains) {
  std::vector<double> all;
  for (const std::vector<double>& chain : chains) all.insert(all.end(), chain.begin(), chain.end());
  return all;
}

Chains transformed(Chains chains, const auto& function) {
  for (std::vector<double>& chain : chains) std::ranges::transform(chain, chain.begin(), function);
  return chains;
}

/// Each chain as two, so that a drift shows as disagreement.
Chains halves(const Chains& chains) {
  Chains split;
  for (const std::vector<double>& chain : chains) {
    const std::ptrdiff_t half = std::ssize(chain) / 2;
    split.emplace_back(chain.begin(), chain.begin() + half);
    split.emplace_back(chain.end() - half, chain.end());
  }
  return split;
}

/// Blom's normal scores of the ranks. Ties share their mean rank.
Chains normal_scores(const Chains& chains) {
  std::vector<double> sorted = pooled(chains);
  std::ranges::sort(sorted);
  return transformed(chains, [&](double value) {
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
    const double rank = static_cast<double>(first - sorted.begin()) + 0.5 * static_cast<double>(last - first + 1);
    return normal_quantile((rank - 0.375) / (static_cast<double>(sorted.size()) + 0.25));
  });
}

struct Variances {
  std::vector<double> means;
  double within = 0;
  double overall = 0;
};

Variances variances_of(const Chains& chains) {
  Variances result;
  for (const std::vector<double>& chain : chains) {
    result.means.push_back(mean(chain));
    result.within += variance(chain) / static_cast<double>(chains.size());
  }
  result.overall = result.within * (1 - 1 / static_cast<double>(chains.front().size())) + variance(result.means);
  return result;
}

double r_hat(const Chains& chains) {
  const Variances variances = variances_of(chains);
  if (!(variances.within > 0)) return std::numeric_limits<double>::infinity();
  return std::sqrt(variances.overall / variances.within);
}

/// Sums the autocorrelations by Geyer's initial monotone sequence.
double effective_draws(const Chains& chains) {
  const Variances variances = variances_of(chains);
  if (!(variances.overall > 0)) return 0;
  const std::size_t length = chains.front().size();
  const auto draws = static_cast<double>(length * chains.size());
  const auto autocorrelation = [&](std::size_t lag) {
    double sum = 0;
    for (std::size_t c = 0; c < chains.size(); ++c) {
      const double centre = variances.means[c];
      for (std::size_t i = lag; i < length; ++i) sum += (chains[c][i] - centre) * (chains[c][i - lag] - centre);
    }
    return 1 - (variances.within - sum / draws) / variances.overall;
  };

  double time = -1;
  double even = 1;
  double pair = even + autocorrelation(1);
  double ceiling = pair;
  for (std::size_t lag = 2; lag + 3 < length && pair > 0; lag += 2) {
    ceiling = std::min(ceiling, pair);
    time += 2 * ceiling;
    even = autocorrelation(lag);
    pair = even + autocorrelation(lag + 1);
  }
  if (even > 0 || pair >= 0) time += even;
  return draws / std::max(time, 1 / std::log10(draws));
}

}  // namespace

Convergence diagnose(const Chains& chains) {
  const std::vector<double> all = pooled(chains);
  const Chains split = halves(chains);
  const Chains scores = normal_scores(split);
  const double median = quantile(all, 0.5);
  const Chains folded = normal_scores(transformed(split, [&](double value) { return std::abs(value - median); }));
  const auto for_quantile = [&](double probability) {
    const double limit = quantile(all, probability);
    return effective_draws(transformed(split, [&](double value) { return value <= limit ? 1.0 : 0.0; }));
  };
  return {.r_hat = std::max(r_hat(scores), r_hat(folded)),
          .bulk = effective_draws(scores),
          .tail = std::min(for_quantile(0.05), for_quantile(0.95))};
}

}  // namespace tdtfit::sampling
