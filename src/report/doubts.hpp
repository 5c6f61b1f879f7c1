#pragma once

#include <string>
#include <vector>

#include "tdtfit/result.hpp"
#include "tdtfit/study.hpp"

// The doubts of a run, which all that is made from it carries. They follow from its study and its result alone, so a
// run that any version stored has them.

namespace tdtfit::report {

/// Each cause once, with the tests that it concerns.
std::vector<Doubt> doubts_of(const Study& study, const Result& result);

/// Parts of that list. The result must have a posterior for the first.
Doubt sampling_doubt(const Result& result);
std::vector<Doubt> data_doubts(const Study& study);

/// Grades the result if need be, fills in its doubts, and takes back what they leave unsupported. It may be repeated.
void add_doubts(const Study& study, Result& result);

/// The doubts of several runs, each once after the names of the runs that have it.
std::vector<std::string> warnings_of_runs(const std::vector<std::string>& names,
                                          const std::vector<std::vector<Doubt>>& doubts);

}  // namespace tdtfit::report
