#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "model/law_info.hpp"
#include "model/loading/load_path.hpp"
#include "solver/equations.hpp"
#include "tdtfit/errors.hpp"
#include "tdtfit/experiment.hpp"
#include "tdtfit/solution.hpp"

namespace tdtfit::solver {

/// Called at least every few milliseconds of a solve. It may throw, which abandons the solve.
using Heartbeat = std::function<void()>;

/// What a solver gives for each load point, in the order asked for.
struct Prediction {
  std::vector<double> response;
  /// d response / d ln(parameter), if asked for: a row for each point, and a column for each row of the law's table.
  /// The column of a term that is off is zero.
  std::vector<double> derivatives;
  std::vector<RadialFields> fields;  ///< If asked for.

  std::span<const double> derivatives_at(std::size_t point) const {
    const std::size_t columns = derivatives.size() / response.size();
    return std::span(derivatives).subspan(point * columns, columns);
  }
};

/// One test to solve. `values` are in the order of the law's table, and may stop short of optional terms, which are
/// then off. The points may come in any order.
struct Case {
  const Experiment& experiment;
  std::span<const double> values;
  std::span<const LoadPoint> points;
};

class Solver;

/// A law as the layers above hold it: its table, and its equations. tdt_law.cpp shows how to make one from a type.
struct Law {
  model::LawInfo info;
  std::unique_ptr<Equations> (*bind)(const Experiment& experiment, std::span<const double> values, bool derivatives);

  std::unique_ptr<Solver> make_solver(const SolverOptions& options = {}, Heartbeat heartbeat = {}) const;
};

/// Predicts a test. A solver keeps its memory between solves, but no result depends on an earlier one.
class Solver {
 public:
  Solver(const Law& law, Heartbeat heartbeat) : law_(law), heartbeat_(std::move(heartbeat)) {}
  virtual ~Solver() = default;

  /// The first three arguments are a Case. Throws InputError if a point lies outside the load program.
  Outcome<Prediction> solve(const Experiment& experiment, std::span<const double> values,
                            std::span<const LoadPoint> points, Extras extras = {});
  /// What `solve` gives for each, to the bit, or the failure of one that has no solution. The fast solver does eight
  /// uniaxial tests in about the time of one.
  Outcome<std::vector<Prediction>> solve_all(std::span<const Case> cases, Extras extras = {});

 protected:
  /// A test with at least one stop, whose equations passed their check.
  struct Posed {
    model::LoadPath path;
    model::Values values;
    std::unique_ptr<Equations> equations;
  };

  const Heartbeat& heartbeat() const { return heartbeat_; }
  void beat() const {
    if (heartbeat_) heartbeat_();
  }

 private:
  /// The solution of each test, in the order of its stops.
  virtual Outcome<std::vector<Prediction>> walk(std::span<const Posed> tests, Extras extras) = 0;

  Law law_;
  Heartbeat heartbeat_;
};

/// Thermodynamic dislocation theory, the law of the product.
const Law& tdt_law();

/// A solver of tdt_law().
std::unique_ptr<Solver> make_solver(const SolverOptions& options = {}, Heartbeat heartbeat = {});

/// The instruction set that the solvers use on this processor, such as "AVX-512".
std::string_view simd_target();

std::string_view name_of(SolverKind kind);
std::optional<SolverKind> find_solver_kind(std::string_view name);

}  // namespace tdtfit::solver
