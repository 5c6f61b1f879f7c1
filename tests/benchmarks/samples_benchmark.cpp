// How a fit scales with samples that each have their own rho_i and chi_i.

#include <algorithm>
#include <cmath>
#include <ctime>

#include "benchmarks/figure.hpp"
#include "problem/search_stage.hpp"
#include "problem/weights.hpp"
#include "support/synthetic.hpp"

namespace {

using namespace tdtfit;

/// The least of many CPU timings of an evaluation with derivatives, for each test.
double seconds_per_test(int samples) {
  problem::FitProblem problem(testing::clean_samples(samples), {});
  Eigen::VectorXd x(problem.dimension());
  for (int i = 0; i < x.size(); ++i) {
    const problem::Variable& variable = problem.variables()[i];
    x[i] = variable.place_of(paper_copper.items[variable.row]);
  }
  double least = HUGE_VAL;
  for (int repeat = 0; repeat < 50; ++repeat) {
    const std::clock_t start = std::clock();
    if (!problem.evaluate(x, search::Derivatives::yes)) return NAN;
    least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least / samples;
}

}  // namespace

int main() {
  using benchmarks::print_figure;
  const double five = seconds_per_test(5);
  print_figure("Time a test with derivatives, 20 samples over 5", seconds_per_test(20) / five, "<= 1.2");
  print_figure("Time a test with derivatives, 50 samples over 5", seconds_per_test(50) / five, "<= 1.2");

  const Study clean = testing::clean_samples(50);
  Study noisy = testing::with_noise(clean, 1);
  noisy.search.starts = 8;
  problem::FitProblem problem(noisy, {});
  parallel::InlineRunner runner;
  const problem::SearchOutcome outcome = problem::run_search(problem, runner);
  const double truth = testing::cost_of_truth(clean, noisy, problem::test_weights(noisy.tests));
  print_figure("Cost of the 50-sample fit over the true parameters'", outcome.candidates.at(0).cost / truth, "<= 1");
  print_figure("Starts of 8 that reach it",
               outcome.starts_reaching(outcome.candidates.at(0).cost, problem.cost_floor()));
}
