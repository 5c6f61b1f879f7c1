#include "problem/posterior.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "problem/search_stage.hpp"

namespace tdtfit::problem {
namespace {

/// The best fits often lie on bounds, far from where the posterior has its weight. Random starts find the other modes.
constexpr int random_starts = 8;

/// The cost is about the number of bins, so this places the mode to a tenth of a standard deviation or better.
constexpr double mode_tolerance = 1e-4;

/// The variables of the study, of each sample and of each test. One block for all would cost the cube of their number.
std::vector<std::vector<int>> by_owner(const std::vector<Variable>& variables) {
  std::vector<std::vector<int>> lists;
  for (int i = 0; i < std::ssize(variables); ++i) {
    const bool same =
        i > 0 && variables[i].sample == variables[i - 1].sample && variables[i].test == variables[i - 1].test;
    (same ? lists.back() : lists.emplace_back()).push_back(i);
  }
  return lists;
}

}  // namespace

Posterior::Posterior(const FitProblem& problem, Likelihood likelihood)
    : problem_(problem.with_accuracy(std::max(problem.options().accuracy, likelihood.needed_accuracy()))),
      likelihood_(std::move(likelihood)),
      priors_(problem),
      prior_blocks_(by_owner(problem.variables())),
      errors_(likelihood_.errors()) {
  for (const std::vector<int>& variables : prior_blocks_) {
    errors_.blocks.push_back({{.covariance = Eigen::MatrixXd::Identity(std::ssize(variables), std::ssize(variables))}});
  }
}

std::optional<search::Evaluation> Posterior::evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) {
  std::optional<search::Evaluation> evaluation = likelihood_.evaluate(problem_, x, derivatives);
  if (!evaluation) return std::nullopt;
  for (const std::vector<int>& variables : prior_blocks_) evaluation->blocks.push_back(priors_.residuals(x, variables));
  return evaluation;
}

double Posterior::log_density(const sampling::Draw& point) {
  const bool inside = (point.x.array() >= 0 && point.x.array() <= 1).all();
  const auto residuals = inside ? evaluate(point.x, search::Derivatives::no) : std::nullopt;
  return residuals ? errors_.log_density(*residuals, point.log_scales) : -std::numeric_limits<double>::infinity();
}

sampling::WarmUp Posterior::warm_up(std::vector<Eigen::VectorXd> fits, parallel::TaskRunner& runner,
                                    const std::string& stage) {
  const std::uint64_t seed = problem_.study().search.seed;
  sampling::Random random(~seed);
  for (int start = 0; start < random_starts; ++start) fits.push_back(priors_.random_point(random));
  return sampling::warm_up(*this, fits, seed, runner, stage);
}

Eigen::VectorXd Posterior::mode(const sampling::WarmUp& warm_up, parallel::TaskRunner& runner,
                                const std::string& stage) {
  sampling::WhitenedProblem at_scales(*this, sampling::Whitening(errors_, warm_up.rms_scales));
  std::vector<Eigen::VectorXd> starts;
  for (const sampling::State& chain : warm_up.chains)
    starts.emplace_back(chain.u.unaryExpr(&sampling::normal_probability));
  return descend_from(at_scales, starts, {.cost_tolerance = mode_tolerance}, runner, stage).front().x;
}

}  // namespace tdtfit::problem
