#include "tdtfit/export.hpp"

#include <fmt/format.h>

#include <iostream>
#include <memory>

#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "tdtfit/errors.hpp"
#include "text/units.hpp"

namespace tdtfit::cli {
namespace {

using text::Dimension;
using Text = std::optional<std::string>;
using Words = std::vector<std::string>;

struct ExportArguments {
  std::string run;
  Text format;
  Words temperatures;
  Words rates;
  Text max_strain;
  Text sample;
  Text name;
  Text poisson;
  Text stress_unit;
  bool plausible = false;
  bool best_fit = false;
};

std::vector<double> positive(const Words& words, Dimension dimension, std::string_view option) {
  std::vector<double> values;
  for (const std::string& word : words) {
    values.push_back(text::parse_quantity(word, dimension, option));
    if (values.back() <= 0) throw InputError(fmt::format("{} is {}, but must be above zero", option, word));
  }
  return values;
}

std::optional<double> number(const Text& word, std::string_view option) {
  return word ? std::optional(text::parse_quantity(*word, Dimension::strain, option)) : std::nullopt;
}

ExitCode run(const ExportArguments& options) {
  if (!options.format) throw InputError("--format is required: abaqus for a material card, or csv for a table");
  std::cout << export_run(options.run,
                          {.format = options.format == "csv" ? ExportFormat::csv : ExportFormat::abaqus,
                           .temperatures = positive(options.temperatures, Dimension::temperature, "--temperature"),
                           .rates = positive(options.rates, Dimension::strain_rate, "--rate"),
                           .max_strain = number(options.max_strain, "--max-strain"),
                           .sample = options.sample,
                           .plausible = options.plausible,
                           .name = options.name,
                           .poisson = number(options.poisson, "--poisson"),
                           .stress_unit = options.stress_unit == "MPa" ? StressUnit::MPa : StressUnit::Pa,
                           .listener = log_listener(),
                           .best_fit = options.best_fit});
  return ExitCode::done;
}

}  // namespace

Command export_command() {
  const auto options = std::make_shared<ExportArguments>();
  Command command("export", "Print a run's flow curves, for a finite-element program or a spreadsheet");
  command.required("RUN", options->run, "A run folder, or its checkpoint.h5");
  command.choice("--format", options->format, {"abaqus", "csv"},
                 "Required: a material card for Abaqus and CalculiX, or a table with the 95 % band");
  command.option("--temperature", options->temperatures, "Such as 400K; may be repeated (default: those fitted)");
  command.option("--rate", options->rates, "Such as 0.01/s; may be repeated (default: that of the first fitted test)");
  command.option("--max-strain", options->max_strain, "The last plastic strain (default: as far as the data go)");
  command.option("--sample", options->sample, "Whose parameters to use, if the run's samples differ");
  command.flag("--plausible", options->plausible, "Use the plausible set in place of the best fit");
  command.flag(
      "--best-fit", options->best_fit,
      "Insist on the best fit. By default the plausible set steps in if it has no solution or leaves the band");
  command.choice("--stress-unit", options->stress_unit, {"Pa", "MPa"}, "The default is Pa. A deck in mm needs MPa");
  command.option("--name", options->name, "Of the card's material (default: the sample's, or the study's)");
  command.option("--poisson", options->poisson, "The card's Poisson's ratio (default: 0.3)");
  command.footer(R"(The curves are true stress against plastic strain, each at a constant temperature and rate.

Examples:
  tdtfit export runs/first --format abaqus --stress-unit MPa > copper.inp
  tdtfit export runs/first --format csv --temperature 300K --temperature 400K --rate 1/s > curves.csv)");
  command.action([options] { return run(*options); });
  return command;
}

}  // namespace tdtfit::cli
