#include "report/predictions.hpp"

#include <fmt/format.h>

#include "report/numbers.hpp"

namespace tdtfit::report {
namespace {

/// More draws without a solution than one tail of a band holds could move its edge anywhere.
constexpr double one_tail = 0.025;

std::string prediction_warning(const analysis::PredictionFinding& finding, const Result& result) {
  using enum analysis::PredictionFinding::Kind;
  const TestResult& test = result.tests[finding.test];
  if (finding.kind == no_end) {
    return fmt::format("Test {} cannot be predicted: it has a rate but no end. Give it a `program` or `data`.",
                       test.name);
  }
  const std::string fault = finding.kind == outside_band
                                ? fmt::format("lies up to {} outside its 95 % band", percent(finding.departure))
                                : fmt::format("has no solution for it ({})", finding.failure);
  if (test.from_plausible_set) {
    return fmt::format("Test {} is predicted with the plausible set, since the best fit {}.", test.name, fault);
  }
  return fmt::format("Test {} {}: the best fit {}, and {}.", test.name,
                     finding.kind == outside_band ? "has a doubtful prediction" : "cannot be predicted", fault,
                     result.sampling ? "the plausible set has no solution" : "the run has no plausible set yet");
}

}  // namespace

void warn_of_predictions(const std::vector<analysis::PredictionFinding>& findings, Result& result) {
  for (const auto& finding : findings) result.warnings.push_back(prediction_warning(finding, result));
  for (const TestResult& test : result.tests) {
    const std::optional<std::string> caveat = band_caveat(test.curve.unsolved, !test.curve.lower.empty());
    if (caveat) result.warnings.push_back(fmt::format("For test {}, {}.", test.name, *caveat));
  }
}

std::optional<std::string> band_caveat(double unsolved, bool has_band) {
  if (unsolved <= one_tail) return std::nullopt;
  return fmt::format("{:.0f} % of the draws have no solution, so {}", 100 * unsolved,
                     has_band ? "the band may be too narrow" : "there is no band");
}

}  // namespace tdtfit::report
