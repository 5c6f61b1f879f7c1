#include <algorithm>

#include "report/fit_report.hpp"
#include "report/fit_tables.hpp"
#include "report/posterior_tables.hpp"
#include "report/quality_text.hpp"

namespace tdtfit::report {
namespace {

std::string said(const std::string& sentences) { return sentences.empty() ? "" : paragraph(sentences); }

std::string on_posterior(const Run& run) {
  const Result& result = *run.result;
  return '\n' + said(plausible_sentence(run)) + '\n' + plausible_table(result, Medium::terminal).text() + '\n' +
         said(sources_sentence(run)) + said(scatter_sentence(result));
}

std::string on_data_alone(const Result& result) {
  std::string text = '\n' + said(result.conclusion) + (result.assessed ? "\n" : "");
  text += parameter_verdicts(result, Medium::terminal).text();
  const auto bracketed = [](const ParameterResult& parameter) {
    return parameter.estimate.status != Status::fixed && parameter.estimate.status != Status::determined;
  };
  if (std::ranges::any_of(result.all_parameters(), bracketed)) {
    text += "  Values in [brackets] reproduce the fit, but are not measurements.\n";
  }
  if (!result.trade_offs.empty()) text += '\n';
  for (const std::string& trade_off : result.trade_offs) text += said(trade_off);
  return text;
}

}  // namespace

std::string fit_summary(const Run& full) {
  const Run run = quotable(full);
  const Result& result = run.result.value();
  const std::string quality = quality_sentence(run.study, result);
  std::string text =
      (result.complete ? said(quality) + said(reservation(run)) : said(reservation(run)) + said(quality)) +
      said(model_sentence(run.study));
  if (result.sampling) text += on_posterior(run);
  if (!result.derived.empty()) text += '\n' + derived_table(result).text();
  text += on_data_alone(result);
  text += '\n' + misfit_table(run).text() + '\n';
  text += said(search_sentence(result)) + said(confirmation_sentence(result));
  if (result.sampling) text += said(sampling_sentence(result));
  for (const std::string& warning : warnings_of(run)) text += warning == quality ? "" : said("Warning: " + warning);
  return text;
}

}  // namespace tdtfit::report
