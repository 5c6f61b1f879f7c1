#include "solver/section/flux_mesh.hpp"

namespace tdtfit::solver {

FluxMesh::FluxMesh(std::span<const double> points, double burgers_over_radius)
    : scale(burgers_over_radius),
      x(points.begin() + (points.front() > 0 ? 0 : 1), points.end()),
      mass(x.size()),
      curl(x.size() + 1),
      moment(x.size() + 1) {
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double inside = j > 0 ? x[j - 1] : points.front();
    const double outside = j + 1 < x.size() ? x[j + 1] : x[j];
    const double area = (x[j] + inside) * (x[j] - inside) / 2;
    mass[j] = (outside - inside) / (2 * scale * x[j]);
    curl[j] = area > 0 ? scale / area : 0;
    moment[j] = 2 * scale * area;
  }
}

}  // namespace tdtfit::solver
