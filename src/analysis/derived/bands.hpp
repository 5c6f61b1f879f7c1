#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "parallel/task_runner.hpp"
#include "problem/posterior.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// Whose curve a band is for.
enum class BandOf {
  material,     ///< A specimen of average strength, if the model were exact.
  new_specimen  ///< What a new specimen would give, with its own strength, misfit, rig and noise.
};

/// The median and the central 95 % at each point.
struct Band {
  std::vector<double> median;
  std::vector<double> lower;
  std::vector<double> upper;
};

/// The band of a test of the study, fitted or not, at points in the order of loading. A sample that was not fitted is
/// taken to be like any one of those that were. The band is empty if most draws have no solution.
Band band_of(const problem::Posterior& posterior, const std::vector<sampling::Draw>& draws, std::size_t test,
             std::span<const LoadPoint> points, BandOf whose);

/// Gives each test's curve its band, with one task for each: the material's for a fitted test, and a new specimen's for
/// one that is held out. A band is widened where it would miss the least-squares curve.
void add_bands(Result& result, const problem::Posterior& posterior, const std::vector<sampling::Draw>& draws,
               parallel::TaskRunner& runner, const std::string& stage);

}  // namespace tdtfit::analysis
