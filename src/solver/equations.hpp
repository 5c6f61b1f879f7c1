#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "model/law_info.hpp"
#include "model/loading/load_path.hpp"
#include "tdtfit/errors.hpp"
#include "tdtfit/solution.hpp"

namespace tdtfit::solver {

class FlowNodes;
class Integrator;
struct IntegratorSettings;

/// Plastic flow that outruns the imposed rate by this factor, beyond what a drop in rate explains, is a collapse.
inline constexpr double runaway_flow = 100;
/// A law has a pole where its margin vanishes, so steps could only creep toward it. This is near enough.
inline constexpr double vanishing_margin = 1e-4;

/// A law with its parameter values, in one test. This is all that the solvers know of a law, so only the kernels that
/// `integrator` and `nodes` return are compiled for each. bind-inl.hpp makes it from the type of a law, and
/// model/laws/law.hpp has the meaning of its members. It refers to the experiment and the values that it was made from.
class Equations {
 public:
  struct BackStress {
    double k0;
    double k1;
    std::size_t k0_row;
    std::size_t k1_row;
  };

  Equations(const Experiment& test, std::span<const double> parameter_values)
      : experiment(test), values(parameter_values) {}
  virtual ~Equations() = default;

  virtual std::optional<Failure> check(const model::LoadPath& path) const = 0;
  virtual bool stays_in_range(const model::LoadPath& path) const = 0;
  virtual Failure out_of_range() const = 0;
  virtual Failure collapse() const = 0;
  /// Appends the fields that only the law knows. `state` has a row of nodes for each unknown.
  virtual void describe(std::span<const double> state, RadialFields& fields) const = 0;

  /// The kernel of the fast solver. It must not outlive this, like the next.
  virtual std::unique_ptr<Integrator> integrator(const IntegratorSettings& settings) const = 0;
  /// The kernel of the full DAE, on the nodes r/R = `x`.
  virtual std::unique_ptr<FlowNodes> nodes(std::span<const double> x) const = 0;

  const Experiment& experiment;
  std::span<const double> values;
  std::span<const model::Unknown> unknowns;
  std::optional<BackStress> back_stress;
  double modulus = 1;  ///< At the start, over that of the experiment.
  bool softens = false;
  double error_growth = 1;

  // These two are set only for a solve with derivatives.
  std::vector<std::size_t> varied;     ///< The rows of the parameters that the flow depends on.
  std::vector<double> modulus_slopes;  ///< d ln(modulus) / d ln(parameter) for each row, or empty if all are zero.
};

}  // namespace tdtfit::solver
