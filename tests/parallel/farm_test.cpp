#include "parallel/farm.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

// For three ranks. A test that needs a rank to have a task makes the others wait for it, so none depends on timing.

namespace tdtfit::parallel {
namespace {

Numbers square(std::size_t /*id*/, const Numbers& input) { return {input.at(0) * input.at(0)}; }

class FarmTest : public ::testing::Test {
 protected:
  void SetUp() override { ASSERT_EQ(world.size(), 3); }

  bool leads() const { return world.rank() == 0; }

  /// A task that only the end of the run can end.
  Numbers linger() {
    for (const Idler idler;; idler.nap()) farm->heartbeat();
  }

  void expect_error(const std::string& expected, const std::function<void()>& program) {
    std::string error;
    try {
      farm->conduct(program);
    } catch (const std::runtime_error& thrown) {
      error = thrown.what();
    }
    EXPECT_EQ(error.substr(0, leads() ? expected.size() : std::string::npos), leads() ? expected : "");
  }

  World world{Ranks::all};
  Ledger ledger;
  std::function<void()> supervise = [] {};
  std::unique_ptr<Farm> farm = make_farm(world, ledger, [this] { supervise(); });
};

TEST_F(FarmTest, GivesEveryRankAllOutputsInOrder) {
  std::vector<Numbers> inputs;
  for (int i = 0; i < 500; ++i) inputs.push_back({static_cast<double>(i)});
  // Some outputs are empty, and some too long for MPI to send at once.
  const Work work = [](std::size_t id, const Numbers& input) {
    return Numbers(id % 50 == 7 ? 20000 : id % 3, input[0]);
  };
  std::vector<Numbers> outputs;
  std::string shared;
  farm->conduct([&] {
    shared = farm->share([&] { return "from rank " + std::to_string(world.rank()); });
    EXPECT_TRUE(farm->run("none", {}, work).empty());
    outputs = farm->run("many", inputs, work);
  });
  EXPECT_EQ(shared, "from rank 0");
  EXPECT_EQ(outputs, InlineRunner().run("many", inputs, work));
}

TEST_F(FarmTest, ServesTheOthersWhileRankZeroIsInALongTask) {
  const std::size_t count = 40;
  const Work work = [&](std::size_t /*id*/, const Numbers& /*input*/) {
    while (leads() && ledger.recorded() < count - 1) farm->heartbeat();
    return Numbers{static_cast<double>(world.rank())};
  };
  std::vector<Numbers> ranks;
  farm->conduct([&] { ranks = farm->run("uneven", std::vector<Numbers>(count), work); });
  EXPECT_EQ(ranks.size(), count);
  EXPECT_EQ(std::ranges::count(ranks, Numbers{0}), 1);
}

TEST_F(FarmTest, RunsOnlyWhatIsMissingAndForgetsWhatWasBuiltOnAnotherHistory) {
  const Numbers saved{-1};
  ledger = Ledger({{"same", {{2}, {3}, {NAN}}, {saved, std::nullopt, saved}},
                   {"changed", {{2}, {3}}, {saved, saved}},
                   {"later", {{2}}, {saved}}});
  farm->conduct([&] {
    EXPECT_EQ(farm->run("same", {{2}, {3}, {NAN}}, square), (std::vector<Numbers>{saved, {9}, saved}));
    EXPECT_EQ(farm->run("changed", {{2}, {4}, {5}}, square), (std::vector<Numbers>{saved, {16}, {25}}));
    EXPECT_EQ(farm->run("later", {{2}}, square), (std::vector<Numbers>{{4}}));
  });
  EXPECT_EQ(ledger.recorded(), leads() ? 4 : 0);
}

TEST_F(FarmTest, AStopInterruptsTasksOnAllRanks) {
  supervise = [&] {
    if (ledger.recorded() == 5) throw Stopped{};
  };
  const Work work = [&](std::size_t id, const Numbers& /*input*/) { return id < 5 ? Numbers{1} : linger(); };
  bool stopped = false;
  try {
    farm->conduct([&] { farm->run("endless", std::vector<Numbers>(50), work); });
  } catch (const Stopped&) {
    stopped = true;
  }
  EXPECT_EQ(stopped, leads());
}

TEST_F(FarmTest, RankZeroReportsTheErrorOfAnother) {
  const Work work = [&](std::size_t /*id*/, const Numbers& /*input*/) {
    return world.rank() == 2 ? throw std::runtime_error("out of luck") : linger();
  };
  expect_error("rank 2: out of luck", [&] { farm->run("failing", std::vector<Numbers>(50), work); });
}

TEST_F(FarmTest, BadInputOnRankZeroEndsAllRanks) {
  expect_error("bad study", [&] { farm->share([]() -> std::string { throw std::runtime_error("bad study"); }); });
}

TEST_F(FarmTest, NoticesARankWithOtherInputs) {
  expect_error("rank 1 disagrees with rank 0 at the stage 'drifted'",
               [&] { farm->run("drifted", {{world.rank() == 1 ? 1.0 : 2.0}}, square); });
}

TEST_F(FarmTest, NoticesARankThatSkipsAStage) {
  expect_error("rank 1 disagrees", [&] {
    if (world.rank() != 1) farm->run("skipped", {{1}}, square);
  });
}

TEST_F(FarmTest, NoticesARankWithAStageTooMany) {
  expect_error("rank 2 disagrees with rank 0 at the end", [&] {
    if (world.rank() == 2) farm->run("extra", {{1}}, square);
  });
}

}  // namespace
}  // namespace tdtfit::parallel
