#include "tdtfit/study.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "api/carried_prior.hpp"
#include "api/checks.hpp"
#include "input/inspection.hpp"
#include "input/limits.hpp"
#include "input/study/options.hpp"
#include "input/study/study_file.hpp"
#include "model/named_values.hpp"
#include "report/inspection_text.hpp"
#include "tdtfit/errors.hpp"
#include "tdtfit/fit.hpp"
#include "tdtfit/inspect.hpp"
#include "tdtfit/law.hpp"
#include "text/csv.hpp"
#include "text/strings.hpp"

namespace tdtfit {
namespace {

namespace fs = std::filesystem;

static_assert(input::max_starts <= most_starts && input::max_draws <= most_draws,
              "the API must accept every study file");

const DataOptions& checked(const DataOptions& options) {
  std::vector<std::string> flags;
  for (const DataOption& option : data_options()) flags.push_back(option.flag);
  for (const auto& [flag, value] : options) {
    if (std::ranges::count(flags, flag) > 0) continue;
    throw InputError(fmt::format("options has {}, which is not an option for a data file. Did you mean {}?",
                                 text::in_quotes(flag), text::nearest(flag, flags)));
  }
  return options;
}

Test as_read(const input::Inspection& inspection) {
  Test test{.name = inspection.test.name, .experiment = inspection.test.experiment};
  if (!inspection.record) return test;
  const input::Curve& curve = inspection.record->curve;
  test.points.reserve(curve.readings.size());
  test.measured.reserve(curve.readings.size());
  for (const input::Reading& reading : curve.readings) {
    test.points.push_back({0, reading.load});
    test.measured.push_back(reading.response);
  }
  test.warnings = curve.warnings;
  return test;
}

}  // namespace

Study load_study(const fs::path& file) { return api::with_carried_prior(input::read_study(file), file); }

Study load_study_or_data(const fs::path& file, const DataOptions& options) {
  return api::with_carried_prior(input::load_study_or_curve(file, checked(options)), file);
}

std::vector<ParameterDescription> describe_parameters() {
  std::vector<ParameterDescription> rows;
  for (const model::ParameterSpec& spec : model::tdt_info().parameters) {
    rows.push_back({std::string(spec.name), std::string(spec.unit), std::string(spec.meaning), spec.min, spec.max,
                    spec.prior, spec.optional()});
  }
  return rows;
}

std::vector<DataOption> data_options() {
  std::vector<DataOption> options;
  for (const input::CurveOption& option : input::curve_option_table()) {
    options.push_back({std::string(option.flag), std::string(option.help), option.is_switch});
  }
  return options;
}

double parse_scatter(std::string_view value) { return input::parse_scatter(value, "--scatter"); }

std::vector<InspectedTest> inspect_file(const fs::path& file, const DataOptions& options) {
  std::vector<InspectedTest> tests;
  for (const input::Inspection& inspection : input::inspect(file, checked(options))) {
    tests.push_back(
        {inspection.test, as_read(inspection), report::describe_inspection(inspection), report::phases_of(inspection)});
  }
  return tests;
}

std::string inspection_json(const std::vector<InspectedTest>& tests) { return report::inspections_as_json(tests); }

std::string draft_study(const fs::path& file, const DataOptions& options) {
  return input::starter_study(file, checked(options));
}

std::string points_csv(const std::vector<Test>& tests) {
  std::string csv;
  std::optional<TestKind> heading;
  for (std::size_t i = 0; i < tests.size(); ++i) {
    const Test& test = tests[i];
    api::check_size(test.measured.size(), fmt::format("tests[{}].measured", i), test.points.size(), "of the points");
    const TestKind kind = test.experiment.kind;
    if (std::exchange(heading, kind) != kind) csv += text::curve_csv_header(kind);
    csv += text::curve_csv_rows(test.name, kind, test.points, test.measured);
  }
  return csv;
}

}  // namespace tdtfit
