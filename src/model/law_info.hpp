#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "tdtfit/errors.hpp"
#include "tdtfit/experiment.hpp"
#include "tdtfit/parameters.hpp"

namespace tdtfit::model {

/// Where a parameter enters the equations.
enum class Role {
  flow,           ///< The rates, or the stress.
  initial_state,  ///< Only the state before loading, which processing sets.
  back_stress     ///< Only the back stress, so a uniaxial test does not depend on it.
};

/// The way to move a parameter when the equations have no solution.
enum class Safer { neither, lower, higher };

/// One row of a law's table. Parameters are positive, and are searched in their logarithms.
struct ParameterSpec {
  std::string_view name;  ///< As in study files and results.
  std::string_view unit;  ///< Empty if dimensionless.
  std::string_view meaning;
  double min = 0;  ///< The default bounds of a fit.
  double max = 0;
  double typical = 0;
  Prior prior;
  Role role = Role::flow;
  Safer safer = Safer::neither;
  std::optional<double> neutral;  ///< Marks an optional term, and is the value that switches it off.

  constexpr bool optional() const { return neutral.has_value(); }
  constexpr bool acts_in(TestKind kind) const { return kind == TestKind::torsion || role != Role::back_stress; }
};

/// A search keeps the product of two parameters at `least` or more, in the tests that they act in. It raises `first`
/// as far as it can before it raises `second`. Both are rows of the table.
struct ProductBound {
  std::size_t first = 0;
  std::size_t second = 0;
  double least = 0;
};

/// One of a law's unknowns.
struct Unknown {
  std::string_view name;
  bool positive = false;  ///< The equations are defined only above zero, so solvers keep it there.
};

/// A value for each row of a law's table, in its order.
using Values = std::vector<double>;

/// What the layers above the solvers know of a law. Optional terms come last in the table.
struct LawInfo {
  std::span<const ParameterSpec> parameters;
  std::span<const ProductBound> product_bounds;

  std::size_t size() const { return parameters.size(); }
  const ParameterSpec& operator[](std::size_t row) const { return parameters[row]; }
  std::optional<std::size_t> find(std::string_view name) const;

  /// The typical values, with the optional terms off.
  Values typical_values() const;
  /// `values`, followed by the neutral value of each optional term that they stop short of.
  /// Throws InputError if they are too many, or lack a parameter that is not optional.
  Values completed(std::span<const double> values) const;
  /// The failure if a value is neither positive nor neutral.
  std::optional<Failure> check(std::span<const double> values) const;
};

}  // namespace tdtfit::model
