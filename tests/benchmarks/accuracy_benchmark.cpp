// The fast solver's largest error over the default bounds, against itself at 200 times the accuracy.

#include <algorithm>
#include <random>
#include <string>

#include "benchmarks/figure.hpp"
#include "model/named_values.hpp"
#include "solver/solver.hpp"
#include "support/specimens.hpp"

namespace {

using namespace tdtfit;
using testing::log_uniform;

enum class Loading { one_rate, program, uniaxial };

Experiment random_experiment(std::mt19937_64& random, Loading loading, bool tube) {
  Experiment experiment = testing::paper_wire(log_uniform(random, 8e-6, 1e-2));
  experiment.temperature = log_uniform(random, 77, 900);
  if (tube) experiment.inner_radius = experiment.radius * log_uniform(random, 0.05, 0.95);
  if (loading == Loading::uniaxial) experiment.kind = TestKind::uniaxial;
  const double end = log_uniform(random, 1e-3, 4) / model::strain_per_load(experiment);
  const double rate = log_uniform(random, 1e-4, 1e3) / model::strain_per_load(experiment);
  experiment.program = {{end, rate}};
  if (loading != Loading::one_rate) {
    experiment.program.insert(experiment.program.end(),
                              {{1.5 * end, rate * log_uniform(random, 0.01, 100)}, {-end, rate}});
  }
  return experiment;
}

void measure(const std::string& name, Loading loading, int cases) {
  const auto solver = solver::make_solver();
  const auto reference = solver::make_solver({.accuracy = stated_accuracy / 200});
  std::mt19937_64 random(1);
  double largest = 0;
  int unconverged = 0;
  for (int solved = 0; solved < cases;) {
    model::Values parameters = model::values_of(testing::random_parameters(random));
    Experiment experiment = random_experiment(random, loading, solved % 4 == 3);
    // Two cases in three have the optional terms, and half of those are adiabatic.
    for (std::size_t row = parameter_count; row < parameters.size() && solved % 3 > 0; ++row) {
      parameters[row] = log_uniform(random, model::tdt_info()[row].min, model::tdt_info()[row].max);
    }
    if (solved % 3 == 2) experiment = testing::adiabatic(experiment);
    const auto points = testing::points_along(experiment, solved % 5 == 0 ? 2 : 40, 4);
    const auto solution = solver->solve(experiment, parameters, points);
    if (!solution && solution.failure().kind == Failure::Kind::not_converged) ++unconverged;
    const auto exact = solution ? reference->solve(experiment, parameters, points) : solution;
    if (!exact) continue;
    largest = std::max(largest, testing::error_over_peak(solution->response, exact->response));
    ++solved;
  }
  benchmarks::print_figure(fmt::format("Fast solver, {} random {}: largest error / peak", cases, name), largest,
                           "<= 2e-5");
  benchmarks::print_figure("The same: solves that did not converge", unconverged);
}

}  // namespace

int main() {
  measure("bars and tubes", Loading::one_rate, 5000);
  measure("load programs", Loading::program, 1000);
  measure("uniaxial programs", Loading::uniaxial, 2000);
}
