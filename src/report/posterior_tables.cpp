#include "report/posterior_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/numbers.hpp"

namespace tdtfit::report {
namespace {

/// The data set a value if they determine it alone, and leave a tenth of its prior's variance or less. The prior sets
/// it if they leave more than half.
constexpr double mostly_data = 0.9;
constexpr double mostly_prior = 0.5;

/// The data have a say in the scatter of the specimens once they remove this share of its prior's variance.
constexpr double scatter_shown = 0.3;

enum class Source { data, both, prior, earlier_run };

/// A narrow posterior need not be a measurement: the priors of the other parameters may have closed a flat direction.
Source source_of(const ParameterResult& parameter) {
  const double from_data = parameter.posterior->from_data;
  if (from_data < mostly_prior) return parameter.prior_carried ? Source::earlier_run : Source::prior;
  return from_data >= mostly_data && parameter.estimate.status == Status::determined ? Source::data : Source::both;
}

Cell cell_of(Source source) {
  switch (source) {
    case Source::data:
      return {"the data", "verdict determined"};
    case Source::both:
      return {"data and priors", "verdict lower-limit"};
    case Source::earlier_run:
      return {"the earlier run", "verdict undetermined"};
    case Source::prior:
      break;
  }
  return {"the prior", "verdict undetermined"};
}

bool has_source(const Result& result, Source source) {
  return std::ranges::any_of(result.all_parameters(),
                             [&](const ParameterResult& row) { return row.posterior && source_of(row) == source; });
}

/// Enough digits to tell the limits apart, and to reproduce the curves from the printed values.
int digits_for(const Marginal& marginal) {
  return std::clamp(static_cast<int>(std::ceil(-std::log10(marginal.upper / marginal.lower - 1))) + 2, 2, 6);
}

std::string prior_in_words(const ParameterResult& parameter, const Unit& unit) {
  const auto& [median, factor] = parameter.prior.value();
  return fmt::format("{} ×/÷ {}", unit(median, std::min(digits_in(median), 3)),
                     number(factor, std::min(digits_in(factor), 3)));
}

}  // namespace

Table plausible_table(const Result& result, Medium medium) {
  std::vector<std::string> headings{"Parameter", "Plausible", "95 % interval", "Set by"};
  if (medium == Medium::page) headings.insert(headings.end(), {"Prior", "Interval within the bounds"});
  Table table(headings);
  for (const ParameterResult& parameter : result.all_parameters()) {
    const model::ParameterSpec& spec = spec_of(parameter.name);
    const Unit unit{std::string(spec.unit)};
    table.row({label_of(parameter), "name", parameter.sample ? "" : spec.meaning});
    if (!parameter.posterior) {
      table.cell({finding(parameter.estimate, unit), "figure"}).cell({}).cell({"the study", "verdict fixed"});
      if (medium == Medium::page) table.cell({}).cell({});
      continue;
    }
    const Marginal& marginal = *parameter.posterior;
    const Source source = source_of(parameter);
    const bool from_prior = source == Source::prior || source == Source::earlier_run;
    const int digits = digits_for(marginal);
    table.cell({unit(parameter.plausible.value(), std::max(digits, 4)), from_prior ? "faint" : "figure"})
        .cell({fmt::format("{} to {}", number(marginal.lower, digits), number(marginal.upper, digits)), "figure"})
        .cell(cell_of(source));
    if (medium == Medium::terminal) continue;
    Bar bar = bar_of({*parameter.plausible, Status::determined, marginal.lower, marginal.upper}, parameter.min,
                     parameter.max, true);
    bar.low = number(parameter.min, digits_in(parameter.min));
    bar.high = number(parameter.max, digits_in(parameter.max));
    table.cell({prior_in_words(parameter, unit), "faint"});
    table.cell(bar, from_prior ? Status::undetermined : Status::determined);
  }
  return table;
}

std::string plausible_sentence(const Run& run) {
  const std::optional<PlausibleMisfit>& fit = run.result->plausible_fit;
  if (!fit) return "One plausible parameter set:";
  return fmt::format("One plausible parameter set, which reproduces the {} to {} of the peak (RMS):",
                     std::ranges::count_if(run.study.tests, &Test::fitted) > 1 ? "curves" : "curve",
                     percent(fit->relative_rms));
}

std::string sources_sentence(const Run& run) {
  const Result& result = *run.result;
  std::string text = "Use the values together.";
  if (has_source(result, Source::prior)) text += " Those set by the prior are assumptions, and are not measurements.";
  if (has_source(result, Source::both)) text += " Those set by data and priors hold only as far as the priors do.";
  if (const auto& carried = run.study.carried_prior) {
    text +=
        fmt::format(" The earlier run is {}: what it sets is a measurement only if it was one there.", carried->source);
  }
  return text;
}

std::string scatter_sentence(const Result& result) {
  const auto& [scatter, lower, upper, stated, from_data] = result.specimens.value();
  if (stated && scatter == 0) {
    return "The scatter between specimens is stated as 0 %, so the intervals describe these very specimens, and not "
           "the "
           "material.";
  }
  if (stated) return fmt::format("The intervals allow for the stated scatter of {} in strength.", percent(scatter));
  const std::string size = fmt::format("{} ({} to {})", percent(scatter), percent(lower), percent(upper));
  if (from_data >= scatter_shown) {
    return fmt::format("Replicates scatter by {} in strength, which the intervals allow for.", size);
  }
  return fmt::format(
      "The study has too few replicates to show how specimens scatter, so the intervals lean on the prior, and allow "
      "for {} in strength. More replicates would measure it, and --scatter states it.",
      size);
}

std::string sampling_sentence(const Result& result) {
  const auto& [draws, effective, r_hat, converged] = result.sampling.value();
  return fmt::format("The posterior has {} draws, worth {:.0f} independent ones, with an R-hat of {:.3f}: {}.", draws,
                     effective, r_hat, converged ? "converged" : "not converged");
}

}  // namespace tdtfit::report
