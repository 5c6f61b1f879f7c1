#pragma once

#include "input/study/settings.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::input {

/// Sets a study's parameters and optional terms from its [parameters] table. Throws InputError.
void read_parameters(const Setting& table, Study& study);

/// Throws InputError, placed at `table`, if the study's bounds and fixed values leave a test no feasible parameter set.
void check_feasible(const Study& study, const Test& test, const Setting& table);

}  // namespace tdtfit::input
