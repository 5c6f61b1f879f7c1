#pragma once

#include <string>
#include <vector>

#include "report/table.hpp"
#include "tdtfit/run.hpp"

// What the page and the terminal summary of a fit have in common.

namespace tdtfit::report {

enum class Medium { page, terminal };

/// Such as "rho_i of annealed".
std::string label_of(const ParameterResult& parameter);

/// Such as "hot (held out)".
std::string label_of(const TestResult& test);

Table parameter_verdicts(const Result& result, Medium medium);

/// A row for each quantity if there is one test, and else a row for each test.
Table derived_table(const Result& result);

/// The RMS residual and the noise of each test.
Table misfit_table(const Run& run);

/// The geometry and loading of each test.
Table condition_table(const Study& study);

/// The run as a page or a summary may quote it: with its grade, and without any interval if that is poor.
Run quotable(Run run);

/// Why the numbers are not final, or have no intervals. Empty for a finished and assessed run.
std::string reservation(const Run& run);

/// Those about the run, the data and the fit, each once.
std::vector<std::string> warnings_of(const Run& run);

/// Such as "12 of 32 starts reached the best fit."
std::string search_sentence(const Result& result);

/// How PETSc agreed with the fit. Empty if it was not asked.
std::string confirmation_sentence(const Result& result);

}  // namespace tdtfit::report
