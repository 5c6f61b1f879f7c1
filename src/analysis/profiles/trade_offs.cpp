#include "analysis/profiles/trade_offs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "analysis/describe.hpp"
#include "analysis/verdict.hpp"
#include "search/dense.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;

constexpr std::size_t max_partners = 4;

/// Two parameters trade against each other if their errors correlate at least so strongly.
constexpr double loose_correlation = 0.5;
constexpr double determined_correlation = 0.9;

/// Whether the data would notice this step in the unit box, if nothing made up for it.
bool is_noticed(const Optimum& optimum, const VectorXd& step) {
  const std::vector<VectorXd> pattern = pattern_of(optimum.evaluation, step);
  double rise = 0;
  for (const VectorXd& part : pattern) rise += part.squaredNorm();
  return rise > noise_in(optimum.noise, pattern).threshold();
}

VectorXd inverse_log_ranges(const problem::FitProblem& problem) {
  VectorXd scale(problem.dimension());
  for (int i = 0; i < problem.dimension(); ++i) scale[i] = 1 / problem.variables()[i].log_range();
  return scale;
}

/// The principal directions, in the logarithms of the parameters, along which a factor of two would be noticed.
int count_combinations(const problem::FitProblem& problem, const Optimum& optimum) {
  const VectorXd scale = inverse_log_ranges(problem);
  const MatrixXd curvature = optimum.evaluation.curvature(problem.dimension());
  const MatrixXd directions = search::symmetric_eigen(scale.asDiagonal() * curvature * scale.asDiagonal()).vectors;
  int count = 0;
  for (int i = 0; i < problem.dimension(); ++i) {
    count += is_noticed(optimum, std::numbers::ln2 * directions.col(i).cwiseProduct(scale)) ? 1 : 0;
  }
  return count;
}

/// Puts the correlations into words. Samples repeat one pattern, so each of the nine parameters is told of once.
class TradeOffs {
 public:
  TradeOffs(const Result& result, const problem::FitProblem& problem, const Optimum& optimum)
      : problem_(problem), optimum_(optimum), covariance_(optimum.linearisation.covariance()) {
    for (const std::size_t row : parameter_rows(problem, result)) {
      determined_.push_back(result.parameters[row].estimate.status == Status::determined);
    }
  }

  std::vector<std::string> sentences() {
    const std::string unfelt = tell_of_unfelt();
    std::vector<int> loosest_first(problem_.dimension());
    std::iota(loosest_first.begin(), loosest_first.end(), 0);
    std::ranges::stable_sort(loosest_first, {}, [&](int i) { return std::pair(!!determined_[i], -covariance_(i, i)); });

    std::vector<std::string> all;
    for (const int variable : loosest_first) {
      if (told_[parameter_of(variable)]) continue;
      const std::vector<int> partners = partners_of(variable);
      if (!partners.empty()) all.push_back(tell_of(variable, partners));
    }
    if (!unfelt.empty()) all.push_back(unfelt);
    return all;
  }

 private:
  Parameter parameter_of(int variable) const { return problem_.variables()[variable].parameter; }
  std::string name_of(int variable) const { return std::string(parameter_table[parameter_of(variable)].name); }
  double correlation(int i, int j) const {
    return covariance_(i, j) / std::sqrt(covariance_(i, i) * covariance_(j, j));
  }

  std::string tell_of_unfelt() {
    const VectorXd scale = inverse_log_ranges(problem_);
    PerParameter<bool> felt;
    for (int i = 0; i < problem_.dimension(); ++i) {
      const VectorXd doubling = std::numbers::ln2 * scale[i] * VectorXd::Unit(scale.size(), i);
      if (determined_[i] || is_noticed(optimum_, doubling)) felt[parameter_of(i)] = true;
    }
    std::vector<std::string> names;
    for (const ParameterInfo& info : parameter_table) {
      if (felt[info.id] || problem_.study().parameters[info.id].fixed()) continue;
      names.emplace_back(info.name);
      unfelt_[info.id] = told_[info.id] = true;
    }
    if (names.empty()) return {};
    return fmt::format("Near the best fit, {} {} almost no effect on these data.", list_in_words(names),
                       names.size() == 1 ? "has" : "have");
  }

  std::vector<int> partners_of(int variable) const {
    std::vector<int> strongest_first(problem_.dimension());
    std::iota(strongest_first.begin(), strongest_first.end(), 0);
    std::ranges::stable_sort(strongest_first, {}, [&](int i) { return -std::abs(correlation(variable, i)); });

    const double least = determined_[variable] ? determined_correlation : loose_correlation;
    PerParameter<bool> taken = unfelt_;
    taken[parameter_of(variable)] = true;
    std::vector<int> partners;
    for (const int other : strongest_first) {
      if (partners.size() == max_partners || std::abs(correlation(variable, other)) < least) break;
      if (!std::exchange(taken[parameter_of(other)], true)) partners.push_back(other);
    }
    return partners;
  }

  std::string tell_of(int variable, const std::vector<int>& partners) {
    std::vector<std::string> changes;
    told_[parameter_of(variable)] = true;
    for (const int partner : partners) {
      told_[parameter_of(partner)] = true;
      changes.push_back((correlation(variable, partner) > 0 ? "a higher " : "a lower ") + name_of(partner));
    }
    return fmt::format("{} higher {} fits about as well with {}.",
                       determined_[variable] ? "Within its interval, a" : "A", name_of(variable),
                       list_in_words(changes));
  }

  const problem::FitProblem& problem_;
  const Optimum& optimum_;
  MatrixXd covariance_;
  std::vector<bool> determined_;
  PerParameter<bool> unfelt_;
  PerParameter<bool> told_;
};

}  // namespace

void add_trade_offs(Result& result, const problem::FitProblem& problem, const Optimum& optimum) {
  const auto determined = std::ranges::count(result.parameters, Status::determined,
                                             [](const ParameterResult& row) { return row.estimate.status; });
  result.determined_combinations = std::max(count_combinations(problem, optimum), static_cast<int>(determined));
  result.trade_offs = TradeOffs(result, problem, optimum).sentences();
}

}  // namespace tdtfit::analysis
