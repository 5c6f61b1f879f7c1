#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "model/specimen/specimen.hpp"
#include "tdtfit/experiment.hpp"

namespace tdtfit::model {

/// One segment of a load program, in the shear strain γ at the outer surface. At radius r, scale by r/R.
struct Leg {
  double start = 0;           ///< γ at its start.
  double direction = 1;       ///< The sign of γ̇.
  double rate = 0;            ///< |γ̇|
  double length = 0;          ///< The strain travelled to its end, or in the last leg to its last stop.
  std::vector<double> stops;  ///< The strain travelled at each point that is asked for, ascending.

  double strain_after(double travel) const { return start + direction * travel; }
};

/// A load program as solvers walk it: as far as the last point asked for, with the points in the order of loading.
struct LoadPath {
  std::vector<Leg> legs;
  std::vector<std::size_t> origin;  ///< For each stop of each leg in turn, its index among the points as given.

  std::size_t stop_count() const { return origin.size(); }
};

/// Throws InputError if the experiment is not physical or a point lies outside its segment.
LoadPath make_load_path(const Experiment& experiment, std::span<const LoadPoint> points);

}  // namespace tdtfit::model
