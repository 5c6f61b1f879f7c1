#pragma once

#include <algorithm>
#include <cstddef>

#include "input/corrections/noise.hpp"

// The main loading of a record, from which every other phase is found by walking outward.

namespace tdtfit::input {

inline constexpr double unloaded_share = 0.1;  ///< Of the level of the response.
inline constexpr double standing_pace = 0.1;   ///< Of the pace of the test. Thermal drift is slower, and slack is not.

/// The strain that a quench may add to a stroke. No metal shrinks by more than 0.03.
inline double most_shrinkage(double stroke) { return std::min(0.03, stroke / 4); }

/// Whether the temperature column falls from one reading to another by so many times what a controller lets it stray.
bool has_cooled(const Curve& curve, std::size_t from, std::size_t to, double times = 1);

/// Whether the rows in which a specimen takes load again go on with the test, and are no quench. They keep its pace or,
/// without a time column, level off near its stress.
bool resumes_test(const Curve& curve, Readings earlier, Readings later);

/// Readings `begin` up to `end`, in which the specimen carries a load of one sign.
struct Episode {
  std::size_t begin = 0;
  std::size_t end = 0;
  double sign = 1;   ///< Of the response, and so of the travel that does work on the specimen.
  double level = 0;  ///< The size of the response, as a mean over that work.
};

struct MainLoading {
  Signs signs;    ///< With which the file has its first episode.
  Episode first;  ///< The sign of these two is what it becomes once the curve is multiplied by `signs`.
  Episode last;
  std::size_t anchor = 0;  ///< An early reading of the first episode that is surely part of the test.
};

/// The episodes in which the work of a record is done. Heating, a check of the modulus, a glitch and the ringing of a
/// bar do next to none. With `any_start`, a small episode before them counts too.
MainLoading find_main_loading(const Curve& curve, bool any_start);

// These take the curve once it is multiplied by the signs. They cut it only if `cut` is true.

/// Marks what is logged after the machine has stopped or the load is lost. Gives the number of readings before that.
std::size_t find_end(Curve& curve, const Episode& last, bool cut);

/// Marks the lead-in and gives its length. If that is to be cut, the next reading becomes the mean of the rest there.
std::size_t find_lead_in(Curve& curve, const MainLoading& loading, bool cut);

}  // namespace tdtfit::input
