#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "model/loading/load_path.hpp"

namespace tdtfit::solver {

/// A law's equations at n nodes. A state `y` has a row of n values for each of its N unknowns, and may go on with
/// others. Time is the strain travelled at the surface, so the equations at x = r/R are ẏ − x rates(y) = 0.
class FlowNodes {
 public:
  /// What step control needs to know of each node. model/laws/law.hpp has the meanings.
  struct Survey {
    /// What a law leaves out stays unlimited.
    explicit Survey(std::size_t n)
        : flow(n),
          margin(n, std::numeric_limits<double>::max()),
          capacity(margin),
          stress_scale(n),
          width(n),
          folds(n),
          lowest(n, std::numeric_limits<double>::lowest()),
          highest(margin) {}

    std::vector<double> flow;
    std::vector<double> margin;
    std::vector<double> capacity;
    std::vector<double> stress_scale;  ///< The slope of τ_Y/μ in the first unknown.
    std::vector<double> width;         ///< Of the Onset, like the next.
    std::vector<double> folds;
    std::vector<double> lowest;  ///< Of the first unknown, like the next.
    std::vector<double> highest;
  };

  virtual ~FlowNodes() = default;

  virtual void set_initial_state(std::span<double> y) const = 0;
  /// Sets the rate and the direction, and carries `y` over to them.
  virtual void begin(const model::Leg& leg, std::span<double> y) = 0;

  /// Sets N rows of `f`.
  virtual void residual(std::span<const double> y, std::span<const double> y_dot, std::span<double> f) = 0;
  /// τ_Y/μ, and the softening unless `softening` is empty.
  virtual void stress(std::span<const double> y, std::span<double> tau_Y, std::span<double> softening) const = 0;

  /// Sets N + 1 rows of N entries for each node: the block of shift ∂F/∂ẏ + ∂F/∂y, and then the slopes of τ_Y/μ.
  /// Entry (r, c) of node j is at (r N + c) n + j.
  virtual void linearise(double shift, std::span<const double> y, std::span<double> entries) = 0;
  /// The same with the inverse of each block.
  virtual void factor(double shift, std::span<const double> y, std::span<double> entries) = 0;
  /// Solves the blocks that `factor` gave, and sets row N of `solution` to that of `b` less the change in τ_Y/μ.
  virtual void eliminate(std::span<const double> entries, std::span<const double> b,
                         std::span<double> solution) const = 0;

  /// The range is that within which |flow| stays below `growth` max(1, |flow|).
  virtual void survey(std::span<const double> y, double growth, Survey& survey) = 0;
  /// Sets N + 1 rows: the error allowed in each unknown, and then in the stress. At each node that is `relative` times
  /// its own stress or `peak_stress`, whichever is larger.
  virtual void tolerances(std::span<const double> y, std::span<const double> relative, double peak_stress,
                          std::span<double> allowed) = 0;
};

}  // namespace tdtfit::solver
