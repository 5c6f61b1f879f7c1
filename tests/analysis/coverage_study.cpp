// How often the 95 % intervals hold the truth, over replicates of a synthetic study. See docs/uncertainty.md.
//
//     coverage_study bar|three|sparse|log|campaign constant|proportional CORRELATION REPLICATES

#include <fmt/format.h>

#include <cstdlib>
#include <string>
#include <vector>

#include "analysis/coverage.hpp"

namespace {

using namespace tdtfit;
using namespace tdtfit::testing;

void print(const std::string& name, const Coverage::Tally& tally) {
  fmt::print("{:22}{:8}{:10.1f}{:12}", name, tally.cases, 100.0 * tally.held / tally.cases, tally.determined);
  if (tally.determined > 0) {
    fmt::print("{:10.1f}{:16.2f}", 100.0 * tally.determined_and_held / tally.determined,
               50 * tally.width / tally.determined);
  }
  fmt::print("\n");
}

Study clean_study(const std::string& name) {
  if (name == "campaign") return clean_campaign();
  if (name == "log") return clean_log();
  if (name == "sparse") return {.tests = {clean_test("bar", paper_bar(), paper_copper, 25)}};
  if (name == "three") return with_only(clean_bar(), {Parameter::s, Parameter::K_rho, Parameter::K});
  return clean_bar();
}

}  // namespace

int main(int count, char** words) {
  const std::vector<std::string> arguments(words + 1, words + count);
  if (arguments.size() != 4) {
    fmt::print(stderr,
               "usage: coverage_study bar|three|sparse|log|campaign constant|proportional CORRELATION REPLICATES\n");
    return 2;
  }
  const Study clean = clean_study(arguments[0]);
  const Noise noise{.correlation = std::stod(arguments[2])};
  Coverage coverage(clean);
  for (int seed = 1; seed <= std::stoi(arguments[3]); ++seed) {
    const bool proportional = arguments[1] == "proportional";
    const Study noisy = proportional ? with_proportional_noise(clean, seed, noise) : with_noise(clean, seed, noise);
    coverage.add(fit_and_assess(arguments[0] == "log" ? as_read(noisy) : noisy));
  }
  fmt::print("{:22}{:>8}{:>10}{:>12}{:>10}{:>16}\n", "", "cases", "held, %", "determined", "held, %", "half-width, %");
  for (const auto& [name, tally] : coverage.tallies) print(name, tally);
  print("all", coverage.all);
}
