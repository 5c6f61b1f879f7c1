#pragma once

#include <string>

#include "report/fit_tables.hpp"

// The posterior of a fit in tables and sentences. The result must have one.

namespace tdtfit::report {

/// The plausible set, each value with its interval and with what set it.
Table plausible_table(const Result& result, Medium medium);

/// What the plausible set is, and how closely it follows the curves.
std::string plausible_sentence(const Run& run);

/// How to read the column "Set by".
std::string sources_sentence(const Run& run);

/// The scatter of the specimens, and whether the study states it, shows it or has it from the prior.
std::string scatter_sentence(const Result& result);

std::string sampling_sentence(const Result& result);

}  // namespace tdtfit::report
