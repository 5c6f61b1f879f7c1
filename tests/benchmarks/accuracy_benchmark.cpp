// The fast solver's largest error over the default bounds, against itself at 200 times the accuracy.

#include <algorithm>
#include <cmath>
#include <random>
#include <string>
#include <vector>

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

/// The error of d response/d ln(parameter) in bars, whose slopes are taken at fewer radii than their torque.
void measure_derivatives(std::size_t cases) {
  const auto solver = solver::make_solver();
  const auto reference = solver::make_solver({.accuracy = stated_accuracy / 200});
  std::mt19937_64 random(1);
  std::vector<double> errors;
  while (errors.size() < cases) {
    const model::Values parameters = model::values_of(testing::random_parameters(random));
    const Experiment bar = random_experiment(random, Loading::one_rate, errors.size() % 4 == 3);
    const auto points = testing::points_along(bar, 40, 4);
    // A second leg has the reference take its slopes at every radius.
    Experiment with_second_leg = bar;
    with_second_leg.program.push_back({1.01 * bar.program[0].end, bar.program[0].rate});
    std::vector<LoadPoint> more_points = points;
    more_points.push_back({1, with_second_leg.program[1].end});
    const auto solution = solver->solve(bar, parameters, points, {.derivatives = true});
    const auto exact =
        solution ? reference->solve(with_second_leg, parameters, more_points, {.derivatives = true}) : solution;
    if (!exact) continue;
    double error = 0;
    for (std::size_t i = 0; i < solution->derivatives.size(); ++i) {
      error = std::max(error, std::abs(solution->derivatives[i] - exact->derivatives[i]));
    }
    errors.push_back(error / std::ranges::max(exact->response));
  }
  std::ranges::sort(errors);
  benchmarks::print_figure(fmt::format("Derivatives of {} random bars and tubes: median error / peak", cases),
                           errors[cases / 2]);
  benchmarks::print_figure("The same: the error that one in a hundred exceeds", errors[cases * 99 / 100]);
}

}  // namespace

int main() {
  measure("bars and tubes", Loading::one_rate, 5000);
  measure("load programs", Loading::program, 1000);
  measure("uniaxial programs", Loading::uniaxial, 2000);
  measure_derivatives(1000);
}
