#include <gtest/gtest.h>

#include <fstream>
#include <sstream>

#include "api/small_study.hpp"
#include "support/scratch.hpp"
#include "tdtfit/tdtfit.hpp"

namespace tdtfit::testing {
namespace {

std::string text_of(const std::filesystem::path& file) {
  return (std::ostringstream() << std::ifstream(file).rdbuf()).str();
}

TEST(Jobs, AFitStopsOnRequestAndResumesToTheSameDocuments) {
  const ScratchFolder scratch;
  std::string heard;
  const JobControl control{.listener = [&](Severity, const std::string& line) { heard += line + '\n'; },
                           .stop_requested = [&] { return heard.find("confirm") != std::string::npos; }};
  try {
    run_fit(small_study, {.intervals = false, .folder = scratch.path(), .control = control});
    FAIL() << "it did not stop";
  } catch (const Interrupted& stop) {
    ASSERT_NE(stop.run(), nullptr);
    EXPECT_FALSE(stop.run()->result.value().complete);
  }
  EXPECT_NE(heard.find("stopped on request"), std::string::npos) << heard;
  const RunStatus status = read_status(scratch.path());
  EXPECT_EQ(status.command, "fit");
  EXPECT_FALSE(status.run.progress.finished || status.holder);

  const Documents resumed = documents_of(resume_fit(scratch.path()));
  EXPECT_EQ(resumed.json, documents_of(run_fit(small_study, {.intervals = false})).json);
  EXPECT_EQ(resumed.json, text_of(scratch.path() / "result.json"));
  EXPECT_EQ(resumed.csv, text_of(scratch.path() / "fit.csv"));
}

TEST(Jobs, AComparisonTakesRunsFromFoldersAndFromMemoryAlike) {
  const ScratchFolder scratch;
  const tdtfit::Run run = run_fit(small_study, {.intervals = false, .folder = scratch.path() / "study"});
  const Comparison stored =
      compare_runs({scratch.path() / "study", scratch.path() / "study"}, {.folder = scratch.path() / "out"});
  EXPECT_EQ(stored.names, (std::vector<std::string>{"study", "study (2)"}));
  EXPECT_EQ(stored.documents.json, text_of(scratch.path() / "out/comparison.json"));
  EXPECT_EQ(stored.documents.json, compare_runs({run, run}).documents.json);
  EXPECT_EQ(read_status(scratch.path() / "out").command, "compare");
  EXPECT_THROW(read_run(scratch.path() / "out"), InputError);
}

}  // namespace
}  // namespace tdtfit::testing
