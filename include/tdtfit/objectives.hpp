#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "tdtfit/errors.hpp"
#include "tdtfit/run.hpp"
#include "tdtfit/study.hpp"

// What tdtfit minimises and what it samples, for an optimiser or a sampler of your own. A point x holds natural
// logarithms. Both classes use the fast solver, and one object serves one thread at a time. They throw InputError.

namespace tdtfit {

/// The weighted residuals of a study, whose squares sum to `Result::cost`.
class LeastSquares {
 public:
  /// A free parameter that a fitted test depends on. Its numbers are logarithms.
  struct Variable {
    std::string name;  ///< Such as "T_P", or "rho_i[annealed]" for one sample.
    double lowest = 0;
    double highest = 0;
    double start = 0;  ///< The study's, or else the prior's median.
  };

  struct Residuals {
    std::vector<double> values;    ///< weight × (model − measured), test after test.
    std::vector<double> jacobian;  ///< d values / d x, row after row, if asked for.
  };

  explicit LeastSquares(const Study& study);
  LeastSquares(LeastSquares&& other) noexcept;
  ~LeastSquares();

  const std::vector<Variable>& variables() const;
  /// The number of residuals.
  std::size_t size() const;
  /// A point outside the bounds is infeasible.
  Outcome<Residuals> evaluate(std::span<const double> x, bool with_jacobian);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// The density that the draws of a run come from.
class PosteriorDensity {
 public:
  explicit PosteriorDensity(const RunSource& run);
  PosteriorDensity(PosteriorDensity&& other) noexcept;
  ~PosteriorDensity();

  /// The parameters, as in posterior.csv, and then the unknown sizes of the errors.
  const std::vector<std::string>& names() const;
  /// The run's own draws of x, one after the other.
  std::vector<double> draws() const;
  /// Up to a constant. It is −∞ outside the bounds, and where the model has no solution.
  double log_density(std::span<const double> x);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace tdtfit
