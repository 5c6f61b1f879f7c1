#pragma once

#include <string>
#include <vector>

#include "tdtfit/result.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::report {

/// The grade of a fit with its RMS residual, and the likely cause if it is poor.
std::string quality_sentence(const Study& study, const Result& result);

/// That sentence if the fit is poor, and else the tests that are fitted poorly, by their likely cause.
std::vector<Doubt> quality_doubts(const Study& study, const Result& result);

/// How the study's model differs from the paper's. Empty if it does not.
std::string model_sentence(const Study& study);

}  // namespace tdtfit::report
