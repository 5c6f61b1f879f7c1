// How well `suggest` forecasts, for truths that are drawn from the default priors. It prints each forecast, and then
// the table in docs/validation.md.
//
//     suggest_study [TRUTHS [FIRST_SEED]]

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "analysis/forecasts.hpp"

namespace tdtfit::testing {
namespace {

constexpr double tolerance = 1.5;

struct Count {
  int cases = 0;
  int close = 0;
  int in_range = 0;
};

struct Tally {
  int truths = 0;
  int all_kept = 0;
  std::map<std::string, Count> promised;
  std::map<std::string, Count> not_promised;

  void add(const std::vector<Followed>& forecasts) {
    ++truths;
    const auto is_fine = [](const Followed& one) { return !one.promised || one.within(tolerance); };
    all_kept += !forecasts.empty() && std::ranges::all_of(forecasts, is_fine) ? 1 : 0;
    for (const Followed& one : forecasts) {
      if (!one.narrows) continue;
      fmt::print(" {}{} {:.2f}/{:.2f}/{:.2f}", one.name, one.promised ? "*" : "", one.before, one.forecast,
                 one.outcome);
      Count& count = (one.promised ? promised : not_promised)[one.name];
      ++count.cases;
      count.close += one.within(tolerance) ? 1 : 0;
      count.in_range += one.in_range ? 1 : 0;
    }
    fmt::print("\n");
  }

  void print_row(std::string_view title) const {
    fmt::print("| {} | {} of {} |", title, all_kept, truths);
    for (const auto& [name, count] : promised) fmt::print(" `{}` {} of {}", name, count.close, count.cases);
    fmt::print(" |");
    for (const auto& [name, count] : not_promised) {
      fmt::print(" `{}` {} ({}) of {}", name, count.close, count.in_range, count.cases);
    }
    fmt::print(" |\n");
  }
};

void study(int truths, int first_seed) {
  Tally any;
  Tally same;
  fmt::print("Logarithmic widths before/forecast/outcome. A star marks a promise.\n");
  for (int seed = first_seed; seed < first_seed + truths; ++seed) {
    const Parameters truth = truth_from_prior(seed);
    const Run before = sampled_run(specimens_of({.clean = clean_bar(truth)}, seed));
    fmt::print("{} any ", seed);
    any.add(follow_suggestion(before, truth, {}, seed));
    fmt::print("{} same", seed);
    same.add(follow_suggestion(before, truth, same_bar(), seed));
    std::fflush(stdout);
  }
  any.print_row("The default limits");
  same.print_row("Only the same bar");
}

}  // namespace
}  // namespace tdtfit::testing

int main(int count, char** words) {
  const std::vector<std::string> arguments(words + 1, words + count);
  tdtfit::testing::study(arguments.empty() ? 20 : std::stoi(arguments[0]),
                         arguments.size() > 1 ? std::stoi(arguments[1]) : 1);
}
