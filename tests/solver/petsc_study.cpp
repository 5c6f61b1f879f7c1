// petsc_study [CASES [FIRST_SEED]]: BDF and ARKIMEX against the fast solver, on the cases of mixed_cases.hpp.
// The exit code is 1 if either fails on a case, or misses the stated accuracy.

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <string>

#include "solver/mixed_cases.hpp"

int main(int count, char** words) {
  using namespace tdtfit;
  const std::uint64_t cases = count > 1 ? std::stoull(words[1]) : 200;
  const std::uint64_t first = count > 2 ? std::stoull(words[2]) : 0;
  bool all_met = true;
  for (const SolverKind kind : {SolverKind::bdf, SolverKind::arkimex}) {
    const auto solver = solver::make_solver({.kind = kind});
    std::uint64_t met = 0;
    double largest = 0;
    for (std::uint64_t seed = first; seed < first + cases; ++seed) {
      const testing::MixedCase drawn = testing::mixed_case(seed);
      const auto solution = solver->solve(drawn.experiment, drawn.values, drawn.points);
      if (!solution) {
        fmt::print("seed {}: {}\n", seed, solution.failure().message);
        continue;
      }
      const double error = testing::error_over_peak(solution->response, drawn.expected);
      largest = std::max(largest, error);
      if (error <= stated_accuracy) {
        ++met;
      } else {
        fmt::print("seed {}: off by {:.1e} of the peak\n", seed, error);
      }
    }
    fmt::print("{}: {} of {} within {:.0e} of the peak, and the largest error is {:.1e}\n", solver::name_of(kind), met,
               cases, stated_accuracy, largest);
    all_met = all_met && met == cases;
  }
  return all_met ? 0 : 1;
}
