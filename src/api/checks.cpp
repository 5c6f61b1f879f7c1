#include "api/checks.hpp"

#include <fmt/format.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>
#include <string_view>
#include <vector>

#include "model/loading/load_path.hpp"
#include "model/named_values.hpp"
#include "tdtfit/errors.hpp"
#include "tdtfit/fit.hpp"
#include "text/strings.hpp"

namespace tdtfit::api {
namespace {

/// The one-sided differences at the surfaces need so many.
constexpr int fewest_nodes = 4;

[[noreturn]] void refuse(std::string_view field, const auto& value, std::string_view requirement) {
  throw InputError(fmt::format("{} is {}, but must be {}", field, value, requirement));
}

std::string item(const std::string& list, std::size_t index) { return fmt::format("{}[{}]", list, index); }

template <class Enum>
void check_choice(Enum value, Enum last, const std::string& field) {
  check_count(static_cast<long>(value), 0, static_cast<long>(last), field);
}

void check_finite(const std::vector<double>& values, const std::string& field) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) refuse(item(field, i), values[i], "a finite number");
  }
}

enum class Among { terms, all };

void check_name(const std::string& name, Among among, const std::string& field) {
  std::vector<std::string> known;
  for (const model::ParameterSpec& spec : model::tdt_info().parameters) {
    if (among == Among::all || spec.optional()) known.emplace_back(spec.name);
  }
  if (std::ranges::count(known, name) > 0) return;
  throw InputError(fmt::format("{} has {}, which is not one of the {}: {}", field, text::in_quotes(name),
                               among == Among::all ? "parameters" : "optional terms", text::join(known)));
}

void check_program(const std::vector<Segment>& program, const std::string& field) {
  if (program.empty()) refuse(field, "empty", "a list of at least one segment");
  for (std::size_t i = 0; i < program.size(); ++i) {
    const auto [end, rate] = program[i];
    if (std::isnan(end) || (std::isinf(end) && i + 1 < program.size())) {
      refuse(item(field, i) + ".end", end, "a number, and finite in all but the last segment");
    }
    check_positive(rate, item(field, i) + ".rate");
  }
}

void check_setting(const ParameterSetting& setting, const model::ParameterSpec& spec, const std::string& field) {
  if (setting.fixed() && setting.min == spec.neutral) return;
  check_positive(setting.min, field + ".min");
  check_positive(setting.max, field + ".max");
  if (setting.min > setting.max) refuse(field + ".min", setting.min, fmt::format("at most max, {}", setting.max));
  // A search moves a start that lies outside the bounds onto them.
  if (setting.start) check_positive(*setting.start, field + ".start");
  if (!setting.prior) return;
  check_positive(setting.prior->median, field + ".prior.median");
  if (!(setting.prior->factor > 1) || std::isinf(setting.prior->factor)) {
    refuse(field + ".prior.factor", setting.prior->factor, "a finite number above 1");
  }
}

void check_test(const Test& test, const std::string& field) {
  check(test.experiment, field + ".experiment");
  check_points(test.points, test.experiment, field + ".points");
  check_size(test.measured.size(), field + ".measured", test.points.size(), "of the points");
  check_finite(test.measured, field + ".measured");
  if (!test.averaged.empty())
    check_size(test.averaged.size(), field + ".averaged", test.points.size(), "of the points");
  for (std::size_t i = 0; i < test.averaged.size(); ++i) check_positive(test.averaged[i], item(field + ".averaged", i));
  if (test.noise) check_positive(*test.noise, field + ".noise");
  check_not_negative(test.rig.load_zero, field + ".rig.load_zero");
  check_not_negative(test.rig.response_zero, field + ".rig.response_zero");
  check_not_negative(test.rig.compliance, field + ".rig.compliance");
}

void check_carried_prior(const CarriedPrior& prior, const std::string& field) {
  const std::size_t size = prior.names.size();
  if (size == 0) refuse(field + ".names", "empty", "a list of at least one parameter");
  for (const std::string& name : prior.names) {
    check_name(name, Among::all, field + ".names");
    if (std::ranges::count(prior.names, name) > 1) throw InputError(fmt::format("{}.names has {} twice", field, name));
  }
  check_size(prior.mean.size(), field + ".mean", size, "of the names");
  check_size(prior.covariance.size(), field + ".covariance", size * size, "pair of names");
  check_finite(prior.mean, field + ".mean");
  check_finite(prior.covariance, field + ".covariance");
  const auto rows = static_cast<Eigen::Index>(size);
  const Eigen::MatrixXd covariance = Eigen::MatrixXd::Map(prior.covariance.data(), rows, rows);
  // Numbers that were printed with ten digits may differ in the last.
  constexpr double rounding = 1e-9;
  if (!covariance.isApprox(covariance.transpose(), rounding) || covariance.llt().info() != Eigen::Success) {
    throw InputError(field + ".covariance must be symmetric and positive definite");
  }
}

}  // namespace

void check_positive(double value, const std::string& field) {
  if (!(value > 0) || std::isinf(value)) refuse(field, value, "positive and finite");
}

void check_not_negative(double value, const std::string& field) {
  if (!(value >= 0) || std::isinf(value)) refuse(field, value, "finite and not negative");
}

void check_count(long value, long least, long most, const std::string& field) {
  if (value < least || value > most) refuse(field, value, fmt::format("from {} to {}", least, most));
}

void check_size(std::size_t size, const std::string& field, std::size_t wanted, std::string_view of) {
  if (size == wanted) return;
  throw InputError(
      fmt::format("{} has {}, but must have {}: one for each {}", field, text::counted(size, "value"), wanted, of));
}

void check_time_limit(std::optional<double> seconds, const std::string& field) {
  if (seconds && std::isnan(*seconds)) refuse(field, *seconds, "a number");
}

void check(const Experiment& experiment, const std::string& field) {
  check_choice(experiment.kind, TestKind::uniaxial, field + ".kind");
  check_positive(experiment.shear_modulus, field + ".shear_modulus");
  check_positive(experiment.burgers_vector, field + ".burgers_vector");
  check_positive(experiment.temperature, field + ".temperature");
  check_program(experiment.program, field + ".program");
  const auto check_thermal = experiment.adiabatic ? check_positive : check_not_negative;
  check_thermal(experiment.density, field + ".density");
  check_thermal(experiment.specific_heat, field + ".specific_heat");
  if (experiment.kind == TestKind::uniaxial) return;
  check_positive(experiment.radius, field + ".radius");
  check_positive(experiment.length, field + ".length");
  if (!(experiment.inner_radius >= 0 && experiment.inner_radius < experiment.radius)) {
    refuse(field + ".inner_radius", experiment.inner_radius, "zero, or between zero and the radius");
  }
}

void check_points(std::span<const LoadPoint> points, const Experiment& experiment, const std::string& field) {
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!std::isfinite(points[i].load)) refuse(item(field, i) + ".load", points[i].load, "a finite number");
    if (points[i].segment < experiment.program.size()) continue;
    refuse(item(field, i) + ".segment", points[i].segment,
           fmt::format("below {}, the number of segments", experiment.program.size()));
  }
  try {
    model::make_load_path(experiment, points);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", field, error.what()));
  }
}

void check(const SolverOptions& options, const std::string& field) {
  check_choice(options.kind, SolverKind::arkimex, field + ".kind");
  check_choice(options.scheme, Scheme::paper, field + ".scheme");
  check_count(options.nodes, fewest_nodes, std::numeric_limits<int>::max(), field + ".nodes");
  if (!(options.accuracy > 0 && options.accuracy < 1)) refuse(field + ".accuracy", options.accuracy, "between 0 and 1");
}

void check(const Terms& terms, const std::string& field) {
  for (const auto& [name, value] : terms) {
    check_name(name, Among::terms, field);
    check_not_negative(value, fmt::format("{}[{}]", field, name));
  }
}

void check(const Study& study, const std::string& field) {
  const model::LawInfo& law = model::tdt_info();
  for (const ParameterInfo& info : parameter_table) {
    check_setting(study.parameters[info.id], law[*law.find(info.name)],
                  fmt::format("{}.parameters[{}]", field, info.name));
  }
  for (const auto& [name, setting] : study.terms) {
    check_name(name, Among::terms, field + ".terms");
    check_setting(setting, law[*law.find(name)], fmt::format("{}.terms[{}]", field, name));
  }
  for (std::size_t i = 0; i < study.tests.size(); ++i) check_test(study.tests[i], item(field + ".tests", i));
  check_count(study.search.starts, 1, most_starts, field + ".search.starts");
  check_count(study.sampling.draws, 1, most_draws, field + ".sampling.draws");
  if (study.scatter && !(*study.scatter >= 0 && *study.scatter < 1)) {
    refuse(field + ".scatter", *study.scatter, "a fraction from 0 to below 1, such as 0.02");
  }
  if (study.carried_prior) check_carried_prior(*study.carried_prior, field + ".carried_prior");
}

void check(const Run& run, const std::string& field) {
  check(run.study, field + ".study");
  check(run.solver, field + ".solver");
  check_result(run, field);
}

void check_result(const Run& run, const std::string& field) {
  if (!run.result) return;
  const std::vector<TestResult>& results = run.result->tests;
  check_size(results.size(), field + ".result.tests", run.study.tests.size(), "test of the study");
  for (std::size_t i = 0; i < results.size(); ++i) {
    const Test& test = run.study.tests[i];
    if (results[i].model.empty() && test.held_out) continue;
    check_size(results[i].model.size(), item(field + ".result.tests", i) + ".model", test.points.size(),
               "of the test's points");
  }
}

}  // namespace tdtfit::api
