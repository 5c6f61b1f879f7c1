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

}  // namespace

Posterior::Posterior(const FitProblem& problem, Likelihood likelihood)
    : problem_(problem.with_accuracy(std::max(problem.options().accuracy, likelihood.needed_accuracy()))),
      likelihood_(std::move(likelihood)),
      priors_(problem),
      errors_(likelihood_.errors()) {
  errors_.blocks.push_back({{.covariance = Eigen::MatrixXd::Identity(problem.dimension(), problem.dimension())}});
}

std::optional<search::Evaluation> Posterior::evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) {
  std::optional<search::Evaluation> evaluation = likelihood_.evaluate(problem_, x, derivatives);
  if (evaluation) evaluation->blocks.push_back(priors_.residuals(x, derivatives));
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

Eigen::VectorXd Posterior::mode(const sampling::WarmUp& warm_up, const Eigen::VectorXd& log_scales,
                                parallel::TaskRunner& runner, const std::string& stage) {
  sampling::WhitenedProblem at_scales(*this, sampling::Whitening(errors_, log_scales));
  std::vector<Eigen::VectorXd> starts;
  for (const sampling::State& chain : warm_up.chains)
    starts.emplace_back(chain.u.unaryExpr(&sampling::normal_probability));
  return descend_from(at_scales, starts, {.cost_tolerance = mode_tolerance}, runner, stage).front().x;
}

}  // namespace tdtfit::problem
