// The flow in any load program, by integrating at every radius that is needed.

#if defined(TDTFIT_DIRECT_FLOW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_DIRECT_FLOW_INL
#undef TDTFIT_DIRECT_FLOW_INL
#else
#define TDTFIT_DIRECT_FLOW_INL
#endif

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>

#include "solver/fast/sample-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

class DirectFlow final : public Flow {
 public:
  std::optional<Failure> profile(const Request& request, std::span<const double> radii, Table& table,
                                 std::size_t first_row) override {
    // The inside counts less in a torque, but must still be followed.
    constexpr double least_importance = 0.1;
    const bool averaged = request.quantities.unknowns == 0 && request.experiment().kind == TestKind::torsion;
    for (std::size_t from = 0; from < radii.size(); from += lane_count) {
      const LaneValues x = leading(radii.subspan(from));
      const Lanes importance = averaged ? at_least(load(x), least_importance) : Lanes(importance_alone);
      const auto integrator = request.integrator(values(importance), Stepping::separate);
      std::size_t stop = 0;
      for (const model::Leg& leg : request.path.legs) {
        request.beat();
        if (auto failure = integrator->follow(LaneLeg::at_radii(leg, x), track_)) return failure;
        for (std::size_t lane = 0; lane < std::min(lane_count, radii.size() - from); ++lane) {
          double* out = table[first_row + (from + lane) * track_.quantities()] + stop;
          sample(track_, lane, x[lane], leg.stops, out, table.stride());
        }
        stop += leg.stops.size();
      }
    }
    return std::nullopt;
  }

 private:
  Track track_;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
