#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "parallel/task_runner.hpp"
#include "problem/posterior.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// Each draw of a derived quantity or a band costs a solve. This many are about as good as all, since neighbouring
/// draws of a chain are alike.
inline constexpr std::size_t solved_draws = 600;

/// The median and the central 95 % at each point, over the draws that have a solution. Empty unless most have.
struct Band {
  std::vector<double> median;
  std::vector<double> lower;
  std::vector<double> upper;
  double unsolved = 0;  ///< The share of the draws that have none.
};

/// The curve of the draw with this index, or nothing if that has no solution.
using DrawnCurve = std::function<std::optional<std::vector<double>>(std::size_t draw)>;

/// Every band is made here. It asks for each draw once, in order, and adds the model's `misfit`: a standard deviation
/// as a fraction of the response.
Band band_over(std::size_t draws, double misfit, const DrawnCurve& curve_of);

/// That misfit, as its median over the draws.
double misfit_for_bands(const problem::Likelihood& likelihood, const std::vector<sampling::Draw>& draws);

/// How far a curve strays outside a band at most, as a share of the band's edge. Zero if there is no band, or if it
/// strays too little to matter.
double departure_from_band(std::span<const double> curve, std::span<const double> lower, std::span<const double> upper);

/// The values that each draw gives a test of the study. A sample that was not fitted is taken to be like each of those
/// that were, in turn.
std::vector<model::Values> values_of_draws(const problem::FitProblem& problem, const std::vector<sampling::Draw>& draws,
                                           std::size_t test);

/// Whose curve a band is for.
enum class BandOf {
  material,     ///< A specimen of average strength.
  new_specimen  ///< What a new specimen would give, with its own strength, rig and noise.
};

/// The band of a test of the study, fitted or not, at points in the order of loading.
Band band_of(const problem::Posterior& posterior, const std::vector<sampling::Draw>& draws, std::size_t test,
             std::span<const LoadPoint> points, BandOf whose);

/// Gives each test's curve its band, with one task for each: the material's for a fitted test, and a new specimen's for
/// one that is held out.
void add_bands(Result& result, const problem::Posterior& posterior, const std::vector<sampling::Draw>& draws,
               parallel::TaskRunner& runner, const std::string& stage);

}  // namespace tdtfit::analysis
