#include "solver/section/back_stress_points.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/section/back_stress_points.cpp"
#include <hwy/foreach_target.h>

#include "solver/simd/node_group-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {
namespace {

TDTFIT_KERNEL void evaluate_points(double k0, double k1, std::span<const double> bg, double* G, double* stiffness) {
  for (NodeGroup group(bg.size()); group; ++group) {
    const BackStressPoint<Lanes> point = back_stress_point(k0, k1, group.get(bg.data()));
    group.put(point.G, G);
    group.put(point.stiffness, stiffness);
  }
}

}  // namespace
}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tdtfit::solver {

HWY_EXPORT(evaluate_points);

void back_stress_points(double k0, double k1, std::span<const double> bg, std::span<double> G,
                        std::span<double> stiffness) {
  HWY_DYNAMIC_DISPATCH(evaluate_points)(k0, k1, bg, G.data(), stiffness.data());
}

}  // namespace tdtfit::solver
#endif
