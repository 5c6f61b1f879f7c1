#pragma once

#include <string>

#include "tdtfit/study.hpp"
#include "tdtfit/suggest.hpp"

namespace tdtfit::report {

/// The best next test in words, its block for the study file, and a table of the runners-up.
std::string advice_text(const Study& study, const Advice& advice);

std::string advice_json(const Study& study, const Advice& advice);

}  // namespace tdtfit::report
