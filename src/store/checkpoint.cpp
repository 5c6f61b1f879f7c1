#include "store/checkpoint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "solver/solver.hpp"
#include "store/hdf5.hpp"
#include "store/result_json.hpp"
#include "store/study_layout.hpp"

// docs/runs.md describes the layout, which is a public format: add, but never rename.

namespace tdtfit::store {
namespace {

using hdf5::Group;
using parallel::Numbers;
using parallel::Stage;

/// Rows of any length, end to end. A missing row has the size -1.
class Rows {
 public:
  Rows() = default;
  Rows(const Group& group, const std::string& name)
      : values_(group.read(name)), sizes_(group.read_integers(name + "_size")) {}

  void add(const Numbers* row) {
    sizes_.push_back(row != nullptr ? std::ssize(*row) : -1);
    if (row != nullptr) values_.insert(values_.end(), row->begin(), row->end());
  }

  void write(const Group& group, const std::string& name) const {
    group.write(name, values_, "1");
    group.write_integers(name + "_size", sizes_);
  }

  std::vector<std::optional<Numbers>> split() const {
    std::vector<std::optional<Numbers>> rows(sizes_.size());
    auto start = values_.begin();
    for (std::size_t i = 0; i < sizes_.size(); ++i) {
      if (sizes_[i] < 0) continue;
      if (sizes_[i] > values_.end() - start) throw hdf5::Error("the tasks of a stage are cut short");
      rows[i].emplace(start, start + sizes_[i]);
      start += sizes_[i];
    }
    return rows;
  }

 private:
  Numbers values_;
  std::vector<std::int64_t> sizes_;
};

void write_stage(const Group& list, const std::string& key, const Stage& stage) {
  Rows inputs;
  Rows outputs;
  for (const Numbers& input : stage.inputs) inputs.add(&input);
  for (const std::optional<Numbers>& output : stage.outputs) outputs.add(output ? &*output : nullptr);
  const Group group = list.create_group(key);
  group.write_text("name", stage.name);
  inputs.write(group, "input");
  outputs.write(group, "output");
}

Stage read_stage(const Group& list, const std::string& key) {
  const Group group = list.group(key);
  Stage stage;
  stage.name = group.read_text("name");
  stage.outputs = Rows(group, "output").split();
  for (const auto& input : Rows(group, "input").split()) stage.inputs.push_back(input.value_or(Numbers{}));
  if (stage.inputs.size() != stage.outputs.size()) throw hdf5::Error("the inputs and outputs of a stage do not match");
  return stage;
}

void write_settings(const Group& group, const Run& run) {
  const auto& [kind, scheme, nodes, accuracy] = run.solver;
  group.write_text("solver", solver::name_of(kind));
  group.write_text("scheme", scheme == Scheme::paper ? "paper" : "graded");
  group.set_attribute("nodes", static_cast<std::uint64_t>(nodes));
  group.write_number("accuracy", accuracy, "1");
  group.set_attribute("intervals", run.intervals ? 1 : 0);
  write_texts(group, "petsc_options", run.petsc_options);
}

void read_settings(const Group& group, Run& run) {
  const std::optional<SolverKind> kind = solver::find_solver_kind(group.read_text("solver"));
  if (!kind) throw hdf5::Error("the solver is unknown");
  run.solver = {.kind = *kind,
                .scheme = group.read_text("scheme") == "paper" ? Scheme::paper : Scheme::graded,
                .nodes = static_cast<int>(group.attribute("nodes")),
                .accuracy = group.read_number("accuracy")};
  run.intervals = group.attribute("intervals") != 0;
  run.petsc_options = read_texts(group, "petsc_options");
}

void write_progress(const Group& group, const Progress& progress) {
  group.set_attribute("finished", progress.finished ? 1 : 0);
  group.write_number("seconds", progress.seconds, "s");
  if (progress.seconds_left) group.write_number("seconds_left", *progress.seconds_left, "s");
}

Progress read_progress(const Group& group, const std::vector<Stage>& stages) {
  Progress progress;
  progress.finished = group.attribute("finished") != 0;
  progress.seconds = group.read_number("seconds");
  if (group.has("seconds_left")) progress.seconds_left = group.read_number("seconds_left");
  for (const Stage& stage : stages) {
    progress.stage = stage.name;
    progress.stage_done = stage.finished();
    progress.stage_tasks = stage.inputs.size();
    progress.saved_tasks += progress.stage_done;
  }
  return progress;
}

/// The oldest format that holds the study, so that a version which would not misread it still opens it.
std::uint64_t format_of(const Study& study) {
  const auto has_prior = [](const ParameterSetting& setting) { return setting.prior.has_value(); };
  const auto is_adiabatic = [](const Test& test) { return test.experiment.adiabatic; };
  const bool fits_first = study.terms.empty() && !study.scatter && !study.carried_prior &&
                          std::ranges::none_of(study.parameters, has_prior) &&
                          std::ranges::none_of(study.tests, is_adiabatic);
  return fits_first ? 1 : checkpoint_format;
}

void check_format(const Group& file) {
  const std::uint64_t format = file.attribute("format");
  if (format <= checkpoint_format) return;
  throw NewerFormat(fmt::format("has format {}, from tdtfit {}. This is tdtfit {}, which reads up to format {}", format,
                                file.has("version") ? file.read_text("version") : "of a later version", this_version(),
                                checkpoint_format));
}

}  // namespace

std::string this_version() { return TDTFIT_VERSION; }

std::string encode_checkpoint(const Checkpoint& checkpoint) {
  const Run& run = checkpoint.run;
  const hdf5::File file = hdf5::File::create();
  file.set_attribute("format", format_of(run.study));
  file.set_attribute("revision", checkpoint.revision);
  file.write_text("version", run.version);
  if (checkpoint.compared) {
    const Group group = file.create_group("comparison");
    group.set_attribute("fingerprint", *checkpoint.compared);
    group.write_text("command", checkpoint.command);
  } else {
    write_study(file.create_group("study"), run.study);
    write_settings(file.create_group("settings"), run);
  }
  write_progress(file.create_group("progress"), run.progress);
  write_list(file, "stages", checkpoint.ledger.stages(), write_stage);
  if (run.result) {
    const Group group = file.create_group("result");
    group.write_text("json", result_json(*run.result));
    group.write_bytes("cbor", encode_result(*run.result));
  }
  return file.image();
}

Checkpoint decode_checkpoint(std::string_view image) {
  const hdf5::File file = hdf5::File::from_image(image);
  check_format(file);
  Checkpoint checkpoint;
  Run& run = checkpoint.run;
  checkpoint.revision = file.attribute("revision");
  run.version = file.read_text("version");
  if (file.has("comparison")) {
    const Group group = file.group("comparison");
    checkpoint.compared = group.attribute("fingerprint");
    checkpoint.command = group.has("command") ? group.read_text("command") : "compare";
  } else {
    run.study = read_study(file.group("study"));
    read_settings(file.group("settings"), run);
  }
  checkpoint.ledger = parallel::Ledger(read_list<Stage>(file, "stages", read_stage));
  run.progress = read_progress(file.group("progress"), checkpoint.ledger.stages());
  if (file.has("result")) {
    const Group group = file.group("result");
    group.read_text("json");  // Only scripts use it, but damage to it is damage all the same.
    run.result = decode_result(group.read_bytes("cbor"));
  }
  return checkpoint;
}

}  // namespace tdtfit::store
