#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "model/loading/load_path.hpp"
#include "tdtfit/parameters.hpp"

namespace tdtfit::solver::petsc {

/// The flow equations at n nodes, eight at a time. A state `y` holds n values of u, then of σ, then of χ. Time is the
/// strain travelled at the surface, so the equations at x = r/R are ẏ − x rates(y) = 0.
struct FlowNodes {
  FlowNodes(const Parameters& material, double kelvin, std::vector<double> places);

  void load(const model::Leg& leg);

  void residual(std::span<const double> y, std::span<const double> y_dot, std::span<double> f) const;
  /// The 3 × 3 blocks of shift ∂F/∂ẏ + ∂F/∂y, or their inverses. Entry (r, c) of node j is at (3r + c) n + j.
  void blocks(double shift, std::span<const double> y, std::span<double> entries) const;
  void inverse_blocks(double shift, std::span<const double> y, std::span<double> entries) const;
  /// Multiplies each node's part of `b` by its block.
  void multiply(std::span<const double> entries, std::span<const double> b, std::span<double> product) const;
  /// At each node, q = p/|γ̇| and ν, and the |u| beyond which |q| would pass `growth` max(1, |q|).
  void survey(std::span<const double> y, double growth, std::span<double> flow, std::span<double> nu,
              std::span<double> ceiling) const;

  Parameters parameters;
  double temperature;
  double direction = 1;
  std::vector<double> x;
  std::vector<double> attempts;  ///< As in model::FlowLaw, like the next.
  std::vector<double> log_nu_attempts;

  /// The law at the state `evaluated`, in the layout of the kernels. The Jacobian and the survey are asked for where
  /// the residual has just been, so each function above brings it up to date only if it must.
  mutable std::vector<double> points;
  mutable std::vector<double> evaluated;

 private:
  void evaluate(std::span<const double> y) const;
};

}  // namespace tdtfit::solver::petsc
