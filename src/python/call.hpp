#pragma once

#include <pybind11/pybind11.h>

#include <exception>
#include <mutex>
#include <utility>

#include "python/convert.hpp"
#include "tdtfit/job.hpp"

namespace tdtfit::python {

/// One call of the library. Other Python threads run meanwhile, but only one is in the library, since PETSc and HDF5
/// are not thread-safe. An exception that Python raises on the way, as on Ctrl-C, stops a job, which saves its work.
class Call {
 public:
  Listener listener() {
    return [this](Severity severity, const std::string& message) {
      in_python([&] {
        const py::object logger = py::module_::import("logging").attr("getLogger")("tdtfit");
        logger.attr(severity == Severity::warning ? "warning" : "info")("%s", text(message));
      });
    };
  }

  JobControl control() {
    const auto stop_requested = [this] {
      in_python([] {
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      });
      return raised_ != nullptr;
    };
    return {.listener = listener(), .stop_requested = stop_requested};
  }

  /// `work` must not touch Python's objects. Python's exception takes the place of its result, or of its own exception.
  auto operator()(const auto& work) {
    try {
      auto result = without_gil(work);
      if (!raised_) return result;
    } catch (const std::exception&) {
      if (!raised_) throw;
    }
    std::rethrow_exception(raised_);
  }

 private:
  static auto without_gil(const auto& work) {
    const py::gil_scoped_release released;
    const std::lock_guard lock(library_);
    return work();
  }

  void in_python(const auto& action) {
    const py::gil_scoped_acquire acquired;
    try {
      action();
    } catch (const py::error_already_set&) {
      if (!raised_) raised_ = std::current_exception();
    }
  }

  static inline std::recursive_mutex library_;
  std::exception_ptr raised_;
};

}  // namespace tdtfit::python
