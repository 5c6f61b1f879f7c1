#pragma once

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "analysis/compare/subject.hpp"
#include "problem/fit_problem.hpp"
#include "problem/priors.hpp"

// A refit of two runs minimises the sum of their costs: whitened residuals, and half the weight of each run's prior. A
// parameter that they share so has its prior once, and every hypothesis is a restriction of the same cost.

namespace tdtfit::analysis {

/// What may differ between two runs. Parameters that a study has per sample always do.
struct Hypothesis {
  std::vector<std::size_t> changed;  ///< Rows of the law's table.
  bool strength = false;             ///< Also one factor on all stresses.
};

/// The values of each run's variables, in the unit box.
using Places = std::array<Eigen::VectorXd, 2>;

/// The logarithm of a ratio of the second run over the first, from the curvature at a minimum.
struct LogRatio {
  double value = 0;
  double deviation = 0;
};

struct Refit {
  Places places;
  double cost = 0;               ///< Infinite without a solution.
  double parameters = 0;         ///< How many directions the data fix, and not the prior.
  std::vector<LogRatio> ratios;  ///< Of each changed row, and then of the strength.
};

class RunPair {
 public:
  /// Each run may take any value that either study allows, so that differing assumptions make no difference.
  RunPair(const Subject& a, const Subject& b, const solver::Heartbeat& heartbeat);

  const Subject& subject(std::size_t side) const { return *sides_[side].subject; }
  const model::LawInfo& law() const { return sides_[0].problem.law().info; }
  /// The rows that each run has one value of, and that both runs' data depend on.
  std::vector<std::size_t> comparable_rows() const;

  /// Each run at its own mode.
  Places own_modes() const;
  /// Both with the shared parameters of one side's mode.
  Places mode_of(std::size_t side) const;
  Places random_start(sampling::Random& random) const;

  /// Shared variables start from the mean of their two places.
  Refit refit(const Hypothesis& hypothesis, const Places& start);
  Refit refit_apart(const Places& start);
  /// The logarithm of each specimen's strength over the model's, those of the first run first. The model must have a
  /// solution at `places`.
  std::vector<double> log_strengths(const Places& places);

 private:
  struct Side {
    Side(const Subject& run, const Subject& other, const solver::Heartbeat& heartbeat);
    /// With the material's stresses times exp(`log_strength`). The prior's block comes last.
    std::optional<search::Evaluation> evaluate(const Eigen::VectorXd& x, double log_strength,
                                               search::Derivatives derivatives);

    const Subject* subject;
    problem::FitProblem problem;
    problem::Priors priors;
  };
  class JointProblem;

  /// The variable of a row on each side, if each has one for all its tests.
  std::optional<std::array<int, 2>> counterparts(std::size_t row) const;

  std::array<Side, 2> sides_;
};

}  // namespace tdtfit::analysis
