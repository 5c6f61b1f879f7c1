#include "model/specimen/radial_mesh.hpp"

#include <cmath>
#include <cstddef>

namespace tdtfit::model {

std::vector<double> graded_mesh(double inner, double layer, int cells) {
  const double wall = 1 - inner;
  const double stretch = std::asinh(2 * wall / layer);
  std::vector<double> nodes(static_cast<std::size_t>(cells) + 1);
  for (int i = 1; i < cells; ++i) {
    const double t = static_cast<double>(i) / cells;
    // The cell size grows in proportion to the depth, from a size set by the layer.
    const double place = inner > 0 ? 0.5 + 0.5 * std::tanh(stretch * (t - 0.5)) / std::tanh(stretch / 2)
                                   : 1 - std::sinh(stretch * (1 - t)) / std::sinh(stretch);
    nodes[static_cast<std::size_t>(i)] = inner + wall * place;
  }
  nodes.front() = inner;
  nodes.back() = 1;
  return nodes;
}

}  // namespace tdtfit::model
