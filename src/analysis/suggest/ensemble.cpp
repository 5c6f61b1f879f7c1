#include "analysis/suggest/ensemble.hpp"

#include <cmath>
#include <utility>

#include "search/sobol.hpp"

namespace tdtfit::analysis {
namespace {

/// A problem with one more residual for each variable, which pulls it toward an anchor.
class Anchored final : public search::LeastSquaresProblem {
 public:
  Anchored(problem::FitProblem& problem, Eigen::VectorXd anchor, double stiffness)
      : problem_(problem), anchor_(std::move(anchor)), stiffness_(stiffness) {}

  int dimension() const override { return problem_.dimension(); }

  void make_admissible(Eigen::VectorXd& x, const std::vector<int>& held) const override {
    problem_.make_admissible(x, held);
  }

  std::optional<search::Evaluation> evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) override {
    std::optional<search::Evaluation> evaluation = problem_.evaluate(x, derivatives);
    if (!evaluation) return std::nullopt;
    const int columns = derivatives == search::Derivatives::yes ? 1 : 0;
    for (int i = 0; i < dimension(); ++i) {
      evaluation->blocks.push_back({Eigen::VectorXd::Constant(1, stiffness_ * (x[i] - anchor_[i])),
                                    {i},
                                    Eigen::MatrixXd::Constant(1, columns, stiffness_)});
    }
    return evaluation;
  }

 private:
  problem::FitProblem& problem_;
  Eigen::VectorXd anchor_;
  double stiffness_;
};

}  // namespace

std::vector<Eigen::VectorXd> plausible_fits(problem::FitProblem& problem, const BestFit& optimum, int count) {
  // The bounds act as a prior: one of its standard deviations costs as much as one of the noise.
  const double stiffness = std::sqrt(noise_in_offset(optimum.noise).variance) / box_deviation;
  // A threshold is for one variable. Here all move at once.
  const double allowed_rise = 1 + problem.dimension() / 4.0;
  std::vector<Eigen::VectorXd> fits{optimum.x};
  for (int index = 0; index < count; ++index) {
    Anchored anchored(problem, search::sobol_point(problem.dimension(), 1, index), stiffness);
    const Eigen::VectorXd x = search::descend(anchored, optimum.x, {.max_evaluations = 400}).x;
    const auto evaluation = problem.evaluate(x, search::Derivatives::no);
    if (evaluation && optimum.rise_to(*evaluation) < allowed_rise) fits.push_back(x);
  }
  return fits;
}

}  // namespace tdtfit::analysis
