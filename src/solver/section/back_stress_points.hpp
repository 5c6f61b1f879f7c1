#pragma once

#include <span>

namespace tdtfit::solver {

/// model::back_stress_point at each value of `bg`, eight at a time. `G` may be `bg` itself.
void back_stress_points(double k0, double k1, std::span<const double> bg, std::span<double> G,
                        std::span<double> stiffness);

}  // namespace tdtfit::solver
