// Uniaxial tests, several at once. One point takes as long as a lane's worth of them, so each test gets a lane. Lanes
// that are left over share out the slopes.

#if defined(TDTFIT_MATERIAL_POINTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_MATERIAL_POINTS_INL
#undef TDTFIT_MATERIAL_POINTS_INL
#else
#define TDTFIT_MATERIAL_POINTS_INL
#endif

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <typeinfo>
#include <vector>

#include "solver/fast/sample-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

class MaterialPoints {
 public:
  static bool can_join(const Request& a, const Request& b) {
    return typeid(a.equations) == typeid(b.equations) && a.equations.varied == b.equations.varied;
  }

  /// Sets the stress and its slopes for up to a lane's worth of tests that can join. The failure is that of any.
  std::optional<Failure> solve(std::span<const Request> tests, std::span<Table> stresses) {
    const std::size_t slopes = tests[0].quantities.slopes;
    const std::size_t copies = std::clamp<std::size_t>(slopes, 1, lane_count / tests.size());
    const auto test_in = [&](std::size_t lane) -> const Request& {
      return tests[std::min(lane / copies, tests.size() - 1)];
    };
    IntegratorSettings settings{
        .stepping = Stepping::separate, .quantities = {(slopes + copies - 1) / copies}, .copies = copies};
    std::size_t legs = 0;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      settings.equations[lane] = &test_in(lane).equations;
      settings.accuracy[lane] = test_in(lane).accuracy / importance_alone;
      legs = std::max(legs, test_in(lane).path.legs.size());
    }
    // Each copy has room for all its slopes, though the last may have fewer.
    for (std::size_t test = 0; test < tests.size(); ++test) {
      stresses[test].resize(1 + settings.quantities.slopes * copies, tests[test].path.stop_count());
    }

    const auto integrator = tests[0].equations.integrator(settings);
    std::array<std::size_t, lane_count> first_stop{};
    LaneLeg lanes;
    for (std::size_t leg = 0; leg < legs; ++leg) {
      tests[0].beat();
      for (std::size_t lane = 0; lane < lane_count; ++lane) {
        const std::vector<model::Leg>& program = test_in(lane).path.legs;
        if (leg < program.size()) {
          lanes.set(lane, program[leg], 1);
        } else {
          lanes.set(lane, {.direction = program.back().direction, .rate = program.back().rate}, 1);
        }
      }
      if (auto failure = integrator->follow(lanes, track_)) return failure;

      for (std::size_t test = 0; test < tests.size(); ++test) {
        if (leg >= tests[test].path.legs.size()) continue;
        const std::vector<double>& stops = tests[test].path.legs[leg].stops;
        for (std::size_t copy = 0; copy < copies; ++copy)
          read(test * copies + copy, copy, copies, stops, stresses[test], first_stop[test]);
        first_stop[test] += stops.size();
      }
    }
    return std::nullopt;
  }

 private:
  /// The lane of a copy gives the stress, and every `copies`-th slope.
  void read(std::size_t lane, std::size_t copy, std::size_t copies, std::span<const double> stops, Table& stress,
            std::size_t first_stop) {
    rows_.resize(track_.quantities(), stops.size());
    sample(track_, lane, 1, stops, rows_[0], rows_.stride());
    for (std::size_t q = 0; q < track_.quantities(); ++q) {
      std::copy_n(rows_[q], stops.size(), stress[q == 0 ? 0 : 1 + (q - 1) * copies + copy] + first_stop);
    }
  }

  Track track_;
  Table rows_;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
