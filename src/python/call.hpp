#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <exception>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>

#include "python/convert.hpp"
#include "tdtfit/job.hpp"

namespace tdtfit::python {

/// One call of the library. Other Python threads run meanwhile, but only one is in the library, since PETSc and HDF5
/// are not thread-safe. An exception that Python raises on the way, as on Ctrl-C, stops a job, which saves its work.
class Call {
 public:
  /// Lets the interpreter exit or fork while another thread is in a call.
  static void watch_interpreter() {
    py::module_::import("atexit").attr("register")(py::cpp_function(end_all));
    py::module_::import("os").attr("register_at_fork")(
        py::arg("before") = py::cpp_function(await_callback),
        py::arg("after_in_parent") = py::cpp_function([] { running_.unlock(); }),
        py::arg("after_in_child") = py::cpp_function(forget_other_threads));
  }

  Call() {
    exit_if_ending();
    ++calls_;
    ++own_calls_;
  }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() {
    --calls_;
    --own_calls_;
  }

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
        exit_if_ending();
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
  /// Lets go of `running_` for as long as it lives.
  struct Pause {
    Pause() { running_.unlock(); }
    Pause(const Pause&) = delete;
    Pause& operator=(const Pause&) = delete;
    ~Pause() { running_.lock(); }
  };

  /// After its exit handlers, Python kills a daemon thread that asks for the GIL, which aborts the process if that
  /// thread is in C++. So the calls of other threads are ended first.
  static void end_all() {
    last_thread_ = std::this_thread::get_id();
    while (calls_ > own_calls_) {
      const py::gil_scoped_release released;
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }

  /// SystemExit ends a thread silently.
  static void exit_if_ending() {
    if (last_thread_ == std::thread::id() || last_thread_ == std::this_thread::get_id()) return;
    PyErr_SetNone(PyExc_SystemExit);
    throw py::error_already_set();
  }

  /// Before a fork. The GIL is free meanwhile, since another thread that is forking may hold `running_` and need it.
  static void await_callback() {
    if (running_.try_lock()) return;
    const py::gil_scoped_release released;
    running_.lock();
  }

  /// A forked child has only the thread that forked. Any other was paused in a callback, where the library may be
  /// called.
  static void forget_other_threads() {
    running_.unlock();
    std::construct_at(&turn_);
    calls_ = own_calls_;
  }

  static auto without_gil(const auto& work) {
    const py::gil_scoped_release released;
    const std::lock_guard turn(turn_);
    const std::lock_guard running(running_);
    return work();
  }

  void in_python(const auto& action) {
    const Pause pause;
    const py::gil_scoped_acquire acquired;
    try {
      action();
    } catch (const py::error_already_set&) {
      if (!raised_) raised_ = std::current_exception();
    }
  }

  static inline std::recursive_mutex turn_;  ///< Held for all the work of a call.
  static inline std::mutex running_;         ///< The same, except during its callbacks. A fork holds it too.
  // The GIL guards these three.
  static inline int calls_ = 0;
  static inline thread_local int own_calls_ = 0;
  static inline std::thread::id last_thread_;  ///< The one that is ending the interpreter, if any.
  std::exception_ptr raised_;
};

}  // namespace tdtfit::python
