#pragma once

#include <pybind11/pybind11.h>

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tdtfit/tdtfit.hpp"

// Between the structs of the API and the classes of the package. What does not convert throws an InputError that
// names its `field`. All of these need the GIL.

namespace tdtfit::python {

namespace py = pybind11;

/// A class of the package, such as "Study".
py::object package_class(const char* name);

/// Bytes that are not UTF-8, as in the name of an old file, become U+FFFD.
py::str text(std::string_view bytes);

/// Arrays pass through the buffer protocol, so the module depends on no version of NumPy's C interface.
py::object array(std::span<const double> values);
std::vector<double> numbers(py::handle values, const std::string& field);

/// `segment` may be None.
std::vector<LoadPoint> points_from(py::handle load, py::handle segment, const std::string& prefix);
Experiment experiment_from(py::handle experiment, const std::string& field);
Study study_from(py::handle study);

py::object to_python(const Test& test);
py::object to_python(const Study& study);
py::object to_python(const Progress& progress);
py::dict to_python(const Documents& documents);
py::dict to_python(const Parameters& parameters, const Terms& terms);
/// A Curve. Its band is None if that is empty.
py::object to_python(std::span<const LoadPoint> points, const Solution& solution, std::span<const double> lower = {},
                     std::span<const double> upper = {});

}  // namespace tdtfit::python
