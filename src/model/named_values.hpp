#pragma once

// Between the values of the product's law, in the order of its table, and the public Parameters and Terms.

#include <span>

#include "model/law_info.hpp"
#include "tdtfit/parameters.hpp"

namespace tdtfit::model {

/// Thermodynamic dislocation theory: the paper's nine parameters in the order of `Parameter`, then the optional terms.
const LawInfo& tdt_info();

/// Throws InputError for a term that the law does not have.
Values values_of(const Parameters& parameters, const Terms& terms = {});

/// The paper's nine of a row of values, or of derivatives.
Parameters parameters_of(std::span<const double> values);
/// The optional terms that are on.
Terms terms_of(std::span<const double> values);

}  // namespace tdtfit::model
