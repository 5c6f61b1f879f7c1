#pragma once

#include "input/study/settings.hpp"

namespace tdtfit::input {

/// A test with the keys of [defaults] that it does not state, in that form or another, and that can apply to it.
Setting with_defaults(const Setting& test, const Setting& defaults);

}  // namespace tdtfit::input
