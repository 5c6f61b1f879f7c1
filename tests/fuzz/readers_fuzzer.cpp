// libFuzzer's entry to the readers; scripts/fuzz.sh builds and runs it. TDTFIT_FUZZ names the reader.
// A reader may refuse its input with InputError. Whatever it accepts must be fit for the solvers.

#include <zlib.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>
#include <utility>

#include "input/channels/record.hpp"
#include "input/corrections/pipeline.hpp"
#include "input/study/study_file.hpp"
#include "input/study/test_list.hpp"
#include "model/loading/load_path.hpp"
#include "support/specimens.hpp"
#include "tdtfit/errors.hpp"
#include "text/encoding.hpp"

namespace tdtfit::input {
namespace {

void require_solvable(const Test& test) {
  try {
    model::make_load_path(test.experiment, test.points);
  } catch (const InputError&) {
    std::abort();
  }
  for (const double value : test.measured) {
    if (!std::isfinite(value)) std::abort();
  }
}

/// The bits of `choices` stand for what a study might say.
DataRequest request_for(unsigned choices) {
  DataRequest request;
  if ((choices & 1U) != 0) request.rate = degree;
  if ((choices & 3U) == 2) request.program = {{30 * degree, degree}, {-30 * degree, degree}, {0, 2 * degree}};
  if ((choices & 4U) != 0) request.load = request.response = {.scale = 1};
  if ((choices & 8U) != 0) request.load.unit = "deg", request.response.unit = "N m";
  if ((choices & 16U) != 0) request.compliance = 1e-5;
  request.find_compliance = (choices & 48U) == 32;
  if ((choices & 64U) != 0) request.corrections = Corrections::none();
  if ((choices & 128U) != 0) request.max_load = 20 * degree;
  return request;
}

/// The same for a test in tension or compression.
DataRequest uniaxial_request_for(unsigned choices) {
  DataRequest request{.specimen = {.area = 2e-5, .length = 0.025, .youngs_modulus = 130e9}};
  if ((choices & 1U) != 0) request.rate = 1e-3;
  if ((choices & 2U) != 0) request.measure = Measure::engineering;
  if ((choices & 4U) != 0) request.loading = (choices & 8U) != 0 ? Loading::tension : Loading::compression;
  if ((choices & 16U) != 0) request.load.plastic = true;
  request.find_compliance = (choices & 32U) != 0;
  if ((choices & 64U) != 0) request.table.first_line = 5;
  return request;
}

Experiment material_point() {
  Experiment experiment = testing::paper_bar();
  experiment.kind = TestKind::uniaxial;
  return experiment;
}

/// The lowest bit of `kinds` chooses the kind of test, and the others what else a study might say.
std::pair<Test, DataRequest> plan_for(unsigned kinds, unsigned choices) {
  if ((kinds & 1U) != 0) return {{.experiment = material_point()}, uniaxial_request_for(choices)};
  DataRequest request = request_for(choices);
  if ((kinds & 6U) != 0) request.shear_stress = static_cast<ShearStress>((kinds & 6U) / 2 - 1);
  if ((kinds & 8U) != 0) request.corrections.stated.fill(true);
  return {{.experiment = testing::paper_bar()}, request};
}

void read_file(std::string bytes, const Test& test, const DataRequest& request) {
  Record record = read_curve(parse_table(std::move(bytes), "file", request.table, ""), request, test.experiment);
  require_solvable(with_corrected_curve(test, std::move(record.curve), request));
}

/// Each four bytes are the steps of load, response and time, and how often they repeat. Text would rarely get so far.
void correct_curve(std::string_view bytes, const Test& test, const DataRequest& request) {
  const bool torsion = test.experiment.kind == TestKind::torsion;
  const bool engineering = request.measure == Measure::engineering;
  Curve curve{.kind = test.experiment.kind,
              .timed = !request.rate,
              .readings = {Reading{.line = 1}},
              .form = {.engineering_strain = engineering,
                       .engineering_stress = engineering,
                       .plastic = request.load.plastic.has_value(),
                       .surface_stress = request.shear_stress == ShearStress::surface}};
  const Reading unit = torsion ? Reading{degree / 50, 0.1} : Reading{1e-5, 1e5};
  for (; bytes.size() >= 4; bytes.remove_prefix(4)) {
    const auto step = [&](std::size_t i) { return static_cast<double>(static_cast<signed char>(bytes[i])); };
    for (int repeat = 0; repeat <= (bytes[3] & 31); ++repeat) {
      const Reading last = curve.readings.back();
      curve.readings.push_back({last.load + step(0) * unit.load, last.response + step(1) * unit.response,
                                last.clock + (curve.timed ? std::abs(step(2)) : 1), last.line + 1});
    }
  }
  if (curve.readings.size() < 3) return;
  require_solvable(with_corrected_curve(test, std::move(curve), request));
}

/// A workbook whose sheet, strings and styles are the input, cut at its zero bytes. The checksums of a zip file would
/// turn away every mutation of a whole one.
std::string workbook_of(std::string_view input) {
  std::string files;
  std::string directory;
  const auto number = [](std::size_t value, int size) {
    std::string bytes;
    for (; size > 0; --size, value >>= 8U) bytes += static_cast<char>(value);
    return bytes;
  };
  const auto add = [&](const std::string& name, const std::string& content) {
    const auto checksum = crc32_z(0, reinterpret_cast<const Bytef*>(content.data()), content.size());
    const std::string facts = number(10, 10) + number(checksum, 4) + number(content.size(), 4) +
                              number(content.size(), 4) + number(name.size(), 4);
    directory += "PK\1\2" + number(10, 2) + facts + number(0, 10) + number(files.size(), 4) + name;
    files += "PK\3\4" + facts + name + content;
  };
  add("xl/workbook.xml", R"(<sheets><sheet name="A" r:id="1"/></sheets>)");
  add("xl/_rels/workbook.xml.rels", R"(<R><Relationship Id="1" Type="/worksheet" Target="a"/>
      <Relationship Type="/sharedStrings" Target="b"/><Relationship Type="/styles" Target="c"/></R>)");
  for (const char* name : {"xl/a", "xl/b", "xl/c"}) {
    const std::string content(input.substr(0, input.find('\0')));
    input.remove_prefix(std::min(input.size(), content.size() + 1));
    add(name, content);
  }
  return files + directory + "PK\5\6" + number(0, 4) + number(5, 2) + number(5, 2) + number(directory.size(), 4) +
         number(files.size(), 6);
}

/// The files that a mutated study names could be any of this machine, so the keys that would open one are dropped.
void plan_without_files(Setting root) {
  const auto drop_keys = [](const auto& self, Setting& setting) -> void {
    std::erase_if(setting.children,
                  [](const Setting& child) { return child.key == "table" || child.key == "split_by"; });
    for (Setting& child : setting.children) self(self, child);
  };
  drop_keys(drop_keys, root);
  plan_study(root, "", Completeness::required);
}

void plan_list(std::string bytes) {
  Setting root = parse_settings("material.name = 'gold'\ndefaults = { kind = 'uniaxial', rate = '1/s' }", "study.toml");
  const Setting table = parse_settings(bytes.size() % 2 == 0 ? "" : "select.temperature = [300, '9 K']", "study.toml");
  std::vector<Setting> tests = parse_test_list(std::move(bytes), "list", table, root.entry("defaults"), "");
  root.entry("test") = {.type = Setting::Type::list, .key = "test", .children = std::move(tests)};
  plan_without_files(root);
}

void read(std::string_view reader, std::string_view input) {
  const auto [test, request] = plan_for(static_cast<unsigned char>(input[1]), static_cast<unsigned char>(input[0]));
  const std::string rest(input.substr(2));
  if (reader == "table" || reader == "xls") read_file(rest, test, request);
  if (reader == "workbook") read_file(workbook_of(rest), test, request);
  if (reader == "curve") correct_curve(rest, test, request);
  if (reader == "list") plan_list(rest);
  if (reader == "study")
    plan_without_files(parse_settings(text::decode(std::string(input), "study").text, "study.toml"));
}

}  // namespace
}  // namespace tdtfit::input

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const reader = std::getenv("TDTFIT_FUZZ");
  try {
    if (size > 1)
      tdtfit::input::read(reader == nullptr ? "table" : reader, {reinterpret_cast<const char*>(data), size});
  } catch (const tdtfit::InputError&) {
    return 0;
  }
  return 0;
}
