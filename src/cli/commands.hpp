#pragma once

#include "cli/command.hpp"

// One file defines each of these.

namespace tdtfit::cli {

Command fit_command();

Command resume_command();

Command status_command();

Command submit_command();

Command simulate_command();

Command inspect_command();

Command report_command();

Command compare_command();

Command validate_command();

Command suggest_command();

Command export_command();

}  // namespace tdtfit::cli
