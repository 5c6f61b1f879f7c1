#include "search/multistart.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <limits>
#include <memory>
#include <new>

namespace tdtfit::search {
namespace {

using Optimiser = std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)>;

Optimiser make_optimiser(nlopt_algorithm algorithm, std::size_t dimension) {
  Optimiser optimiser(nlopt_create(algorithm, dimension), nlopt_destroy);
  if (!optimiser) throw std::bad_alloc();
  nlopt_set_lower_bounds1(optimiser.get(), 0);
  nlopt_set_upper_bounds1(optimiser.get(), 1);
  return optimiser;
}

/// NLopt sees `scale` × ln(cost), which has no unit. SLSQP's first step is the gradient itself, and this scale keeps
/// that step well inside the box.
constexpr double scale = 0.02;

/// Above the objective of any finite cost. NLopt cannot take an infinity or a NaN.
constexpr double no_solution = scale * 1000;

class Exploration {
 public:
  Exploration(LeastSquaresProblem& problem, const Eigen::VectorXd& start, const ExplorationOptions& options)
      : problem_(problem), options_(options), best_{start, std::numeric_limits<double>::infinity()} {
    for (int i = 0; i < start.size(); ++i) {
      if (std::find(options.held.begin(), options.held.end(), i) == options.held.end()) free_.push_back(i);
    }
  }

  Minimum run() {
    std::vector<double> point;
    for (const int variable : free_) point.push_back(best_.x[variable]);
    if (free_.empty()) {
      objective(point.data(), nullptr);
      return best_;
    }
    const Optimiser local = make_optimiser(NLOPT_LD_SLSQP, free_.size());
    nlopt_set_ftol_abs(local.get(), scale * 1e-3);
    // Not the low-discrepancy variant: it ignores the seed, so every task would draw the same points.
    const Optimiser global = make_optimiser(NLOPT_G_MLSL, free_.size());
    global_ = global.get();
    nlopt_set_local_optimizer(global_, local.get());
    nlopt_set_population(global_, options_.samples);
    nlopt_set_maxeval(global_, options_.max_evaluations);
    nlopt_set_min_objective(global_, callback, this);
    nlopt_srand(options_.seed);

    // NLopt's own answer and status are ignored: after a failed local search it reports a worse point than it saw.
    double ignored = 0;
    nlopt_optimize(global_, point.data(), &ignored);
    if (exception_) std::rethrow_exception(exception_);
    return best_;
  }

 private:
  static double callback(unsigned /*dimension*/, const double* point, double* gradient, void* data) noexcept {
    auto& self = *static_cast<Exploration*>(data);
    if (gradient != nullptr) std::fill_n(gradient, self.free_.size(), 0.0);
    try {
      if (!self.exception_) return self.objective(point, gradient);
    } catch (...) {
      self.exception_ = std::current_exception();
      nlopt_force_stop(self.global_);
    }
    return no_solution;
  }

  double objective(const double* point, double* gradient) {
    Eigen::VectorXd x = best_.x;
    for (std::size_t i = 0; i < free_.size(); ++i) x[free_[i]] = std::clamp(point[i], 0.0, 1.0);
    if (!x.allFinite()) return no_solution;
    problem_.make_admissible(x, options_.held);
    ++best_.evaluations;
    const auto evaluation = problem_.evaluate(x, gradient != nullptr ? Derivatives::yes : Derivatives::no);
    if (!evaluation || !std::isfinite(evaluation->cost())) return no_solution;

    const double cost = evaluation->cost();
    if (cost < best_.cost) {
      best_.x = x;
      best_.cost = cost;
    }
    const double positive = std::max(cost, std::numeric_limits<double>::min());
    if (gradient != nullptr) {
      const Eigen::VectorXd slope = evaluation->gradient(problem_.dimension());
      for (std::size_t i = 0; i < free_.size(); ++i) gradient[i] = 2 * scale * slope[free_[i]] / positive;
    }
    return scale * std::log(positive);
  }

  LeastSquaresProblem& problem_;
  const ExplorationOptions& options_;
  std::vector<int> free_;
  Minimum best_;
  nlopt_opt global_ = nullptr;
  std::exception_ptr exception_;
};

}  // namespace

Minimum explore(LeastSquaresProblem& problem, const Eigen::VectorXd& start, const ExplorationOptions& options) {
  return Exploration(problem, start, options).run();
}

}  // namespace tdtfit::search
