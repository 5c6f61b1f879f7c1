#pragma once

#include "input/corrections/noise.hpp"
#include "input/curve.hpp"

// Rows that are not part of the test.

namespace tdtfit::input {

/// Adds the whole turns that an angle lost where it wraps, at ±180° or at 0° and 360°.
void unwrap_angle(Curve& curve);

/// Turns round a curve without times that is listed from its end back to zero.
void reverse_if_descending(Curve& curve);

/// Drops single rows that lie far off a curve on which their neighbours agree.
void remove_spikes(Curve& curve, const Noise& scatter);

/// Throws InputError if the load leaps back and starts again, as it does where one file holds two tests.
void refuse_second_test(const Curve& curve, const Noise& scatter, std::string_view place);

/// Drops all from the point where the response of a curve that starts at zero and rises collapses for good.
void cut_at_fracture(Curve& curve, const Noise& scatter);

}  // namespace tdtfit::input
