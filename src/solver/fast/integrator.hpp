#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "solver/equations.hpp"
#include "solver/simd/lane_values.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::solver {

/// What an integrator records, in this order:
///   - the flow stress over the modulus at the start, which is τ_Y/μ times the softening, and then its slopes;
///   - the softening and its slopes, if asked for;
///   - each unknown, if asked for.
/// All that follows the integrator is linear in these, so one code serves values and slopes.
struct Quantities {
  std::size_t slopes = 0;  ///< None, or one for each of Equations::varied.
  bool softening = false;
  std::size_t unknowns = 0;  ///< None or all.

  std::size_t of_stress() const { return 1 + slopes; }
  std::size_t first_unknown() const { return of_stress() * (softening ? 2 : 1); }
  std::size_t size() const { return first_unknown() + unknowns; }
};

/// The course of the quantities through one leg, as a cubic for each step and lane.
class Track {
 public:
  static constexpr std::size_t powers = 4;

  /// In strain travelled along the leg, over `unit`. A lane that did not take the step has an `end` below zero.
  struct alignas(sizeof(LaneValues)) Step {
    LaneValues start;
    LaneValues end;
    LaneValues inverse_length;
  };
  /// The coefficient of each power of the fraction of the step.
  struct alignas(sizeof(LaneValues)) Cubic : std::array<LaneValues, powers> {};

  void clear(std::size_t quantities) {
    size_ = 0;
    quantities_ = quantities;
  }
  /// Makes room for one more step, and returns its index. Memory is kept from one use to the next.
  std::size_t append() {
    if (steps_.size() == size_) steps_.emplace_back();
    if (cubics_.size() < (size_ + 1) * quantities_) cubics_.resize((size_ + 1) * quantities_);
    return size_++;
  }

  std::size_t size() const { return size_; }
  std::size_t quantities() const { return quantities_; }
  Step& operator[](std::size_t step) { return steps_[step]; }
  const Step& operator[](std::size_t step) const { return steps_[step]; }
  /// One for each quantity.
  Cubic* cubics(std::size_t step) { return &cubics_[step * quantities_]; }
  const Cubic* cubics(std::size_t step) const { return &cubics_[step * quantities_]; }

  LaneValues unit{};  ///< The strain in which the steps of each lane are measured. It is 1 unless they are aligned.

 private:
  std::size_t size_ = 0;
  std::size_t quantities_ = 0;
  std::vector<Step> steps_;
  std::vector<Cubic> cubics_;
};

enum class Stepping {
  separate,  ///< Each lane takes its own steps, as far as its own goal.
  together,  ///< All lanes take the same steps, and have the same goal.
  /// All lanes take the same steps in units of the strain that brings each to yield, so that they yield in the same
  /// step. The track goes on until the last has reached its goal, but the next leg starts from each lane's own.
  aligned
};

struct IntegratorSettings {
  /// Of each lane. They must be of the same type, and vary in the same parameters.
  std::array<const Equations*, lane_count> equations;
  LaneValues accuracy;
  Stepping stepping;
  Quantities quantities;
  /// So many lanes in a row do the same, and share out the slopes: slope p of the copy c is that by the varied
  /// parameter p × copies + c. Quantities::slopes counts those of one copy.
  std::size_t copies = 1;
  /// Only the lower half of the lanes gets slopes, and each half of a slope's lanes is one of two `copies`. This is for
  /// a single leg of one material, in steps that are taken together.
  bool by_halves = false;

  std::size_t copy_in(std::size_t lane) const { return by_halves ? 2 * lane / lane_count : lane % copies; }
};

/// One leg of a load program, in the strain of each lane.
struct LaneLeg {
  LaneValues direction;
  LaneValues rate;
  LaneValues floored_rate;  ///< No lower than at the edge of the core.
  LaneValues goal;

  /// Puts the radius x R into a lane.
  void set(std::size_t lane, const model::Leg& leg, double x) {
    // A leg of no length is given this one, so that it has a step to read.
    constexpr double shortest = 1e-30;
    direction[lane] = leg.direction;
    rate[lane] = leg.rate * x;
    floored_rate[lane] = leg.rate * std::max(x, model::core_fraction);
    goal[lane] = std::max(leg.length, shortest) * x;
  }

  static LaneLeg at_radii(const model::Leg& leg, const LaneValues& x) {
    LaneLeg lanes;
    for (std::size_t lane = 0; lane < lane_count; ++lane) lanes.set(lane, leg, x[lane]);
    return lanes;
  }
};

/// Integrates a law at one material point in each lane. It steps in strain, not in twist: each radius yields at another
/// twist, but all yield at nearly the same strain. With separate steps, no lane's bits depend on another.
class Integrator {
 public:
  virtual ~Integrator() = default;
  /// Goes on through the next leg, and replaces `track` with its record. The failure is that of any lane.
  virtual std::optional<Failure> follow(const LaneLeg& leg, Track& track) = 0;
};

}  // namespace tdtfit::solver
