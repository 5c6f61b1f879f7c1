#include <algorithm>

#include "report/fit_report.hpp"
#include "report/fit_tables.hpp"

namespace tdtfit::report {

std::string fit_summary(const Run& run) {
  const Result& result = run.result.value();
  std::string text;
  const auto say = [&](const std::string& sentences) { text += sentences.empty() ? "" : paragraph(sentences); };

  say(reservation(run));
  if (result.assessed) say(result.conclusion);
  text += '\n' + parameter_verdicts(result, Medium::terminal).text();
  const auto bracketed = [](const ParameterResult& parameter) {
    return parameter.estimate.status != Status::fixed && parameter.estimate.status != Status::determined;
  };
  if (std::ranges::any_of(result.all_parameters(), bracketed)) {
    text += "  Values in [brackets] reproduce the fit, but are not measurements.\n";
  }
  if (!result.trade_offs.empty()) text += '\n';
  for (const std::string& trade_off : result.trade_offs) say(trade_off);
  if (!result.derived.empty()) text += '\n' + derived_table(result).text();
  text += '\n' + misfit_table(run).text() + '\n';
  say(search_sentence(result));
  say(confirmation_sentence(result));
  for (const std::string& warning : warnings_of(run)) say("Warning: " + warning);
  return text;
}

}  // namespace tdtfit::report
