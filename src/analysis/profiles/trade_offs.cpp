#include "analysis/profiles/trade_offs.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "analysis/describe.hpp"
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
  double rise = 0;
  for (const auto& [residuals, variables, jacobian] : optimum.evaluation.blocks) {
    VectorXd change = VectorXd::Zero(residuals.size());
    for (Eigen::Index i = 0; i < jacobian.cols(); ++i) change += step[variables[i]] * jacobian.col(i);
    rise += change.squaredNorm();
  }
  return rise > threshold;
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

/// Picks out the strong correlations. Samples repeat one pattern, so each parameter is listed once.
class TradeOffs {
 public:
  TradeOffs(const Result& result, const problem::FitProblem& problem, const Optimum& optimum)
      : problem_(problem),
        optimum_(optimum),
        covariance_(optimum.covariance),
        insensitive_(problem.settings().size()),
        listed_(insensitive_) {
    const auto all = result.all_parameters();
    for (const std::size_t row : parameter_rows(problem, result)) {
      determined_.push_back(all[row].get().estimate.status == Status::determined);
    }
  }

  void add_to(Findings& findings) {
    findings.insensitive = find_insensitive();
    std::vector<int> loosest_first(problem_.dimension());
    std::iota(loosest_first.begin(), loosest_first.end(), 0);
    std::ranges::stable_sort(loosest_first, {}, [&](int i) { return std::pair(!!determined_[i], -covariance_(i, i)); });

    for (const int variable : loosest_first) {
      if (listed_[row_of(variable)]) continue;
      const std::vector<int> partners = partners_of(variable);
      if (!partners.empty()) findings.trade_offs.push_back(trade_off_of(variable, partners));
    }
  }

 private:
  std::size_t row_of(int variable) const { return problem_.variables()[variable].row; }
  std::string_view name_of(int variable) const { return problem_.variables()[variable].name; }
  double correlation(int i, int j) const {
    return covariance_(i, j) / std::sqrt(covariance_(i, i) * covariance_(j, j));
  }

  std::vector<std::string_view> find_insensitive() {
    const VectorXd scale = inverse_log_ranges(problem_);
    std::vector<char> felt(listed_.size());
    for (int i = 0; i < problem_.dimension(); ++i) {
      const VectorXd doubling = std::numbers::ln2 * scale[i] * VectorXd::Unit(scale.size(), i);
      if (determined_[i] || is_noticed(optimum_, doubling)) felt[row_of(i)] = true;
    }
    std::vector<std::string_view> names;
    for (std::size_t row = 0; row < felt.size(); ++row) {
      if (felt[row] || problem_.settings()[row].fixed()) continue;
      names.push_back(problem_.law().info[row].name);
      insensitive_[row] = listed_[row] = true;
    }
    return names;
  }

  std::vector<int> partners_of(int variable) const {
    std::vector<int> strongest_first(problem_.dimension());
    std::iota(strongest_first.begin(), strongest_first.end(), 0);
    std::ranges::stable_sort(strongest_first, {}, [&](int i) { return -std::abs(correlation(variable, i)); });

    const double least = determined_[variable] ? determined_correlation : loose_correlation;
    std::vector<char> taken = insensitive_;
    taken[row_of(variable)] = true;
    std::vector<int> partners;
    for (const int other : strongest_first) {
      if (partners.size() == max_partners || std::abs(correlation(variable, other)) < least) break;
      if (!std::exchange(taken[row_of(other)], true)) partners.push_back(other);
    }
    return partners;
  }

  TradeOff trade_off_of(int variable, const std::vector<int>& partners) {
    TradeOff trade_off{.name = name_of(variable), .determined = determined_[variable]};
    listed_[row_of(variable)] = true;
    for (const int partner : partners) {
      listed_[row_of(partner)] = true;
      trade_off.partners.push_back({name_of(partner), correlation(variable, partner) > 0});
    }
    return trade_off;
  }

  const problem::FitProblem& problem_;
  const Optimum& optimum_;
  const MatrixXd& covariance_;
  std::vector<bool> determined_;
  std::vector<char> insensitive_;  // by row of the law's table, like the next
  std::vector<char> listed_;
};

}  // namespace

void add_trade_offs(Result& result, Findings& findings, const problem::FitProblem& problem, const Optimum& optimum) {
  const auto determined = std::ranges::count(result.all_parameters(), Status::determined,
                                             [](const ParameterResult& row) { return row.estimate.status; });
  result.determined_combinations = std::max(count_combinations(problem, optimum), static_cast<int>(determined));
  TradeOffs(result, problem, optimum).add_to(findings);
}

}  // namespace tdtfit::analysis
