#include "solver/petsc/petsc_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "model/specimen/specimen.hpp"
#include "solver/fast/fast_solver.hpp"
#include "solver/petsc/dae.hpp"
#include "solver/petsc/runtime.hpp"
#include "solver/petsc/stepper.hpp"

namespace tdtfit::solver {
namespace {

model::LoadPath path_of_core(const model::LoadPath& path) {
  constexpr double x = model::core_fraction;
  model::LoadPath core;
  for (const model::Leg& leg : path.legs)
    core.legs.push_back({x * leg.start, leg.direction, x * leg.rate, x * leg.length});
  return core;
}

/// The points that a path was made from, in the order of loading.
std::vector<LoadPoint> points_of(const Experiment& experiment, const model::LoadPath& path) {
  std::vector<LoadPoint> points;
  for (std::size_t segment = 0; segment < path.legs.size(); ++segment) {
    const model::Leg& leg = path.legs[segment];
    for (const double stop : leg.stops)
      points.push_back({segment, leg.strain_after(stop) / model::strain_per_load(experiment)});
  }
  return points;
}

double peak_of(const Prediction& prediction) {
  double peak = 0;
  for (const double response : prediction.response) peak = std::max(peak, std::abs(response));
  return peak;
}

class PetscSolver final : public Solver {
 public:
  PetscSolver(const Law& law, const SolverOptions& options, Heartbeat heartbeat)
      : Solver(law, std::move(heartbeat)),
        options_(options),
        fast_(make_fast_solver(law, {.accuracy = options.accuracy}, [this] { beat(); })) {}

 private:
  Outcome<std::vector<Prediction>> walk(std::span<const Posed> tests, Extras extras) override {
    std::vector<Prediction> predictions;
    for (const Posed& test : tests) {
      Outcome<Prediction> prediction = walk_one(*test.equations, test.path, extras);
      if (!prediction) return prediction.failure();
      predictions.push_back(std::move(*prediction));
    }
    return predictions;
  }

  Outcome<Prediction> walk_one(const Equations& equations, const model::LoadPath& path, Extras extras) {
    const Experiment& experiment = equations.experiment;
    const bool has_core = model::innermost_checked(experiment) == model::core_fraction;
    if (has_core && !equations.stays_in_range(path)) {
      // The rate is lowest at the edge of the core, where the graded mesh has no node.
      if (auto core = integrate(equations, TestKind::uniaxial, path_of_core(path), false, 0); !core) return core;
    }

    // Beside its derivatives, the fast solver lends only the size of the peak, which is what the accuracy refers to.
    Outcome<Prediction> forecast =
        fast_->solve(experiment, equations.values, points_of(experiment, path), {.derivatives = extras.derivatives});
    if (!forecast && extras.derivatives) return forecast;
    Outcome<Prediction> prediction =
        integrate(equations, experiment.kind, path, extras.fields, forecast ? peak_of(*forecast) : 0);
    if (prediction && extras.derivatives) prediction->derivatives = std::move(forecast->derivatives);
    return prediction;
  }

  Outcome<Prediction> integrate(const Equations& equations, TestKind kind, const model::LoadPath& path, bool fields,
                                double peak) const {
    petsc::Dae dae(equations, kind, options_);
    petsc::start();
    return petsc::Stepper(dae, options_, fields, peak, [this] { beat(); }).walk(path);
  }

  SolverOptions options_;
  std::unique_ptr<Solver> fast_;
};

}  // namespace

std::unique_ptr<Solver> make_petsc_solver(const Law& law, const SolverOptions& options, Heartbeat heartbeat) {
  return std::make_unique<PetscSolver>(law, options, std::move(heartbeat));
}

}  // namespace tdtfit::solver
