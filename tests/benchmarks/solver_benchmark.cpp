// The solvers against SUNDIALS IDA, at matched accuracy. One IDA solve of the paper's bar at 200 angles is the unit.

#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ctime>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

#include "benchmarks/figure.hpp"
#include "benchmarks/ida_peer.hpp"
#include "model/named_values.hpp"
#include "solver/solver.hpp"
#include "support/reference.hpp"
#include "support/specimens.hpp"

namespace tdtfit::benchmarks {
namespace {

using namespace tdtfit::testing;

constexpr int angle_count = 200;

/// Keeps the least processor time of each benchmark, which other work on the machine disturbs least.
class Times : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context&) override { return true; }
  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      const double seconds = run.cpu_accumulated_time / static_cast<double>(run.iterations);
      double& least = seconds_.try_emplace(run.run_name.function_name, seconds).first->second;
      least = std::min(least, seconds);
    }
  }
  double operator[](const std::string& name) const { return seconds_.at(name); }

 private:
  std::map<std::string, double> seconds_;
};

void add(const std::string& name, const std::function<void()>& work, std::int64_t disabled_targets = 0) {
  const auto loop = [=](benchmark::State& state) {
    hwy::DisableTargets(disabled_targets);
    work();
    while (state.KeepRunning()) work();
  };
  benchmark::RegisterBenchmark(name.c_str(), loop)->MinTime(0.05)->Repetitions(5);
}

/// The quickest of 32 set-ups that meets the accuracy against the reference for the paper's scheme.
IdaSettings best_ida_settings() {
  const Columns reference = read_reference("bar");
  IdaSettings best;
  double least = std::numeric_limits<double>::infinity();
  double best_error = 0;
  for (const double tolerance : {2e-4, 1e-4, 5e-5, 3e-5, 2e-5, 1e-5, 5e-6, 3e-6}) {
    for (const IdaSettings settings : {IdaSettings{tolerance, 3, false}, IdaSettings{tolerance, 4, false},
                                       IdaSettings{tolerance, 5, false}, IdaSettings{tolerance, 5, true}}) {
      const std::clock_t start = std::clock();
      const auto torque = solve_with_ida(paper_bar(), paper_copper, reference_points(reference), settings);
      const auto time = static_cast<double>(std::clock() - start);
      if (!torque || time >= least) continue;
      const double error = error_over_peak(*torque, reference.at("torque_paper_scheme_Nm"));
      if (error <= stated_accuracy) std::tie(best, least, best_error) = std::tuple(settings, time, error);
    }
  }
  if (best.tolerance == 0) throw std::runtime_error("IDA met the accuracy in no set-up");
  print_figure("IDA: relative tolerance of its best set-up", best.tolerance);
  print_figure("IDA: error / peak", best_error, "<= 2e-5");
  return best;
}

void print_error(const std::string& what, SolverKind kind, const std::string& name, const Experiment& experiment) {
  const Columns reference = read_reference(name);
  const auto solution =
      solver::make_solver({.kind = kind})->solve(experiment, paper_copper, reference_points(reference));
  print_figure(what + ": error / peak", error_over_peak(solution->response, reference.at("torque_Nm")), "<= 2e-5");
}

std::function<void()> solving(const SolverOptions& options, const Experiment& experiment, Extras extras = {},
                              const Terms& terms = {}, std::size_t tests = 1) {
  // Made at the first call, since a solver keeps the instruction set that it was made for.
  const auto made = std::make_shared<std::unique_ptr<solver::Solver>>();
  const auto points = points_along(experiment, angle_count / static_cast<int>(experiment.program.size()));
  return [=, values = model::values_of(paper_copper, terms)] {
    if (!*made) *made = solver::make_solver(options);
    const std::vector<solver::Case> cases(tests, {experiment, values, points});
    if (!(*made)->solve_all(cases, extras)) throw std::runtime_error("a solve failed");
  };
}

/// The best instruction set of this processor, and AVX2 if that is another. Each with the targets to turn off for it.
std::map<std::string, std::int64_t> instruction_sets() {
  hwy::DisableTargets(0);  // The last benchmark may have left some off.
  std::map<std::string, std::int64_t> sets = {{std::string(solver::simd_target()), 0}};
  if (sets.contains("AVX-512")) sets["AVX2"] = HWY_AVX2 - 1;
  return sets;
}

void add_benchmarks() {
  add("IDA", [settings = best_ida_settings(), points = points_along(paper_bar(), angle_count)] {
    if (!solve_with_ida(paper_bar(), paper_copper, points, settings)) throw std::runtime_error("IDA failed");
  });
  Experiment reversal = paper_bar();
  reversal.program.push_back({0, reversal.program[0].rate});
  Experiment jump = paper_bar();
  jump.program = {{jump.program[0].end / 2, jump.program[0].rate}, {jump.program[0].end, 100 * jump.program[0].rate}};
  Experiment point = paper_bar();
  point.kind = TestKind::uniaxial;
  point.program = {{0.5, 1e-2}};
  const Terms terms = {{"tau_a", 1e-3}, {"mu_slope", 0.5}};
  for (const auto& [set, disabled] : instruction_sets()) {
    add("reversal " + set, solving({}, reversal), disabled);
    add("jump " + set, solving({}, jump), disabled);
    add("terms " + set, solving({}, adiabatic(paper_bar()), {}, terms), disabled);
    add("terms derivatives " + set, solving({}, adiabatic(paper_bar()), {.derivatives = true}, terms), disabled);
    add("point " + set, solving({}, point, {.derivatives = true}), disabled);
    add("points " + set, solving({}, point, {.derivatives = true}, {}, 8), disabled);
    add("bar " + set, solving({}, paper_bar()), disabled);
    add("wire " + set, solving({}, paper_wire(25e-6)), disabled);
    add("derivatives " + set, solving({}, paper_bar(), {.derivatives = true}), disabled);
    add("BDF " + set, solving({.kind = SolverKind::bdf}, paper_bar()), disabled);
  }
  add("BDF 1000", solving({.kind = SolverKind::bdf}, paper_bar()));
  add("BDF 10000", solving({.kind = SolverKind::bdf, .nodes = 10'000}, paper_bar()));
  add("BDF terms", solving({.kind = SolverKind::bdf}, adiabatic(paper_bar()), {}, terms));
  add("ARKIMEX", solving({.kind = SolverKind::arkimex}, paper_bar()));
}

void print_ratios(const Times& time) {
  const double ida = time["IDA"];
  print_figure("IDA: seconds", ida);
  for (const auto& [set, disabled] : instruction_sets()) {
    print_figure("Fast solve, bar, " + set + ": times quicker than IDA", ida / time["bar " + set], ">= 3500");
    print_figure("Fast solve, 25 um wire, " + set + ": times quicker than IDA", ida / time["wire " + set], ">= 1000");
    print_figure("Fast solve with nine derivatives, " + set + ": plain solves",
                 time["derivatives " + set] / time["bar " + set], "<= 3");
    print_figure("Fast solve with a reversal, " + set + ": plain solves", time["reversal " + set] / time["bar " + set],
                 "<= 5");
    print_figure("Fast solve with a rate jump, " + set + ": plain solves", time["jump " + set] / time["bar " + set],
                 "<= 5");
    print_figure("Fast solve with all terms, " + set + ": plain solves", time["terms " + set] / time["bar " + set],
                 "<= 2");
    print_figure("The same with derivatives: solves with nine derivatives",
                 time["terms derivatives " + set] / time["derivatives " + set], "<= 2");
    print_figure("Uniaxial solve with derivatives, " + set + ": times quicker than IDA", ida / time["point " + set]);
    print_figure("Eight of them at once: times as long as one", time["points " + set] / time["point " + set]);
    print_figure("PETSc BDF, n = 1000, " + set + ": times quicker than IDA", ida / time["BDF " + set], ">= 7");
  }
  print_figure("PETSc BDF with all terms: solves without", time["BDF terms"] / time["BDF 1000"]);
  print_figure("PETSc ARKIMEX, n = 1000: times quicker than IDA", ida / time["ARKIMEX"]);
  print_figure("PETSc BDF: exponent of n, from 1000 to 10,000", std::log10(time["BDF 10000"] / time["BDF 1000"]),
               "<= 1.1");
}

}  // namespace
}  // namespace tdtfit::benchmarks

int main(int argc, char** argv) {
  using namespace tdtfit;
  using namespace tdtfit::benchmarks;
  // Repetitions are shuffled, so that a slow spell of the machine falls on all alike.
  std::string shuffle = "--benchmark_enable_random_interleaving=true";
  std::vector<char*> words(argv, argv + argc);
  words.push_back(shuffle.data());
  int count = argc + 1;
  benchmark::Initialize(&count, words.data());

  print_error("Fast solve, bar", SolverKind::fast, "bar", paper_bar());
  print_error("Fast solve, 25 um wire", SolverKind::fast, "wire-25um", paper_wire(25e-6));
  print_error("PETSc BDF", SolverKind::bdf, "bar", paper_bar());
  print_error("PETSc ARKIMEX", SolverKind::arkimex, "bar", paper_bar());
  add_benchmarks();
  Times times;
  benchmark::RunSpecifiedBenchmarks(&times);
  print_ratios(times);
}
