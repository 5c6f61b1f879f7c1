#pragma once

#include <petscvec.h>

#include <exception>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tdtfit::solver::petsc {

/// Starts PETSc on this process alone, unless it is running, and MPI too if need be. PETSc ends when MPI does.
void start();

/// Owns one PETSc object.
template <class Object, PetscErrorCode (*destroy)(Object*)>
class Handle {
 public:
  Handle() = default;
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { destroy(&object_); }

  operator Object() const { return object_; }
  /// For the function that creates the object.
  Object* out() { return &object_; }

 private:
  Object object_ = nullptr;
};

/// A sequential vector's values, for as long as this lives.
template <class Number, PetscErrorCode (*get)(Vec, Number**), PetscErrorCode (*restore)(Vec, Number**)>
class Access {
 public:
  explicit Access(Vec vector) : vector_(vector) {
    if (VecGetLocalSize(vector, &size_) != 0 || get(vector, &values_) != 0)
      throw std::logic_error("a vector is locked");
  }
  Access(const Access&) = delete;
  Access& operator=(const Access&) = delete;
  ~Access() { restore(vector_, &values_); }

  Number* begin() const { return values_; }
  operator std::span<Number>() const { return {values_, static_cast<std::size_t>(size_)}; }

 private:
  Vec vector_;
  Number* values_ = nullptr;
  PetscInt size_ = 0;
};

using Reading = Access<const double, VecGetArrayRead, VecRestoreArrayRead>;
using Writing = Access<double, VecGetArray, VecRestoreArray>;

/// The border between PETSc's error codes and exceptions. While it lives, PETSc prints no errors.
class ErrorTrap {
 public:
  ErrorTrap();
  ErrorTrap(const ErrorTrap&) = delete;
  ErrorTrap& operator=(const ErrorTrap&) = delete;
  ~ErrorTrap();

  /// Throws if a call to PETSc failed: what a callback threw, or else PETSc's own message.
  void check(PetscErrorCode code);

  /// Runs the body of a callback. An exception waits here while PETSc unwinds, for `check` to throw it again.
  template <class Body>
  PetscErrorCode guard(const Body& body) noexcept {
    try {
      body();
      return PetscErrorCode{};
    } catch (...) {
      thrown_ = std::current_exception();
      return PETSC_ERR_USER;
    }
  }

 private:
  std::exception_ptr thrown_;
  std::string message_;
};

/// Whether the user gave an option that starts so, on the command line or in PETSC_OPTIONS.
bool has_option(std::string_view prefix);

}  // namespace tdtfit::solver::petsc
