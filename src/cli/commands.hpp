#pragma once

#include "cli/command.hpp"

// One file defines each of these.

namespace tdtfit::cli {

// fit

// resume

// status

Command submit_command();

// simulate

// inspect

// report

// compare

// suggest

}  // namespace tdtfit::cli
