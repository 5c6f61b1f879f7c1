#include "tdtfit/export.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "analysis/derived/bands.hpp"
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
  if (options.plausible && options.best_fit) throw InputError("--plausible and --best-fit each name a set. Give one");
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

/// Makes the table for the conditions that the options ask for.
class Tabulator {
 public:
  Tabulator(const Run& run, const analysis::TestedRange& tested, const ExportOptions& options)
      : options_(options),
        has_posterior_(run.result->sampling.has_value()),
        fitted_(run, options.sample, options.sample.has_value()),
        // A card takes off the elastic strain that its reader will add, so that the sum is the law's total strain.
        poisson_(options.format == ExportFormat::csv ? analysis::law_poisson
                                                     : options.poisson.value_or(report::usual_poisson)),
        strains_(analysis::plastic_strains_up_to(
            options.max_strain.value_or(std::clamp(rounded(tested.strain, 3), smallest_strain, largest_strain)))) {
    for (const double rate :
         ascending(options.rates.empty() ? std::vector{rounded(tested.first_rate, 3)} : options.rates)) {
      for (const double temperature :
           ascending(options.temperatures.empty() ? tested.temperatures : options.temperatures)) {
        experiments_.push_back(analysis::uniaxial_experiment(run.study, options.sample, temperature, rate));
      }
    }
    const std::vector<model::Values> draws = fitted_.draws();
    for (const Experiment& experiment : experiments_) {
      bands_.push_back(analysis::band_over(draws.size(), run.result->misfit.value_or(0), [&](std::size_t draw) {
        const auto drawn = analysis::flow_curve(*solver_, experiment, draws[draw], strains_, poisson_);
        return drawn ? std::optional(drawn->stress) : std::nullopt;
      }));
    }
  }

  /// All curves are of one set, since a program interpolates between them. A change of set adds a warning.
  analysis::FlowTable table(std::vector<std::string>& warnings) const {
    const Outcome<analysis::FlowTable> first = table_of(options_.plausible);
    const double outside = first ? analysis::departure_from_band(*first) : 0;
    if (first && outside == 0) return *first;

    std::optional<analysis::FlowTable> second;
    if (has_posterior_ && !options_.plausible) {
      if (Outcome<analysis::FlowTable> plausible = table_of(true)) second = std::move(*plausible);
    }
    const std::string fault = first ? fmt::format("lies up to {:.0f} % outside the 95 % band", 100 * outside)
                                    : "gives " + first.failure().message;
    if (second && !options_.best_fit) {
      warnings.push_back(fmt::format(
          "these are the curves of the plausible set, since the best fit {}. --best-fit insists on it", fault));
      return *second;
    }
    if (first) return *first;
    if (second)
      throw InputError(fmt::format("the best fit {}. The plausible set has one: leave out --best-fit", fault));
    throw InputError(
        fmt::format("the run's parameters give {}{}", first.failure().message,
                    has_posterior_ ? "" : ". A plausible set may have one: `tdtfit resume RUN --draws 2000` adds it"));
  }

 private:
  Outcome<analysis::FlowTable> table_of(bool plausible) const {
    const model::Values values = plausible ? fitted_.plausible() : fitted_.best();
    analysis::FlowTable table{.plastic_strains = strains_, .plausible = plausible};
    for (std::size_t i = 0; i < experiments_.size(); ++i) {
      const Experiment& experiment = experiments_[i];
      Outcome<analysis::FlowCurve> curve = analysis::flow_curve(*solver_, experiment, values, strains_, poisson_);
      if (!curve) {
        return Failure{curve.failure().kind, fmt::format("no curve at {:g} K and {:g} 1/s ({})", experiment.temperature,
                                                         experiment.program.front().rate, curve.failure().message)};
      }
      curve->lower = bands_[i].lower;
      curve->upper = bands_[i].upper;
      curve->unsolved = bands_[i].unsolved;
      table.curves.push_back(std::move(*curve));
    }
    return table;
  }

  const ExportOptions& options_;
  bool has_posterior_;
  api::FittedValues fitted_;
  double poisson_;
  std::vector<double> strains_;
  std::unique_ptr<solver::Solver> solver_ = solver::make_solver();
  std::vector<Experiment> experiments_;
  std::vector<analysis::Band> bands_;  ///< One for each experiment.
};

}  // namespace

std::string export_run(const RunSource& run, const ExportOptions& options) {
  check(options);
  const Run fit = api::run_to_predict_from(run, options.listener);
  const analysis::TestedRange tested = analysis::tested_range(fit.study, options.sample);
  std::vector<std::string> warnings;
  const analysis::FlowTable table = Tabulator(fit, tested, options).table(warnings);

  report::add_table_warnings(table, tested, *fit.result, options, warnings);
  for (const std::string& warning : warnings) api::tell(options.listener, Severity::warning, warning);
  api::tell(options.listener, Severity::info, report::table_limits);
  return options.format == ExportFormat::csv ? report::flow_table_csv(table, tested, *fit.result, options.stress_unit)
                                             : report::material_card(table, fit, options, warnings);
}

}  // namespace tdtfit
