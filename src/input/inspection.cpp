#include "input/inspection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/corrections/noise.hpp"
#include "input/corrections/pipeline.hpp"
#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// The options, with the kind of test that the columns show if none is stated.
CurveOptions with_kind(const std::filesystem::path& file, CurveOptions options) {
  if (is_study_file(file) || options["--kind"]) return options;
  if (options["--strain-column"] || options["--stress-column"] || options["--stress-unit"])
    options["--kind"] = "uniaxial";
  return options;
}

bool looks_uniaxial(const Table& table) {
  const auto stresses = likeliest_columns(table, Role::stress);
  return likeliest_columns(table, Role::torque).empty() && stresses.size() == 1 &&
         text::fold(stresses[0].name).find("shear") == std::string::npos;
}

std::vector<Inspection> inspect_with(const std::filesystem::path& file, CurveOptions& options) {
  StudyPlan plan =
      plan_study_or_curve(file, options, is_study_file(file) ? Completeness::required : Completeness::optional);
  std::vector<Inspection> inspections;
  for (const auto& [test, data] : plan.tests) {
    Inspection& inspection = inspections.emplace_back(Inspection{test});
    if (!data) continue;
    Table table = open_table(data->file, data->table, data->place);
    if (!is_study_file(file) && !options["--kind"] && test.experiment.radius == 0 && looks_uniaxial(table)) {
      options["--kind"] = "uniaxial";
      return inspect_with(file, options);
    }
    inspection.record = read_curve(std::move(table), *data, test.experiment);
    inspection.test = with_corrected_curve(test, inspection.record->curve, *data);
  }
  for (const Inspection& inspection : inspections) {
    if (is_study_file(file)) check_feasible(plan, inspection.test);
  }
  return inspections;
}

}  // namespace

std::vector<Inspection> inspect(const std::filesystem::path& file, const CurveOptions& options) {
  CurveOptions settled = with_kind(file, options);
  return inspect_with(file, settled);
}

std::string starter_study(const std::filesystem::path& file, const CurveOptions& options) {
  if (is_study_file(file))
    throw InputError(fmt::format("{}: is a study file already. Give a data file", file.string()));
  CurveOptions settled = with_kind(file, options);
  const Inspection inspection = inspect_with(file, settled).front();
  const Experiment& experiment = inspection.test.experiment;
  const bool torsion = experiment.kind == TestKind::torsion;
  if (inspection.record) {
    for (const Channel& channel : inspection.record->channels) {
      auto& column = settled[fmt::format("--{}-column", name_of(channel.role))];
      if (!column && channel.role != Role::time) column = std::to_string(channel.column.index + 1);
    }
  }
  // No default is safe for these, so the study is refused until they are filled in.
  const auto leave_open = [&](bool missing, const char* flag, const char* blank) {
    if (missing && !settled[flag]) settled[flag] = blank;
  };
  leave_open(experiment.shear_modulus == 0 || experiment.burgers_vector == 0, "--material", "?");
  leave_open(torsion && experiment.radius == 0, "--radius", "? mm");
  leave_open(torsion, "--length", "? mm");
  leave_open(experiment.program.front().rate == 0, "--rate", torsion ? "? deg/s" : "? 1/s");
  return "# Replace any \"?\", and check the temperature. The path of the data is relative to this file.\n\n" +
         curve_study_text(file, settled);
}

}  // namespace tdtfit::input
