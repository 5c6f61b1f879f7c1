// Saved tasks are reused as long as store::algorithm_revision stays, so under one revision a task must keep its bits.
// task_bits.txt records them for each stage of two small fits.

#include <fmt/format.h>
#include <gnu/libc-version.h>
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <cstdlib>
#include <fstream>
#include <map>
#include <sstream>

#include "fit/pipeline.hpp"
#include "parallel/bytes.hpp"
#include "solver/solver.hpp"
#include "store/checkpoint.hpp"
#include "support/paths.hpp"
#include "tdtfit/version.hpp"

namespace tdtfit::fit {
namespace {

constexpr const char* how_to_record =
    "record the tasks again:\n  TDTFIT_RECORD_TASKS=1 build/tests/fit/fit_test --gtest_filter='Revision.*'";

struct StageBits {
  std::uint64_t inputs = 0;
  std::uint64_t outputs = 0;
  bool operator==(const StageBits&) const = default;
};

using Stages = std::map<std::string, StageBits>;

struct Record {
  std::uint64_t revision = 0;
  std::string libraries;
  Stages stages;
};

std::uint64_t fingerprint_of(const std::vector<parallel::Numbers>& rows) {
  parallel::Fingerprint fingerprint;
  for (const parallel::Numbers& row : rows) fingerprint.add(parallel::bytes_of(row));
  return fingerprint.value();
}

class RecordingRunner final : public parallel::TaskRunner {
 public:
  RecordingRunner(std::string fit, Stages& stages) : fit_(std::move(fit)), stages_(stages) {}

  std::vector<parallel::Numbers> run(const std::string& stage, const std::vector<parallel::Numbers>& inputs,
                                     const parallel::Work& work) override {
    std::vector<parallel::Numbers> outputs = parallel::InlineRunner().run(stage, inputs, work);
    stages_[fit_ + ":" + stage] = {fingerprint_of(inputs), fingerprint_of(outputs)};
    return outputs;
  }

  void heartbeat() override {}

 private:
  std::string fit_;
  Stages& stages_;
};

/// Their data come from files, so that they stay the same when the solver changes.
Stages stages_of_two_fits() {
  Study torsion = load_study(testing::source_folder() / "tests/fixtures/format-1/study.toml");
  torsion.search.starts = 2;
  Study uniaxial = load_study(testing::source_folder() / "tests/fit/uniaxial.toml");
  uniaxial.parameters[Parameter::rho_i].per_sample = true;
  uniaxial.tests.push_back(uniaxial.tests.front());
  uniaxial.tests.back().name = uniaxial.tests.back().sample = "twin";
  Stages stages;
  for (const auto& [name, study] : {std::pair{"torsion", torsion}, {"uniaxial", uniaxial}}) {
    RecordingRunner runner(name, stages);
    run_pipeline({.study = study, .solver = {.nodes = 200}}, runner, [](const Result&) {});
  }
  return stages;
}

/// Those whose arithmetic enters a task. The compiler's does not, since it may not contract or reorder.
std::string numerical_libraries() {
  std::string text = fmt::format("glibc {}", gnu_get_libc_version());
  for (const auto& [name, number] : version().libraries) {
    for (const char* numerical : {"PETSc", "NLopt", "Highway", "Eigen", "Boost"}) {
      if (name == numerical) text += fmt::format(", {} {}", name, number);
    }
  }
  return text;
}

std::filesystem::path record_file() { return testing::source_folder() / "tests/fit/task_bits.txt"; }

Record read_record() {
  Record record;
  std::ifstream file(record_file());
  std::string word;
  std::getline(file >> word >> record.revision >> std::ws, record.libraries);
  for (StageBits bits; std::getline(file >> std::hex >> bits.inputs >> bits.outputs >> std::ws, word);) {
    record.stages[word] = bits;
  }
  return record;
}

void write_record(const Record& record) {
  std::ofstream file(record_file());
  file << "revision " << record.revision << '\n' << record.libraries << '\n';
  for (const auto& [name, bits] : record.stages) {
    file << fmt::format("{:016x} {:016x} {}\n", bits.inputs, bits.outputs, name);
  }
}

TEST(Revision, RisesWheneverATaskGivesOtherBits) {
  const Record saved = read_record();
  const bool recording = std::getenv("TDTFIT_RECORD_TASKS") != nullptr;
  if ((hwy::SupportedTargets() & HWY_AVX2) == 0) GTEST_SKIP() << "the bits are those of AVX2 and AVX-512";
  const bool comparable = saved.libraries == numerical_libraries();
  if (!comparable && !recording && !saved.stages.empty()) GTEST_SKIP() << "the bits are those of " << saved.libraries;

  const Record present{store::algorithm_revision, numerical_libraries(), stages_of_two_fits()};
  if (solver::simd_target() != "AVX2") {
    hwy::SetSupportedTargetsForTest(HWY_AVX2);
    const Stages narrower = stages_of_two_fits();
    hwy::SetSupportedTargetsForTest(0);
    ASSERT_TRUE(narrower == present.stages) << "AVX2 and AVX-512 give other bits, so a run cannot move between nodes";
  }
  for (const auto& [name, bits] : present.stages) {
    const auto old = saved.stages.find(name);
    if (!comparable || saved.revision != present.revision || old == saved.stages.end()) continue;
    ASSERT_FALSE(old->second.inputs == bits.inputs && old->second.outputs != bits.outputs)
        << name << " gives other bits for the same input. If that is meant, raise algorithm_revision in "
        << "src/store/checkpoint.hpp, and " << how_to_record;
  }
  if (recording) return write_record(present);
  EXPECT_TRUE(saved.revision == present.revision && saved.stages == present.stages)
      << "The revision, the stages or their inputs have changed, which does saved runs no harm. Please "
      << how_to_record;
}

}  // namespace
}  // namespace tdtfit::fit
