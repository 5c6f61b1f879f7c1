// How often `compare` is right about synthetic samples. It prints the table in docs/validation.md.
//
//     compare_study [PAIRS [ROW]]

#include <fmt/format.h>

#include <string>
#include <vector>

#include "analysis/samples.hpp"
#include "sampling/statistics.hpp"

namespace tdtfit::testing {
namespace {

struct Case {
  std::string title;
  Lot a;
  Lot b;
  std::optional<double> stated_scatter{};
  std::optional<Parameter> changed{};
  double factor = 1;
};

Case with_change(Parameter parameter, double factor) {
  return {.title = fmt::format("`{}` × {}", parameter_table[parameter].name, factor),
          .b = {.clean = clean_bar(copper_with(parameter, factor))},
          .changed = parameter,
          .factor = factor};
}

Study hot_rod() {
  Experiment rod = paper_bar();
  rod.temperature = 450;
  rod.radius /= 2;
  return {.tests = {clean_test("rod", rod, paper_copper, 60)}};
}

std::vector<Case> cases() {
  const Lot three{.replicates = 3};
  const Lot exact{.scatter = 0};
  const Lot drifting{.noise = {.correlation = 0.8}};
  const Lot scattered{.replicates = 3, .scatter = 0.06};
  return {{"Equal", {}, {}},
          {"Equal, three replicates", three, three},
          {"8 % stronger, three replicates", three, {.replicates = 3, .strength = 1.08}},
          with_change(Parameter::rho_i, 4),
          with_change(Parameter::K_rho, 1.3),
          with_change(Parameter::K, 0.5),
          {"Equal, `--scatter 2%`", {}, {}, 0.02},
          {"Equal, no scatter, `--scatter 0%`", exact, exact, 0},
          {"Equal, noise with a lag-one correlation of 0.8", drifting, drifting},
          {"Equal, half the radius at 450 K", {}, {.clean = hot_rod()}},
          {"Equal, three replicates with 6 % scatter", scattered, scattered}};
}

void print_row(const Case& one, int pairs) {
  int different = 0;
  int held = 0;
  std::vector<double> half_widths;
  for (int seed = 0; seed < pairs; ++seed) {
    const PairComparison pair = compare_lots(one.a, one.b, seed, one.stated_scatter);
    different += pair.different() ? 1 : 0;
    const auto ratio = one.changed ? sole_ratio(pair, *one.changed) : std::nullopt;
    if (!ratio) continue;
    held += ratio->lower <= one.factor && one.factor <= ratio->upper ? 1 : 0;
    half_widths.push_back(50 * std::log(ratio->upper / ratio->lower));
  }
  fmt::print("| {} | {:.1f} % |", one.title, 100.0 * different / pairs);
  if (const auto listed = static_cast<double>(half_widths.size()); listed > 0) {
    fmt::print(" {:.1f} % | {:.1f} % | ±{:.0f} % |\n", 100 * listed / pairs, 100 * held / listed,
               sampling::quantile(half_widths, 0.5));
  } else {
    fmt::print(" | | |\n");
  }
}

}  // namespace
}  // namespace tdtfit::testing

int main(int count, char** words) {
  const std::vector<std::string> arguments(words + 1, words + count);
  const auto cases = tdtfit::testing::cases();
  for (std::size_t row = 1; row <= cases.size(); ++row) {
    if (arguments.size() > 1 && std::stoul(arguments[1]) != row) continue;
    tdtfit::testing::print_row(cases[row - 1], arguments.empty() ? 200 : std::stoi(arguments[0]));
  }
}
