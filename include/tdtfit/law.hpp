#pragma once

#include <string>
#include <vector>

#include "tdtfit/parameters.hpp"

namespace tdtfit {

struct ParameterDescription {
  std::string name;  ///< As in study files and results.
  std::string unit;  ///< Empty if dimensionless.
  std::string meaning;
  double min = 0;  ///< The default bounds of a fit.
  double max = 0;
  Prior prior;            ///< The default.
  bool optional = false;  ///< A term that is off until a study lists it.
};

/// The paper's nine, and then the optional terms.
std::vector<ParameterDescription> describe_parameters();

}  // namespace tdtfit
