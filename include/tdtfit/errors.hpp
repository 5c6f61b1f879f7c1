#pragma once

#include <stdexcept>
#include <string>
#include <utility>
#include <variant>

namespace tdtfit {

/// Something that the user gave is wrong. The message names the place, the cause and the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Why a parameter set has no solution. This is an ordinary result, which a search steps back from.
struct Failure {
  enum class Kind {
    infeasible,    ///< The model is not defined there: k0 k1 <= 2, or nu <= 0.
    unstable,      ///< The metal softens faster than it can unload, so the stress collapses at once.
    not_converged  ///< The solver could not reach its accuracy within its budget.
  };
  Kind kind;
  std::string message;
};

/// A value, or the numerical failure that took its place.
template <class T>
class [[nodiscard]] Outcome {
 public:
  Outcome(T value) : content_(std::move(value)) {}
  Outcome(Failure failure) : content_(std::move(failure)) {}

  explicit operator bool() const { return std::holds_alternative<T>(content_); }
  T& operator*() { return std::get<T>(content_); }
  const T& operator*() const { return std::get<T>(content_); }
  T* operator->() { return &**this; }
  const T* operator->() const { return &**this; }
  const Failure& failure() const { return std::get<Failure>(content_); }

 private:
  std::variant<T, Failure> content_;
};

}  // namespace tdtfit
