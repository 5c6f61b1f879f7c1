#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "tdtfit/experiment.hpp"

// One account of a record. Its main loading is found from the work that is done (loading.hpp). Every row then gets a
// phase, outward from there, and the direction, the origin and what is kept follow from the phases. A correction is
// made only where it stands out from the curve's noise. pipeline.cpp has the order.

namespace tdtfit::input {

enum class Correction {
  wraps,
  spikes,
  stroke,
  pauses,
  sign,
  preload,
  offset,
  slack,
  fracture,
  neck,
  reversals,
  rate_jumps,
  repeats,
  reduce
};

/// The keys under `corrections`, in the same order.
inline constexpr auto correction_names =
    std::to_array<std::string_view>({"wraps", "spikes", "stroke", "pauses", "sign", "preload", "offset", "slack",
                                     "fracture", "neck", "reversals", "rate_jumps", "repeats", "reduce"});

struct Corrections {
  std::array<std::optional<bool>, correction_names.size()> stated;

  constexpr bool on(Correction correction, bool by_default = true) const {
    return stated.at(static_cast<std::size_t>(correction)).value_or(by_default);
  }

  static constexpr Corrections none() {
    Corrections corrections;
    corrections.stated.fill(false);
    return corrections;
  }
};

struct Curve;
struct DataRequest;
struct Signs;

// These take a curve with any signs.

/// Adds the whole turns that an angle lost where it wraps, at ±180° or at 0° and 360°.
void unwrap_angle(Curve& curve);

/// Turns round a curve without times that is listed from its end back to zero.
void reverse_if_descending(Curve& curve);

/// Drops single rows that lie far off a curve on which their neighbours agree, and a glitch in the first rows.
void remove_spikes(Curve& curve);

/// Throws InputError if the load leaps back and starts again, as it does where one file holds two tests.
void refuse_second_test(const Curve& curve, std::string_view place);

/// Drops the rows logged while the machine stood still, and takes that time off the clock. A pause at the very start
/// becomes the curve's rest.
void remove_pauses(Curve& curve);

void multiply(Curve& curve, Signs signs);

// These take a curve that starts by rising.

/// Reports the signs by which it came to do so, and gives those that the result is to have.
Signs report_signs(Curve& curve, const DataRequest& request);

/// Drops all from the point where the response collapses for good.
void cut_at_failure(Curve& curve);

/// Drops all after the peak force of a tension test, from which the specimen stretches unevenly.
void cut_at_neck(Curve& curve);

// These take a curve with its program, and work on each segment by itself.

/// Warns of large steps back, drops rows that a coarse load does not resolve, and sorts a table without times.
void put_in_order(Curve& curve, const std::vector<Segment>& program, bool may_change);

/// Averages a long log over windows of load. They start each segment at a fraction of `elastic_range` and widen from
/// there, which resolves the yield point wherever it lies. False if the curve is short.
bool reduce(Curve& curve, const std::vector<Segment>& program, double elastic_range);

/// Averages neighbours until the load advances with every reading, and counts the readings lost.
std::size_t merge_repeats(Curve& curve, const std::vector<Segment>& program);

}  // namespace tdtfit::input
