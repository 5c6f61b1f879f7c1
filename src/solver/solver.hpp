#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "model/load_path.hpp"
#include "tdtfit/errors.hpp"
#include "tdtfit/experiment.hpp"
#include "tdtfit/solution.hpp"

namespace tdtfit::solver {

/// Called at least every few milliseconds of a solve. It may throw, which abandons the solve.
using Heartbeat = std::function<void()>;

/// Predicts a test. A solver keeps its memory between solves, but no result depends on an earlier one.
class Solver {
 public:
  explicit Solver(Heartbeat heartbeat) : heartbeat_(std::move(heartbeat)) {}
  virtual ~Solver() = default;

  /// The points may come in any order. Throws InputError if one lies outside the load program.
  Outcome<Solution> solve(const Experiment& experiment, const Parameters& parameters, std::span<const LoadPoint> points,
                          Extras extras = {});

 protected:
  const Heartbeat& heartbeat() const { return heartbeat_; }
  void beat() const {
    if (heartbeat_) heartbeat_();
  }

 private:
  /// The solution at the stops of a path that has at least one, for parameters that passed check_feasible.
  virtual Outcome<Solution> walk(const Experiment& experiment, const Parameters& parameters,
                                 const model::LoadPath& path, Extras extras) = 0;

  Heartbeat heartbeat_;
};

std::unique_ptr<Solver> make_solver(const SolverOptions& options = {}, Heartbeat heartbeat = {});

/// The instruction set that the solvers use on this processor, such as "AVX-512".
std::string_view simd_target();

std::string_view name_of(SolverKind kind);
std::optional<SolverKind> find_solver_kind(std::string_view name);

}  // namespace tdtfit::solver
