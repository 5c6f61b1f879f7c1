#include "input/study/data_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/limits.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using Type = Setting::Type;

struct RangeKeys {
  Keys keys;
  Setting min = keys["min"];
  Setting max = keys["max"];
};

void read_range(const Setting& range, Dimension load, DataRequest& request) {
  if (range.type == Type::table) {
    const auto ends = read_keys<RangeKeys>(range);
    if (ends.min) request.min_load = ends.min.quantity(load);
    if (ends.max) request.max_load = ends.max.quantity(load);
  } else if (range.type == Type::list) {
    if (range.children.size() != 2) range.refuse("must have two entries, as in [\"0 deg\", \"90 deg\"]");
    request.min_load = range.children[0].quantity(load);
    request.max_load = range.children[1].quantity(load);
  } else if (range) {
    request.max_load = range.quantity(load);
  }
  if (request.min_load >= request.max_load) range.refuse("is empty. Give the lower end first");
}

Corrections read_corrections(const Setting& setting) {
  if (setting.type == Type::boolean) return setting.boolean() ? Corrections{} : Corrections::none();
  Keys keys(setting);
  Corrections corrections;
  for (std::size_t i = 0; i < correction_names.size(); ++i) {
    if (const Setting on = keys[correction_names.at(i)]) corrections.stated.at(i) = on.boolean();
  }
  keys.refuse_unknown();
  return corrections;
}

double read_compliance(const Setting& compliance, TestKind kind, const UniaxialSpecimen& specimen) {
  if (kind == TestKind::torsion) return compliance.quantity(Dimension::twist_per_torque);
  if (!text::has_dimension(compliance.spelling, Dimension::length_per_force))
    return compliance.quantity(Dimension::strain_per_stress);
  if (specimen.area == 0 || specimen.length == 0)
    compliance.refuse("as a length per force needs the cross-section and the length of the specimen");
  return compliance.quantity(Dimension::length_per_force) * specimen.area / specimen.length;
}

}  // namespace

ColumnHint read_column(const Setting& setting) {
  ColumnHint hint;
  const auto read_place = [&](const Setting& column) {
    if (column.type == Type::text) {
      hint.name = column.text();
    } else if (column) {
      hint.index = static_cast<std::size_t>(column.integer(1, max_columns) - 1);
    }
  };
  if (setting.type != Type::table) {
    read_place(setting);
    return hint;
  }
  Keys keys(setting);
  const Setting column = keys["column"];
  const Setting unit = keys["unit"];
  const Setting scale = keys["scale"];
  const Setting plastic = setting.key == "strain" ? keys["plastic"] : Setting{};
  keys.refuse_unknown();
  read_place(column);
  if (unit) hint.unit = unit.text();
  if (hint.unit && !text::is_unit(*hint.unit)) {
    unit.refuse(fmt::format("{} is not known. Write one such as deg, rad, N m, lbf in, MPa, %, kN, mm or s",
                            text::in_quotes(*hint.unit)));
  }
  if (scale) hint.scale = scale.quantity(Dimension::strain);
  if (hint.scale == 0.0) scale.refuse("must not be zero");
  if (plastic) hint.plastic = plastic.boolean();
  return hint;
}

std::filesystem::path find_file(const Setting& data, const std::filesystem::path& folder) {
  std::string with_slashes = data.text();
  std::ranges::replace(with_slashes, '\\', '/');
  std::error_code error;
  for (const std::string& name : {data.text(), with_slashes}) {
    if (std::filesystem::exists(folder / name, error)) return folder / name;
  }
  const std::filesystem::path wanted = folder / with_slashes;
  std::vector<std::string> present;
  for (const auto& entry : std::filesystem::directory_iterator(wanted.parent_path() / ".", error)) {
    if (entry.path().extension() != ".toml") present.push_back(entry.path().filename().string());
  }
  std::ranges::sort(present);
  const std::string guess = text::nearest(wanted.filename().string(), present);
  data.refuse(fmt::format("names {}, which does not exist. The path is relative to the study file{}", wanted.string(),
                          guess.empty() ? "" : "; the nearest name there is " + text::in_quotes(guess)));
}

TableHints read_table_hints(const TestKeys& test) {
  TableHints hints;
  if (test.sheet) hints.sheet = test.sheet.type == Type::integer ? test.sheet.spelling : test.sheet.text();
  if (test.separator)
    hints.separator = std::string_view(",;|\t ").at(test.separator.choice({",", ";", "|", "tab", "space"}));
  if (test.decimal) hints.decimal = static_cast<DecimalMark>(test.decimal.choice({".", ","}));
  if (test.rows) {
    constexpr auto most = static_cast<std::int64_t>(max_data_bytes);
    if (test.rows.list().size() != 2) test.rows.refuse("must be [first, last]: two line numbers of the data file");
    const std::int64_t first = test.rows.list()[0].integer(1, most);
    hints.first_line = static_cast<std::size_t>(first);
    hints.last_line = static_cast<std::size_t>(test.rows.list()[1].integer(first, most));
  }
  return hints;
}

DataRequest read_data_request(const TestKeys& test, TestKind kind, const std::filesystem::path& folder,
                              const UniaxialSpecimen& specimen) {
  const bool torsion = kind == TestKind::torsion;
  if (test.stress) forbid({&test.force}, "and stress are both given. Keep one");
  if (test.strain) forbid({&test.extension}, "and strain are both given. Keep one");
  DataRequest request{.file = find_file(test.data, folder),
                      .table = read_table_hints(test),
                      .load = read_column(torsion ? test.twist : test.strain),
                      .response = read_column(torsion ? test.torque : test.stress),
                      .specimen = specimen,
                      .corrections = read_corrections(test.corrections)};
  if (test.force) request.force = read_column(test.force);
  if (test.extension) request.extension = read_column(test.extension);
  if (test.temperature.type == Type::table) request.temperature = read_column(test.temperature);
  if (test.measure) request.measure = static_cast<Measure>(test.measure.choice({"true", "engineering"}));
  if (test.loading) request.loading = static_cast<Loading>(test.loading.choice({"tension", "compression"}));
  if (test.shear_stress)
    request.shear_stress = static_cast<ShearStress>(test.shear_stress.choice({"elastic", "uniform", "surface"}));
  if (test.time.type == Type::boolean) {
    request.use_time = test.time.boolean();
  } else {
    request.time = read_column(test.time);
  }
  read_range(test.range, torsion ? Dimension::angle : Dimension::strain, request);
  request.find_compliance = text::fold(test.compliance.spelling) == "auto";
  if (test.compliance && !request.find_compliance) {
    request.compliance = read_compliance(test.compliance, kind, specimen);
    if (request.compliance < 0) test.compliance.refuse("must not be negative");
  }
  return request;
}

}  // namespace tdtfit::input
