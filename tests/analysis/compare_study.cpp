// How often `compare` finds a difference, on pairs of synthetic curves. The figures are in docs/comparing.md.
//   cmake --build build --target compare_study && build/tests/analysis/compare_study [PAIRS [PART OF A CASE'S NAME]]

#include <fmt/format.h>

#include <cstdio>
#include <map>
#include <utility>

#include "analysis/compare_support.hpp"

namespace tdtfit::testing {
namespace {

struct Case {
  std::string_view name;
  Study second;  ///< The first is the paper's bar.
  Noise noise;
  Scatter scatter = Scatter::constant;
};

Study hot_thin_bar() {
  Experiment bar = paper_bar();
  bar.temperature = 450;
  bar.radius /= 2;
  return {.tests = {clean_test("bar", bar, paper_copper, 60)}};
}

void run_study(int pairs, std::string_view wanted) {
  const Noise independent;
  const Noise correlated{.correlation = 0.8};
  const std::vector<Case> cases{
      {"same, independent", clean_bar(), independent},
      {"same, lag-one 0.8", clean_bar(), correlated},
      {"same, lag-one 0.95", clean_bar(), {.correlation = 0.95}},
      {"same, proportional, lag-one 0.8", clean_bar(), correlated, Scatter::proportional},
      {"same, other test, independent", hot_thin_bar(), independent},
      {"same, other test, lag-one 0.8", hot_thin_bar(), correlated},
      {"K_rho +10 %, independent", clean_bar(copper_with(Parameter::K_rho, 1.1)), independent},
      {"K_rho +10 %, lag-one 0.8", clean_bar(copper_with(Parameter::K_rho, 1.1)), correlated},
      {"K_rho +2 %, independent", clean_bar(copper_with(Parameter::K_rho, 1.02)), independent},
      {"rho_i doubled, independent", clean_bar(copper_with(Parameter::rho_i, 2)), independent},
  };
  fmt::print("{:34}{:>7}{:>11}{:>15}{:>10}{:>14}\n", "case", "pairs", "different", "initial state", "material",
             "inconclusive");
  const Study first = clean_bar();
  std::uint64_t next_seed = 1;
  for (const Case& one : cases) {
    const std::uint64_t first_seed = std::exchange(next_seed, next_seed + pairs);
    if (one.name.find(wanted) == std::string_view::npos) continue;
    std::map<Verdict, int> count;
    for (int pair = 0; pair < pairs; ++pair)
      ++count[compare_replicates(first, one.second, first_seed + pair, one.noise, one.scatter).verdict];
    fmt::print("{:34}{:7}{:11}{:15}{:10}{:14}\n", one.name, pairs,
               pairs - count[Verdict::same] - count[Verdict::inconclusive], count[Verdict::initial_state],
               count[Verdict::material], count[Verdict::inconclusive]);
    std::fflush(stdout);
  }
}

}  // namespace
}  // namespace tdtfit::testing

int main(int argc, char** argv) {
  tdtfit::testing::run_study(argc > 1 ? std::stoi(argv[1]) : 200, argc > 2 ? argv[2] : "");
}
