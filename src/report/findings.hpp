#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "analysis/findings.hpp"
#include "tdtfit/result.hpp"

// The sentences that a Result carries.

namespace tdtfit::report {

/// Fills in the conclusion, the trade-offs, the warnings and the note of each estimate.
void put_into_words(const analysis::Findings& findings, Result& result);

/// What the statuses of an assessed result amount to.
std::string conclusion_of(const Result& result);

/// That one of the two, or both, soften only because chi_i exceeds chi0.
std::string softening_warning(bool best_fit, bool plausible_set);

/// Warnings about the confirmation on PETSc.
std::string other_method_warning(std::string_view test, SolverKind used, SolverKind failed);
std::string unconfirmed_warning(std::string_view test);
std::string disagreement_warning(const Confirmation& confirmation, double accuracy);

}  // namespace tdtfit::report
