#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <vector>

#include "solver/equations.hpp"
#include "solver/fast/integrator.hpp"
#include "solver/solver.hpp"

namespace tdtfit::solver {

/// A torque averages the errors of its radii. A stress that is read as such must be this much more accurate.
inline constexpr double importance_alone = 3;

/// One solve, as the parts of the fast solver see it.
struct Request {
  const Equations& equations;
  const model::LoadPath& path;
  double accuracy;
  Quantities quantities;
  const Heartbeat& heartbeat;

  const Experiment& experiment() const { return equations.experiment; }
  double inner() const { return experiment().inner_radius / experiment().radius; }
  void beat() const {
    if (heartbeat) heartbeat();
  }
  /// An error in a lane counts in proportion to its `importance`.
  IntegratorSettings settings(const LaneValues& importance, Stepping stepping) const {
    IntegratorSettings result{.stepping = stepping, .quantities = quantities};
    result.equations.fill(&equations);
    for (std::size_t lane = 0; lane < lane_count; ++lane) result.accuracy[lane] = accuracy / importance[lane];
    return result;
  }
  std::unique_ptr<Integrator> integrator(const LaneValues& importance, Stepping stepping) const {
    return equations.integrator(settings(importance, stepping));
  }
};

/// Rows with a value for each stop. Whole lanes may be loaded and stored from any stop on.
class Table {
 public:
  /// Keeps the values if the stops are as many as before. New values are not set.
  void resize(std::size_t rows, std::size_t stops) {
    rows_ = rows;
    stops_ = stops;
    stride_ = whole_lanes(stops) + lane_count;
    values_.resize(std::max(values_.size(), rows * stride_));
  }
  void set_zero(std::size_t rows, std::size_t stops) {
    resize(rows, stops);
    std::fill_n(values_.begin(), rows * stride_, 0);
  }

  std::size_t rows() const { return rows_; }
  std::size_t stops() const { return stops_; }
  std::size_t stride() const { return stride_; }
  double* operator[](std::size_t row) { return values_.data() + row * stride_; }
  const double* operator[](std::size_t row) const { return values_.data() + row * stride_; }

 private:
  std::size_t rows_ = 0;
  std::size_t stops_ = 0;
  std::size_t stride_ = 0;
  std::vector<double> values_;
};

}  // namespace tdtfit::solver
