#pragma once

namespace tdtfit::model {

/// t0, the microscopic time scale, in seconds.
inline constexpr double attempt_time = 1e-12;

/// a / b: densities are made dimensionless with the length a.
inline constexpr double spacing_over_burgers = 10;

/// Plastic flow that outruns the imposed rate by this factor, beyond what a drop in rate explains, is a collapse.
inline constexpr double runaway_flow = 100;

}  // namespace tdtfit::model
