#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "model/loading/load_path.hpp"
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

  /// In strain travelled along the leg. A lane that did not take the step has an `end` below zero.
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

 private:
  std::size_t size_ = 0;
  std::size_t quantities_ = 0;
  std::vector<Step> steps_;
  std::vector<Cubic> cubics_;
};

enum class Stepping {
  separate,  ///< Each lane takes its own steps, as far as its radius is strained.
  together   ///< All lanes take the same steps, as far as the surface is strained.
};

struct IntegratorSettings {
  LaneValues x;           ///< r/R of each lane.
  LaneValues importance;  ///< An error in a lane counts in proportion to this.
  double accuracy;
  Stepping stepping;
  Quantities quantities;
};

/// Integrates a law at one radius in each lane. It steps in strain, not in twist: each radius yields at another twist,
/// but all yield at nearly the same strain.
class Integrator {
 public:
  virtual ~Integrator() = default;
  /// Goes on through the next leg, and replaces `track` with its record.
  virtual std::optional<Failure> follow(const model::Leg& leg, Track& track) = 0;
};

}  // namespace tdtfit::solver
