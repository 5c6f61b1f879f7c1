#include "analysis/compare/compare.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/compare/quantities.hpp"
#include "analysis/compare/refit.hpp"
#include "problem/weights.hpp"

namespace tdtfit::analysis {
namespace {

/// Corrects the p-values as members of a family of this size.
std::vector<JointTest> corrected(std::vector<JointTest> tests, std::size_t family) {
  std::vector<double> p_values(family, 1);
  for (std::size_t i = 0; i < tests.size(); ++i) p_values[i] = tests[i].unadjusted_p;
  p_values = holm(p_values);
  for (std::size_t i = 0; i < tests.size(); ++i) {
    // A refit that may have missed its minimum is no evidence.
    tests[i].inconclusive = p_values[i] < significance && !tests[i].minimum_is_sure;
    tests[i].p_value = tests[i].inconclusive ? 1 : p_values[i];
  }
  return tests;
}

Verdict judge(const JointTest& test, Verdict if_it_fits, Verdict if_it_fails, Verdict if_unsure) {
  if (test.inconclusive) return if_unsure;
  return test.p_value < significance ? if_it_fails : if_it_fits;
}

std::vector<PairComparison> compare_pairs(const std::vector<Subject>& subjects, parallel::TaskRunner& runner) {
  std::vector<RunPair> all;
  for (std::size_t a = 0; a < subjects.size(); ++a) {
    for (std::size_t b = a + 1; b < subjects.size(); ++b) all.emplace_back(a, b);
  }
  std::vector<PairComparison> pairs;
  std::vector<RunPair> different;
  for (const JointTest& test : corrected(test_jointly(subjects, all, Hypothesis::one_set, runner), all.size())) {
    const auto [a, b] = all[pairs.size()];
    pairs.push_back({a, b, judge(test, Verdict::same, Verdict::unexplained, Verdict::inconclusive), test});
    if (pairs.back().different()) different.emplace_back(a, b);
  }

  const auto tests = corrected(test_jointly(subjects, different, Hypothesis::one_material, runner), all.size());
  auto next = tests.begin();
  for (PairComparison& pair : pairs) {
    if (!pair.different()) continue;
    pair.one_material = *next++;
    pair.verdict = judge(*pair.one_material, Verdict::initial_state, Verdict::material, Verdict::unexplained);
  }
  return pairs;
}

/// The RMS residual over the peak, with each test counting the same.
double misfit(solver::Solver& solver, const std::vector<Test>& tests, const std::vector<Parameters>& parameters) {
  double sum = 0;
  for (std::size_t index = 0; index < tests.size(); ++index) {
    const Test& test = tests[index];
    const auto solution = solver.solve(test.experiment, parameters[index], test.points);
    if (!solution) return std::numeric_limits<double>::quiet_NaN();
    double squares = 0;
    for (std::size_t i = 0; i < test.measured.size(); ++i)
      squares += std::pow(solution->response[i] - test.measured[i], 2);
    sum += squares / (static_cast<double>(test.measured.size()) * std::pow(problem::peak_response(test), 2));
  }
  return std::sqrt(sum / static_cast<double>(tests.size()));
}

std::vector<std::vector<double>> cross_predict(const std::vector<Subject>& subjects, parallel::TaskRunner& runner) {
  const auto predict_all = [&](std::size_t source, const parallel::Numbers& /*input*/) {
    const auto solver = solver::make_solver({}, [&] { runner.heartbeat(); });
    const Parameters typical = typical_of(subjects[source].optimum);
    parallel::Numbers row;
    for (const Subject& target : subjects) {
      const bool own = &target == &subjects[source];
      row.push_back(
          misfit(*solver, target.study.tests, own ? target.optimum : std::vector(target.optimum.size(), typical)));
    }
    return row;
  };
  return runner.run("compare/predict", std::vector<parallel::Numbers>(subjects.size()), predict_all);
}

bool share_data(const Subject& a, const Subject& b) {
  return std::ranges::any_of(a.study.tests, [&](const Test& test) {
    return std::ranges::find(b.study.tests, test.measured, &Test::measured) != b.study.tests.end();
  });
}

bool differ_in_constants(const Subject& a, const Subject& b) {
  const Experiment& first = a.study.tests.front().experiment;
  const Experiment& second = b.study.tests.front().experiment;
  return first.shear_modulus != second.shear_modulus || first.burgers_vector != second.burgers_vector;
}

std::vector<std::string> warnings_about(const std::vector<Run>& runs, const std::vector<Subject>& subjects,
                                        const Comparison& comparison) {
  std::vector<std::string> warnings;
  const auto warn_of_runs = [&](const auto& applies, std::string_view text) {
    std::string list;
    for (std::size_t i = 0; i < runs.size(); ++i) {
      if (applies(*runs[i].result, subjects[i])) list += (list.empty() ? "" : ", ") + comparison.names[i];
    }
    if (!list.empty()) warnings.push_back(fmt::format("{}: {}", list, text));
  };
  warn_of_runs([](const Result& result, const Subject&) { return !result.complete; },
               "unfinished, so this comparison is partial. Resume and compare again.");
  warn_of_runs([](const Result& result, const Subject&) { return result.complete && !result.assessed; },
               "fitted without intervals, so only the joint refits and the predictions compare them.");
  warn_of_runs(
      [](const Result& result, const Subject&) {
        return std::ranges::any_of(result.tests, [](const TestResult& t) { return t.noise && t.noise->systematic; });
      },
      "the misfit is systematic. It is treated as correlated noise, so the p-values are approximate.");
  warn_of_runs(
      [](const Result&, const Subject& subject) {
        return std::ranges::any_of(subject.study.parameters.items, &ParameterSetting::per_sample);
      },
      "per-sample parameters stay per sample in the joint refits, which test only the shared ones.");

  const auto warn_of_pairs = [&](const auto& applies, std::string_view text) {
    const auto of_pair = [&](const PairComparison& pair) { return applies(subjects[pair.a], subjects[pair.b]); };
    const auto first = std::ranges::find_if(comparison.pairs, of_pair);
    if (first == comparison.pairs.end()) return;
    const auto others = std::ranges::count_if(comparison.pairs, of_pair) - 1;
    warnings.push_back(fmt::format("{} and {}{} {}", comparison.names[first->a], comparison.names[first->b],
                                   others > 0 ? fmt::format(", like {} more of the pairs,", others) : "", text));
  };
  warn_of_pairs(share_data, "have data in common, so their agreement is no evidence.");
  warn_of_pairs([](const Subject& a, const Subject& b) { return fix_differently(a.study, b.study); },
                "fix parameters differently. The refits may take any value from the one study's to the other's.");
  warn_of_pairs(differ_in_constants,
                "have different shear moduli or Burgers vectors. Each test keeps its own, so the refits compare only "
                "the nine parameters.");
  return warnings;
}

}  // namespace

Comparison compare(const std::vector<Run>& runs, const std::vector<std::string>& names, parallel::TaskRunner& runner) {
  const std::vector<Subject> subjects = prepare_subjects(runs, names, runner);
  Comparison comparison{.names = names, .pairs = compare_pairs(subjects, runner)};
  comparison.quantities = compare_quantities(runs, comparison.pairs);
  comparison.predictions = cross_predict(subjects, runner);
  comparison.warnings = warnings_about(runs, subjects, comparison);
  return comparison;
}

}  // namespace tdtfit::analysis
