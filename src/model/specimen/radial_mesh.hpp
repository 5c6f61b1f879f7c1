#pragma once

#include <vector>

namespace tdtfit::model {

/// The `cells + 1` nodes x = r/R from `inner` to 1, crowded toward each free surface, where the back stress has a
/// boundary layer of width `layer` (a fraction of R). The nodes are a smooth map of equal steps, so a mesh contains the
/// one with half the cells, and errors expand in even powers of the step.
std::vector<double> graded_mesh(double inner, double layer, int cells);

}  // namespace tdtfit::model
