#include "input/inspection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "input/corrections/pipeline.hpp"
#include "input/study/parameters_table.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::input {
namespace {

/// Settles the overlaps of phases.
std::vector<PhaseLines> in_order(const std::vector<PhaseLines>& marks, const Curve& curve) {
  std::vector<std::uint32_t> lines;
  lines.reserve(curve.readings.size());
  for (const Reading& reading : curve.readings) lines.push_back(reading.line);
  if (lines.back() < lines.front()) std::ranges::reverse(lines);
  std::vector<const PhaseLines*> owners(lines.size());
  for (auto mark = marks.rbegin(); mark != marks.rend(); ++mark) {
    std::fill(owners.begin() + (std::ranges::lower_bound(lines, mark->first) - lines.begin()),
              owners.begin() + (std::ranges::upper_bound(lines, mark->last) - lines.begin()), &*mark);
  }
  std::vector<PhaseLines> phases;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    // A spike between two phases belongs to the first.
    const PhaseLines owner = owners[i] != nullptr ? *owners[i] : phases.empty() ? PhaseLines{} : phases.back();
    if (phases.empty() || owner.phase != phases.back().phase || owner.kept != phases.back().kept)
      phases.push_back({owner.phase, lines[i], lines[i], owner.kept});
    phases.back().last = lines[i];
  }
  return phases;
}

Inspection inspect_table(const TestPlan& plan, Table table) {
  Record record = read_curve(std::move(table), *plan.data, plan.test.experiment);
  std::vector<PhaseLines> marks;
  Test test = with_corrected_curve(plan.test, record.curve, *plan.data, &marks);
  std::vector<PhaseLines> phases = in_order(marks, record.curve);
  return {std::move(test), std::move(record), std::move(phases)};
}

std::vector<Inspection> inspect_plan(const StudyPlan& plan, Completeness completeness) {
  std::vector<Inspection> inspections;
  for (const TestPlan& each : plan.tests) {
    const auto& data = each.data;
    inspections.push_back(data ? inspect_table(each, open_table(data->file, data->table, data->place))
                               : Inspection{each.test});
    if (completeness == Completeness::required) check_feasible(plan.study, inspections.back().test, plan.parameters);
  }
  return inspections;
}

std::vector<Inspection> inspect_curve(CurveStudy& curve) {
  if (curve.is_split()) return inspect_plan(curve.plan, Completeness::optional);
  std::vector<Inspection> inspections;
  inspections.push_back(inspect_table(curve.plan.tests.front(), std::move(curve.table)));
  return inspections;
}

}  // namespace

std::vector<Inspection> inspect(const std::filesystem::path& file, const CurveOptions& options) {
  if (is_study_file(file)) return inspect_plan(plan_study_file(file, options), Completeness::required);
  CurveStudy curve = open_curve(file, options, Completeness::optional);
  return inspect_curve(curve);
}

std::string starter_study(const std::filesystem::path& file, const CurveOptions& options) {
  if (is_study_file(file))
    throw InputError(fmt::format("{}: is a study file already. Give a data file", file.string()));
  CurveStudy curve = open_curve(file, options, Completeness::optional);
  const Inspection inspection = std::move(inspect_curve(curve).front());
  CurveOptions& settled = curve.options;
  for (const Channel& channel : inspection.record->channels) {
    // A column that was named as a strain or a stress keeps that key, even if it holds an extension or a force.
    const Role named = channel.role == Role::extension ? Role::strain
                       : channel.role == Role::force   ? Role::stress
                                                       : channel.role;
    if (channel.role == Role::time || (channel.role == Role::temperature &&
                                       (settled["--temperature"] || !inspection.record->curve.temperatures.at(
                                                                        inspection.record->curve.readings.front()))))
      continue;
    if (settled[fmt::format("--{}-column", name_of(named))]) continue;
    auto& column = settled[fmt::format("--{}-column", name_of(channel.role))];
    if (!column) column = std::to_string(channel.column.index + 1);
  }
  // No default is safe for these, so the study is refused until they are filled in.
  const auto leave_open = [&](bool missing, const char* flag, const char* blank) {
    if (missing && !settled[flag]) settled[flag] = blank;
  };
  const Experiment& experiment = inspection.test.experiment;
  const bool torsion = experiment.kind == TestKind::torsion;
  leave_open(experiment.shear_modulus == 0 || experiment.burgers_vector == 0, "--material", "?");
  leave_open(torsion && experiment.radius == 0, "--radius", "? mm");
  leave_open(torsion, "--length", "? mm");
  leave_open(experiment.program.front().rate == 0, "--rate", torsion ? "? deg/s" : "? 1/s");
  return "# Replace any \"?\", and check the temperature. The path of the data is relative to this file.\n\n" +
         to_toml(curve_settings(file, settled));
}

}  // namespace tdtfit::input
