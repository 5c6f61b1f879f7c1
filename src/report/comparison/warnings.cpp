#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "analysis/compare/quantities.hpp"
#include "report/comparison/documents.hpp"
#include "report/doubts.hpp"
#include "report/numbers.hpp"

namespace tdtfit::report {
namespace {

bool share_data(const Study& a, const Study& b) {
  return std::ranges::any_of(a.tests, [&](const Test& test) {
    return !test.measured.empty() && std::ranges::find(b.tests, test.measured, &Test::measured) != b.tests.end();
  });
}

bool differ_in_constants(const Study& a, const Study& b) {
  const Experiment& first = a.tests.front().experiment;
  const Experiment& second = b.tests.front().experiment;
  return first.shear_modulus != second.shear_modulus || first.burgers_vector != second.burgers_vector;
}

bool has_several_values(const Result& result) {
  const auto all = result.all_parameters();
  return std::ranges::adjacent_find(all, {}, &ParameterResult::name) != all.end();
}

}  // namespace

std::vector<std::string> comparison_warnings(const std::vector<Run>& runs, const Comparison& comparison) {
  std::vector<std::vector<Doubt>> doubts;
  doubts.reserve(runs.size());
  for (const Run& run : runs) doubts.push_back(run.result.value().doubts);
  std::vector<std::string> warnings = warnings_of_runs(comparison.names, doubts);
  const auto warn_of_runs = [&](const std::function<bool(const Result&, std::size_t)>& applies, std::string_view text) {
    std::vector<std::string> names;
    for (std::size_t i = 0; i < runs.size(); ++i) {
      if (applies(runs[i].result.value(), i)) names.push_back(comparison.names[i]);
    }
    if (!names.empty()) warnings.push_back(fmt::format("{}: {}", list_in_words(names), text));
  };
  warn_of_runs(
      [&](const Result& result, std::size_t run) {
        const SampleScatter& used = comparison.scatters[run];
        return used.basis == SampleScatter::Basis::stated && used.value > 0 && used.specimens > 1 && result.specimens &&
               result.specimens->lower > used.value;
      },
      "the specimens scatter more than was stated, so a difference may be chance. Leave out --scatter.");
  warn_of_runs([](const Result& result, std::size_t) { return has_several_values(result); },
               "per-sample parameters stay per sample in the joint refits, which test only the shared ones.");

  const auto warn_of_pairs = [&](bool (*applies)(const Study&, const Study&), std::string_view text) {
    const auto of_pair = [&](const PairComparison& pair) { return applies(runs[pair.a].study, runs[pair.b].study); };
    const auto first = std::ranges::find_if(comparison.pairs, of_pair);
    if (first == comparison.pairs.end()) return;
    const auto others = std::ranges::count_if(comparison.pairs, of_pair) - 1;
    warnings.push_back(fmt::format("{} and {}{} {}", comparison.names[first->a], comparison.names[first->b],
                                   others > 0 ? fmt::format(", like {} more of the pairs,", others) : "", text));
  };
  warn_of_pairs(share_data, "have data in common, so their agreement is no evidence.");
  warn_of_pairs(analysis::fix_differently,
                "fix parameters differently. The refits may take any value from the one study's to the other's.");
  warn_of_pairs(differ_in_constants,
                "have different shear moduli or Burgers vectors. Each test keeps its own, and its parameters are "
                "relative to them.");
  return warnings;
}

}  // namespace tdtfit::report
