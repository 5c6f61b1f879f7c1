#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "tdtfit/experiment.hpp"

// The model of a record is: a lead-in or a rest, seating, elastic and plastic loading in one or more strokes, failure
// or unloading, and whatever is logged after. Each correction takes off what does not belong to the loading, and only
// where that stands out from the curve's noise. It lies in the file of its switch, and pipeline.cpp has their order.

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
struct Start;

// These take a curve with any signs.

/// Adds the whole turns that an angle lost where it wraps, at ±180° or at 0° and 360°.
void unwrap_angle(Curve& curve);

/// Turns round a curve without times that is listed from its end back to zero.
void reverse_if_descending(Curve& curve);

/// Drops single rows that lie far off a curve on which their neighbours agree.
void remove_spikes(Curve& curve);

/// Drops what a log has before and after the loading: heating, holding, cooling and ringing. True if there was any.
bool cut_to_stroke(Curve& curve, const DataRequest& request);

/// Throws InputError if the load leaps back and starts again, as it does where one file holds two tests.
void refuse_second_test(const Curve& curve, std::string_view place);

/// Drops the rows logged while the machine stood still, and takes that time off the clock. A pause at the very start
/// becomes the curve's rest.
void remove_pauses(Curve& curve);

/// Makes the load and the response start by rising, and gives the signs that the result is to have.
Signs orient(Curve& curve, const DataRequest& request);
void multiply(Curve& curve, Signs signs);

// These take a curve that starts by rising. The first two say whether they have moved it.

/// Shifts the load of a curve that was zeroed under a preload, so that its elastic line passes through the origin.
bool shift_by_preload(Curve& curve, const Start& start, const DataRequest& request);

/// Subtracts the readings of the unloaded specimen, if the curve shows that it starts unloaded and away from zero.
bool remove_offsets(Curve& curve, const Start& start);

/// Moves the origin to where the elastic line meets zero, if the grips took up play before that. Drops the toe.
void remove_slack(Curve& curve, const Start& start);

/// Drops all from the point where the response collapses for good.
void cut_at_fracture(Curve& curve);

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
