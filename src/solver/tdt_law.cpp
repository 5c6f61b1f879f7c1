// The product's law, compiled for each instruction set.

#include "model/named_values.hpp"
#include "solver/solver.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/tdt_law.cpp"
#include <hwy/foreach_target.h>

#include "solver/bind-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

#include "model/laws/tdt.inc"

std::unique_ptr<Equations> bind_tdt(const Experiment& experiment, std::span<const double> values, bool derivatives) {
  return (experiment.adiabatic ? bind_law<Tdt<true>> : bind_law<Tdt<false>>)(experiment, values, derivatives);
}

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tdtfit::solver {

HWY_EXPORT(bind_tdt);

const Law& tdt_law() {
  static const Law law{model::tdt_info(), [](const Experiment& test, std::span<const double> values, bool derivatives) {
                         return HWY_DYNAMIC_DISPATCH(bind_tdt)(test, values, derivatives);
                       }};
  return law;
}

}  // namespace tdtfit::solver
#endif
