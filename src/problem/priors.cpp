#include "problem/priors.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "sampling/error_model.hpp"
#include "search/dense.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::problem {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;

/// Whether the study itself gives the parameter a prior.
bool has_stated_prior(const Study& study, std::string_view name) {
  if (const auto parameter = find_parameter(name)) return study.parameters[*parameter].prior.has_value();
  const auto term = study.terms.find(name);
  return term != study.terms.end() && term->second.prior;
}

/// A normal distribution within the unit interval, on a grid. The closed forms fail where the interval lies far out in
/// a tail.
class CutNormal {
 public:
  CutNormal(double mean, double deviation) {
    constexpr double reach = 6;  // standard deviations from the most probable point
    const double mode = std::clamp(mean, 0.0, 1.0);
    const double low = std::max(mode - reach * deviation, 0.0);
    const double cell = (std::min(mode + reach * deviation, 1.0) - low) / cells;
    places_ = VectorXd::LinSpaced(cells, low + 0.5 * cell, low + (cells - 0.5) * cell);
    weights_ = places_.unaryExpr([&](double x) {
      return std::exp(0.5 * (std::pow(mode - mean, 2) - std::pow(x - mean, 2)) / (deviation * deviation));
    });
    weights_ /= weights_.sum();
  }

  double variance() const { return weights_.dot((places_.array() - weights_.dot(places_)).square().matrix()); }
  double share_below(double x) const { return (places_.array() < x).select(weights_, 0).sum(); }

 private:
  static constexpr int cells = 1000;
  VectorXd places_;
  VectorXd weights_;
};

}  // namespace

Priors::Priors(const FitProblem& problem)
    : variables_(problem.variables()),
      carried_(variables_.size()),
      mean_(problem.dimension()),
      covariance_(MatrixXd::Zero(problem.dimension(), problem.dimension())),
      whitening_(MatrixXd::Identity(problem.dimension(), problem.dimension())) {
  for (int i = 0; i < problem.dimension(); ++i) {
    const Variable& variable = variables_[i];
    mean_[i] = variable.place_of(variable.prior.median);
    covariance_(i, i) = std::pow(std::log(variable.prior.factor) / (sampling::normal_95 * variable.log_range()), 2);
  }
  if (problem.study().carried_prior) carry_over(problem, *problem.study().carried_prior);
  sampling::Cholesky(covariance_).solve(whitening_);
}

void Priors::carry_over(const FitProblem& problem, const CarriedPrior& prior) {
  std::map<int, std::size_t> entries;  // of the carried prior, by variable
  for (int i = 0; i < problem.dimension(); ++i) {
    const Variable& variable = variables_[i];
    const auto name = std::ranges::find(prior.names, variable.name);
    carried_[i] = name != prior.names.end() && variable.scope == Scope::study &&
                  !has_stated_prior(problem.study(), variable.name);
    if (carried_[i]) entries[i] = name - prior.names.begin();
  }
  for (const auto& [i, row] : entries) {
    mean_[i] = variables_[i].place_of(std::exp(prior.mean[row]));
    for (const auto& [j, column] : entries) {
      covariance_(i, j) =
          prior.covariance[row * prior.names.size() + column] / (variables_[i].log_range() * variables_[j].log_range());
    }
  }
  if (!search::solve_positive(covariance_, mean_)) {
    throw InputError("the prior from " + prior.source + " has a covariance that is not positive definite");
  }
}

search::ResidualBlock Priors::residuals(const VectorXd& x) const {
  std::vector<int> all(x.size());
  std::iota(all.begin(), all.end(), 0);
  return residuals(x, all);
}

search::ResidualBlock Priors::residuals(const VectorXd& x, const std::vector<int>& variables) const {
  const MatrixXd whitening = whitening_(variables, variables);
  const VectorXd offset = x(variables) - mean_(variables);
  return {whitening.lazyProduct(offset), variables, whitening};
}

Prior Priors::marginal(int variable) const {
  const Variable& axis = variables_[variable];
  if (!carried_[variable]) return axis.prior;
  return {.median = axis.min * std::exp(mean_[variable] * axis.log_range()),
          .factor = std::exp(sampling::normal_95 * std::sqrt(covariance_(variable, variable)) * axis.log_range())};
}

double Priors::log_variance(int variable) const {
  const CutNormal prior(mean_[variable], std::sqrt(covariance_(variable, variable)));
  return prior.variance() * std::pow(variables_[variable].log_range(), 2);
}

double Priors::share_below(int variable, double x) const {
  return CutNormal(mean_[variable], std::sqrt(covariance_(variable, variable))).share_below(x);
}

VectorXd Priors::random_point(sampling::Random& random) const {
  std::map<std::size_t, double> by_row;
  VectorXd normals(mean_.size());
  for (int i = 0; i < normals.size(); ++i)
    normals[i] = by_row.emplace(variables_[i].row, random.normal()).first->second;
  // With Σ = L Lᵀ, L z = Σ L⁻ᵀ z.
  const VectorXd pulled = whitening_.transpose().lazyProduct(normals);
  return (mean_ + covariance_.lazyProduct(pulled)).cwiseMax(0).cwiseMin(1);
}

}  // namespace tdtfit::problem
