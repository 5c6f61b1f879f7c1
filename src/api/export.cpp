#include "tdtfit/export.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "api/checks.hpp"
#include "api/parameter_source.hpp"
#include "api/runs.hpp"
#include "report/flow_tables.hpp"
#include "tdtfit/errors.hpp"
#include "text/number.hpp"

namespace tdtfit {
namespace {

/// Up to this strain a curve has about 100 rows. CalculiX resamples one with more than 200.
constexpr double largest_strain = 10;
constexpr double smallest_strain = 1e-3;
/// A card has no band, but its warnings need a rough one.
constexpr std::size_t draws_for_warnings = 200;

void check(const ExportOptions& options) {
  api::check_count(static_cast<long>(options.format), 0, 1, "options.format");
  api::check_count(static_cast<long>(options.stress_unit), 0, 1, "options.stress_unit");
  for (const double temperature : options.temperatures) api::check_positive(temperature, "one of options.temperatures");
  for (const double rate : options.rates) api::check_positive(rate, "one of options.rates");
  if (options.max_strain && !(*options.max_strain >= smallest_strain && *options.max_strain <= largest_strain)) {
    throw InputError(fmt::format("--max-strain is {}, but must be from {} to {}", *options.max_strain, smallest_strain,
                                 largest_strain));
  }
  if (options.poisson && !(*options.poisson >= 0 && *options.poisson < 0.5)) {
    throw InputError(fmt::format("--poisson is {}, but must be from 0 to below 0.5", *options.poisson));
  }
  if (options.format == ExportFormat::csv && (options.name || options.poisson)) {
    throw InputError("--name and --poisson are for a material card. Leave them out, or use --format abaqus");
  }
}

double rounded(double value, int digits) {
  return text::parse_number(fmt::format("{:.{}e}", value, digits - 1)).with_point.value();
}

/// Values that a card would print alike count once, as 20 °C and 293.15 K must.
std::vector<double> ascending(std::vector<double> values) {
  constexpr int printed_digits = 7;
  for (double& value : values) value = rounded(value, printed_digits);
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

analysis::FlowTable flow_table(const Run& run, const analysis::TestedRange& tested, const ExportOptions& options) {
  const api::FittedValues fitted(run, options.sample, options.sample.has_value());
  const model::Values values = options.plausible ? fitted.plausible() : fitted.best();
  const std::vector<model::Values> draws =
      options.format == ExportFormat::csv ? fitted.draws() : fitted.draws(draws_for_warnings);
  const auto solver = solver::make_solver();
  // A card takes off the elastic strain that its reader will add, so that the sum is the law's total strain.
  const double poisson =
      options.format == ExportFormat::csv ? analysis::law_poisson : options.poisson.value_or(report::usual_poisson);

  const double last =
      options.max_strain.value_or(std::clamp(rounded(tested.strain, 3), smallest_strain, largest_strain));
  analysis::FlowTable table{.plastic_strains = analysis::plastic_strains_up_to(last)};
  for (const double rate :
       ascending(options.rates.empty() ? std::vector{rounded(tested.first_rate, 3)} : options.rates)) {
    for (const double temperature :
         ascending(options.temperatures.empty() ? tested.temperatures : options.temperatures)) {
      const Experiment experiment = analysis::uniaxial_experiment(run.study, options.sample, temperature, rate);
      Outcome<analysis::FlowCurve> curve =
          analysis::flow_curve(*solver, experiment, values, table.plastic_strains, poisson);
      if (!curve) {
        throw InputError(fmt::format("the run's parameters give no curve at {:g} K and {:g} 1/s: {}", temperature, rate,
                                     curve.failure().message));
      }
      api::Band band = api::band_over(draws, [&](const model::Values& draw) {
        const auto drawn = analysis::flow_curve(*solver, experiment, draw, table.plastic_strains, poisson);
        return drawn ? std::optional(drawn->stress) : std::nullopt;
      });
      curve->lower = std::move(band.lower);
      curve->upper = std::move(band.upper);
      if (band.caveat) {
        api::tell(options.listener, Severity::warning,
                  fmt::format("at {:g} K and {:g} 1/s, {}", temperature, rate, *band.caveat));
      }
      table.curves.push_back(*curve);
    }
  }
  return table;
}

}  // namespace

std::string export_run(const RunSource& run, const ExportOptions& options) {
  check(options);
  const Run fit = api::run_to_predict_from(run, options.listener);
  const analysis::TestedRange tested = analysis::tested_range(fit.study, options.sample);
  const analysis::FlowTable table = flow_table(fit, tested, options);

  const std::vector<std::string> warnings = report::flow_table_warnings(table, tested, *fit.result, options);
  for (const std::string& warning : warnings) api::tell(options.listener, Severity::warning, warning);
  api::tell(options.listener, Severity::info, report::table_limits);
  return options.format == ExportFormat::csv ? report::flow_table_csv(table, tested, options.stress_unit)
                                             : report::material_card(table, fit.study, options, warnings);
}

}  // namespace tdtfit
