#include "run/differences.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <string_view>

#include "solver/solver.hpp"

namespace tdtfit::run {
namespace {

/// Twelve digits, so that "6.35 mm" and "0.635 cm" read the same.
std::string quantity(double value, std::string_view unit) {
  return fmt::format("{:.12g}{}{}", value, unit.empty() ? "" : " ", unit);
}

std::string quantity(std::optional<double> value, std::string_view unit) {
  return value ? quantity(*value, unit) : "not set";
}

std::string truth(bool value) { return value ? "true" : "false"; }

std::string joined(const std::vector<std::string>& items, std::string_view separator) {
  std::string text;
  for (const std::string& item : items) text.append(text.empty() ? "" : separator).append(item);
  return items.empty() ? "none" : text;
}

std::string load_of(const Experiment& experiment, double load, std::string_view per = "") {
  return experiment.kind == TestKind::torsion ? quantity(load / degree, fmt::format("deg{}", per))
                                              : quantity(load, per);
}

std::string_view response_unit(const Test& test) { return test.experiment.kind == TestKind::torsion ? "N m" : "Pa"; }

std::string describe_program(const Experiment& experiment) {
  std::vector<std::string> segments;
  for (const Segment& segment : experiment.program) {
    segments.push_back(
        fmt::format("to {} at {}", load_of(experiment, segment.end), load_of(experiment, segment.rate, "/s")));
  }
  return joined(segments, ", then ");
}

std::string describe_point(const Test& test, std::size_t i) {
  return fmt::format("{} at {} in segment {}", quantity(test.measured[i], response_unit(test)),
                     load_of(test.experiment, test.points[i].load), test.points[i].segment + 1);
}

std::string describe_range(const ParameterSetting& setting, std::string_view unit) {
  if (setting.fixed()) return "fixed at " + quantity(setting.min, unit);
  return fmt::format("free from {} to {}", quantity(setting.min, unit), quantity(setting.max, unit));
}

std::string describe_prior(const std::optional<Prior>& prior, std::string_view unit) {
  return prior ? fmt::format("{} with the factor {:.12g}", quantity(prior->median, unit), prior->factor)
               : "the default";
}

std::string describe_scatter(std::optional<double> scatter) {
  return scatter ? quantity(100 * *scatter, "%") : "estimated";
}

std::string describe_rig(const RigUncertainty& rig) {
  return fmt::format("{:.6g} in load, {:.6g} in response and {:.6g} in compliance", rig.load_zero, rig.response_zero,
                     rig.compliance);
}

std::string term_names(const Study& study) {
  std::vector<std::string> names;
  for (const auto& [name, setting] : study.terms) names.push_back(name);
  return joined(names, ", ");
}

std::string test_names(const Study& study) {
  std::vector<std::string> names;
  for (const Test& test : study.tests) names.push_back(fmt::format("'{}'", test.name));
  return joined(names, ", ");
}

class Comparer {
 public:
  void compare(const Run& old, const Run& now) {
    note("the solver", solver::name_of(old.solver.kind), solver::name_of(now.solver.kind));
    note("the paper's scheme", truth(old.solver.scheme == Scheme::paper), truth(now.solver.scheme == Scheme::paper));
    note("the number of nodes", std::to_string(old.solver.nodes), std::to_string(now.solver.nodes));
    note("the accuracy", quantity(old.solver.accuracy, ""), quantity(now.solver.accuracy, ""));
    note("the list of PETSc options", joined(old.petsc_options, " "), joined(now.petsc_options, " "));
    note("the seed", std::to_string(old.study.search.seed), std::to_string(now.study.search.seed));
    for (const ParameterInfo& info : parameter_table) {
      compare(info.name, info.unit, old.study.parameters[info.id], now.study.parameters[info.id]);
    }
    if (!note("the list of optional terms", term_names(old.study), term_names(now.study))) {
      for (const auto& [name, setting] : old.study.terms) compare(name, "", setting, now.study.terms.at(name));
    }
    note("the specimens' scatter", describe_scatter(old.study.scatter), describe_scatter(now.study.scatter));
    compare(old.study.carried_prior, now.study.carried_prior);
    if (note("the list of tests", test_names(old.study), test_names(now.study))) return;
    for (std::size_t i = 0; i < std::min(old.study.tests.size(), now.study.tests.size()); ++i) {
      compare(old.study.tests[i], now.study.tests[i]);
    }
  }

  std::vector<std::string> found;

 private:
  bool note(std::string_view what, std::string_view old, std::string_view now) {
    if (old != now) found.push_back(fmt::format("{}{} was {}, and is now {}", place_, what, old, now));
    return old != now;
  }

  void compare(std::string_view name, std::string_view unit, const ParameterSetting& old, const ParameterSetting& now) {
    note(name, describe_range(old, unit), describe_range(now, unit));
    note(fmt::format("the start of {}", name), quantity(old.start, unit), quantity(now.start, unit));
    note(fmt::format("per_sample of {}", name), truth(old.per_sample), truth(now.per_sample));
    note(fmt::format("the prior of {}", name), describe_prior(old.prior, unit), describe_prior(now.prior, unit));
  }

  /// The run that it comes from may have moved.
  void compare(const std::optional<CarriedPrior>& old, const std::optional<CarriedPrior>& now) {
    if (old && now && old->names == now->names && old->mean == now->mean && old->covariance == now->covariance) return;
    const auto source = [](const std::optional<CarriedPrior>& prior) {
      return prior ? "from " + prior->source : "none";
    };
    if (note("the carried prior", source(old), source(now)) || !now) return;
    found.push_back(fmt::format("the posterior of {}, which is the prior, has changed", now->source));
  }

  void compare(const Test& old, const Test& now) {
    place_ = fmt::format("test '{}': ", now.name);
    note("sample", fmt::format("'{}'", old.sample), fmt::format("'{}'", now.sample));
    note("condition", fmt::format("'{}'", old.condition), fmt::format("'{}'", now.condition));
    note("held_out", truth(old.held_out), truth(now.held_out));
    note("noise", quantity(old.noise, response_unit(old)), quantity(now.noise, response_unit(now)));
    compare(old.experiment, now.experiment);
    // Version 0.1 made its corrections without their standard errors.
    if (old.rig != RigUncertainty{} || old.notes.empty()) {
      note("the uncertainty of the corrections", describe_rig(old.rig), describe_rig(now.rig));
    }
    if (note("the number of data points", std::to_string(old.points.size()), std::to_string(now.points.size()))) return;
    for (std::size_t i = 0; i < old.points.size(); ++i) {
      if (old.points[i] == now.points[i] && old.measured[i] == now.measured[i]) continue;
      if (note(fmt::format("data point {}", i + 1), describe_point(old, i), describe_point(now, i))) return;
    }
    if (old.averaged != now.averaged) found.push_back(place_ + "the points are means of other numbers of rows");
  }

  void compare(const Experiment& old, const Experiment& now) {
    const auto kind = [](const Experiment& of) { return of.kind == TestKind::torsion ? "torsion" : "uniaxial"; };
    const auto field = [&](std::string_view name, double Experiment::*member, std::string_view unit, double size) {
      note(name, quantity(old.*member / size, unit), quantity(now.*member / size, unit));
    };
    note("kind", kind(old), kind(now));
    field("shear_modulus", &Experiment::shear_modulus, "GPa", 1e9);
    field("burgers_vector", &Experiment::burgers_vector, "nm", 1e-9);
    field("temperature", &Experiment::temperature, "K", 1);
    field("radius (half the diameter)", &Experiment::radius, "mm", 1e-3);
    field("inner_radius", &Experiment::inner_radius, "mm", 1e-3);
    field("length", &Experiment::length, "mm", 1e-3);
    note("the program (its end and rate)", describe_program(old), describe_program(now));
    if (note("adiabatic", truth(old.adiabatic), truth(now.adiabatic)) || !now.adiabatic) return;
    field("density", &Experiment::density, "kg/m^3", 1);
    field("specific_heat", &Experiment::specific_heat, "J/(kg K)", 1);
  }

  std::string place_;
};

}  // namespace

std::vector<std::string> differences(const Run& saved, const Run& wanted) {
  Comparer comparer;
  comparer.compare(saved, wanted);
  return std::move(comparer.found);
}

}  // namespace tdtfit::run
