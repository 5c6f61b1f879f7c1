#include "report/quality_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>

#include "analysis/quality.hpp"
#include "report/numbers.hpp"

namespace tdtfit::report {
namespace {

std::string_view cause_in_words(analysis::PoorFitCause cause, TestKind kind) {
  using enum analysis::PoorFitCause;
  switch (cause) {
    case too_stiff:
      return "the data rise faster than an elastic specimen could. Check the units, the modulus and the specimen's "
             "size";
    case too_soft:
      return "the elastic part is far too soft. Check the units and the specimen's size, or set `compliance`";
    case opposite_signs:
      return "the response runs against the load. Check the columns and their signs";
    case reversal:
      return kind == TestKind::uniaxial
                 ? "the load reverses, and the uniaxial model has no Bauschinger effect. Fit the first loading alone, "
                   "with `range` or `rows`"
                 : "the load reverses, and the model has a Bauschinger effect only through the back stress of thin "
                   "wires. Fit the first loading alone, with `range` or `rows`";
    case falling_curve:
      return "the curve falls far below its peak, as after a neck or a fracture. End it before that, with `range`";
    case tests_disagree:
      return "its shape fits, but not at the level that the other tests ask for. Check its units, temperature and "
             "rate, "
             "or give it a sample and parameters of its own";
    case held_parameters:
      return "the parameters that the study fixes do not suit this material. Free them";
    case unknown:
      break;
  }
  return "the model cannot make this shape within its bounds. Look at the curve with `tdtfit inspect`, and check the "
         "columns, the units and the bounds";
}

std::string cause_for(const Study& study, const Result& result, std::size_t test) {
  return std::string(cause_in_words(analysis::likely_cause(study, result, test), study.tests[test].experiment.kind));
}

/// The fitted tests, the worst first.
std::vector<std::size_t> worst_first(const Study& study, const auto& misfit_of) {
  std::vector<std::size_t> tests;
  for (std::size_t i = 0; i < study.tests.size(); ++i) {
    if (study.tests[i].fitted()) tests.push_back(i);
  }
  std::ranges::stable_sort(tests, std::greater<>(), misfit_of);
  return tests;
}

}  // namespace

std::string quality_sentence(const Study& study, const Result& result) {
  const double misfit = analysis::misfit_of(study, result);
  const Quality quality = analysis::grade(misfit);
  const bool by_plausible = result.plausible_fit && quality != Quality::poor;
  const auto of_test = [&](std::size_t i) {
    return by_plausible ? analysis::plausible_misfit_of(study.tests[i], result.tests[i])
                        : analysis::misfit_of(study.tests[i], result.tests[i]);
  };
  const std::vector<std::size_t> tests = worst_first(study, of_test);
  if (tests.empty()) return "";
  const std::size_t worst = tests.front();
  const double leading = by_plausible ? result.plausible_fit->relative_rms : misfit;
  const Quality leading_quality = analysis::grade(leading);
  std::string text = fmt::format("A {} fit: the RMS residual {}is {} of the peak", name_of(leading_quality),
                                 by_plausible ? "of the plausible set " : "", percent(leading));
  if (tests.size() > 1) {
    text += fmt::format(", and {} in the worst test, {}", percent(of_test(worst)), study.tests[worst].name);
  }
  if (by_plausible) {
    text += fmt::format(". Least squares reaches {}{}", percent(misfit),
                        leading_quality == quality ? "" : fmt::format(", which is {}", name_of(quality)));
  }
  if (quality != Quality::poor) return text + ".";
  return fmt::format("{}. The model does not describe these data, so quote nothing from this fit. Likely cause: {}.",
                     text, cause_for(study, result, worst));
}

std::vector<Doubt> quality_doubts(const Study& study, const Result& result) {
  if (result.quality == Quality::poor) return {{Doubt::Cause::poor_fit, {}, quality_sentence(study, result)}};
  std::map<std::string, std::vector<std::size_t>> by_cause;
  const auto of_test = [&](std::size_t i) { return analysis::misfit_of(study.tests[i], result.tests[i]); };
  for (const std::size_t test : worst_first(study, of_test)) {
    if (result.tests[test].quality == Quality::poor) by_cause[cause_for(study, result, test)].push_back(test);
  }
  std::vector<Doubt> doubts;
  for (const auto& [cause, tests] : by_cause) {
    Doubt& doubt = doubts.emplace_back(Doubt{.cause = Doubt::Cause::poor_tests});
    for (const std::size_t test : tests) doubt.tests.push_back(study.tests[test].name);
    doubt.text = fmt::format(
        fmt::runtime(
            tests.size() == 1
                ? "Test {} is fitted poorly, with an RMS residual of {} of its peak. Likely cause: {}."
                : "Tests {} are fitted poorly, with RMS residuals of up to {} of the peak. Likely cause of each: {}."),
        list_in_words(doubt.tests), percent(analysis::misfit_of(study.tests[tests[0]], result.tests[tests[0]])), cause);
  }
  return doubts;
}

std::string model_sentence(const Study& study) {
  std::vector<std::string> additions;
  for (const auto& [name, setting] : study.terms) {
    if (!setting.fixed() || setting.min != spec_of(name).neutral) additions.push_back(name);
  }
  std::vector<std::string> heated;
  for (const Test& test : study.tests) {
    if (test.experiment.adiabatic) heated.push_back(test.name);
  }
  if (!heated.empty()) additions.push_back("adiabatic heating in " + list_in_words(heated));
  if (additions.empty()) return "";
  return fmt::format("The model is not the paper's: it adds {}.", list_in_words(additions));
}

}  // namespace tdtfit::report
