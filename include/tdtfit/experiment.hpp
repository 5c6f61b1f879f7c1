#pragma once

#include <cstddef>
#include <numbers>
#include <vector>

// Every quantity in the API is SI, and angles are radians. The "load" is what the machine imposes: twist in torsion,
// true strain in a uniaxial test. The "response" is what it measures: torque, or true stress.

namespace tdtfit {

inline constexpr double degree = std::numbers::pi / 180;

enum class TestKind { torsion, uniaxial };

/// Loading at a constant rate, from where the segment before ended (at first, from zero).
struct Segment {
  double end = 0;   ///< The load at its end. Infinite if a study gives a rate alone, with no data to end it.
  double rate = 0;  ///< Load per second. Always positive: `end` sets the direction.
  bool operator==(const Segment&) const = default;
};

/// A place in a load program. The last segment may be followed beyond its end.
struct LoadPoint {
  std::size_t segment = 0;  ///< From 0.
  double load = 0;
  bool operator==(const LoadPoint&) const = default;
};

/// All that is known about a test without fitting.
struct Experiment {
  TestKind kind = TestKind::torsion;
  double shear_modulus = 0;
  double burgers_vector = 0;
  double temperature = 0;
  double radius = 0;        ///< Torsion only, like the next two.
  double inner_radius = 0;  ///< Zero for a solid bar.
  double length = 0;
  std::vector<Segment> program;
  bool adiabatic = false;  ///< Plastic work heats the specimen from `temperature` on. That needs the next two.
  double density = 0;      ///< Zero if it is not known, like `specific_heat`.
  double specific_heat = 0;
  bool operator==(const Experiment&) const = default;
};

}  // namespace tdtfit
