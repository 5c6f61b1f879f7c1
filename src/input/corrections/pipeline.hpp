#pragma once

#include "input/curve.hpp"
#include "input/data_request.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::input {

/// Corrects a curve as the request allows, and makes it the data and the load program of a test. Throws InputError.
/// `phases` receives `Curve::phases`.
Test with_corrected_curve(Test test, Curve curve, const DataRequest& request,
                          std::vector<PhaseLines>* phases = nullptr);

/// The same, for the curve in the request's file.
Test with_data(const Test& test, const DataRequest& request);

}  // namespace tdtfit::input
