#pragma once

#include <string>
#include <string_view>

#include "tdtfit/run.hpp"

namespace tdtfit::report {

/// What `tdtfit status` prints, without and with --json.
std::string status_text(const RunStatus& status);
std::string status_json(const RunStatus& status);

/// What a command leaves in its folder: "fit", "comparison" or "validation".
std::string_view product_of(std::string_view command);

/// Such as "4.2 s", "12 min" or "3.5 h".
std::string duration_text(double seconds);

}  // namespace tdtfit::report
