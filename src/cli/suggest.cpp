#include "tdtfit/suggest.hpp"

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

struct Range {
  Text min;
  Text max;
};

struct SuggestArguments {
  std::string run;
  Text like;
  Range temperature;
  Range rate;
  Range radius;
  Text max_strain;
  Text max_twist;
  bool json = false;
};

std::optional<double> positive(const Text& text, Dimension dimension, const std::string& option) {
  if (!text) return std::nullopt;
  const double value = text::parse_quantity(*text, dimension, option);
  if (value <= 0) throw InputError(fmt::format("{} is {}, but must be above zero", option, *text));
  return value;
}

Limit limit_of(const Range& range, Dimension dimension, const std::string& name) {
  return {positive(range.min, dimension, "--min-" + name), positive(range.max, dimension, "--max-" + name)};
}

DesignLimits limits_of(const SuggestArguments& options, TestKind kind) {
  return {.temperature = limit_of(options.temperature, Dimension::temperature, "temperature"),
          .rate = limit_of(options.rate, kind == TestKind::torsion ? Dimension::twist_rate : Dimension::strain_rate,
                           "rate"),
          .radius = limit_of(options.radius, Dimension::length, "radius"),
          .max_strain = positive(options.max_strain, Dimension::strain, "--max-strain"),
          .max_twist = positive(options.max_twist, Dimension::angle, "--max-twist")};
}

ExitCode run(const SuggestArguments& options) {
  const Run fit = read_run(options.run);
  const TestKind kind = fit.study.tests[test_to_model_on(fit.study, options.like)].experiment.kind;
  const Advice advice =
      suggest_tests(fit, {.like = options.like, .limits = limits_of(options, kind), .listener = log_listener()});
  std::cout << (options.json ? advice.documents.json : advice.documents.summary);
  return ExitCode::done;
}

}  // namespace

Command suggest_command() {
  const auto options = std::make_shared<SuggestArguments>();
  Command command("suggest", "Rank next tests by how much they would narrow what a fit leaves open");
  command.required("RUN", options->run, "A run folder, or its checkpoint.h5");
  command.option("--like", options->like, "The fitted test to vary (default: the first)");
  command.option("--min-temperature", options->temperature.min, "Such as 77K (default: 100 K below that test's)");
  command.option("--max-temperature", options->temperature.max, "Such as 200degC (default: 100 K above that test's)");
  command.option("--min-rate", options->rate.min, "In deg/s, or 1/s if uniaxial (default: 1/100 of its strain rate)");
  command.option("--max-rate", options->rate.max, "Likewise (default: 100 times its strain rate)");
  command.option("--min-radius", options->radius.min, "Such as 2mm (default: 25um)");
  command.option("--max-radius", options->radius.max, "Such as 5mm (default: that test's radius)");
  command.option("--max-strain", options->max_strain,
                 "Surface shear strain, or true strain (default: twice that test's)");
  command.option("--max-twist", options->max_twist, "Such as 720deg");
  command.flag("--json", options->json, "Print JSON, for scripts");
  command.footer(R"(Examples:
  tdtfit suggest runs/first
  tdtfit suggest runs/first --min-radius 2mm --min-temperature 293K --max-rate 30deg/s)");
  command.action([options] { return run(*options); });
  return command;
}

}  // namespace tdtfit::cli
