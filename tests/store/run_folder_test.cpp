#include "store/run_folder.hpp"

#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <thread>

#include "store/files.hpp"
#include "support/scratch.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::store {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

class RunFolderTest : public ::testing::Test {
 protected:
  static Checkpoint named(const std::string& name) { return {.run = {.study = {.name = name}}}; }

  /// Makes a lock look as if its holder were on another node, and had last renewed it `age` ago.
  static void move_to_another_node(const RunLock& lock, std::chrono::seconds age) {
    const fs::path owner = lock.draft_folder() / "owner";
    std::ofstream(owner) << "process 1 on far-away\nanother machine\n1\n1\n1\n";
    fs::last_write_time(owner, fs::last_write_time(owner) - age);
  }

  testing::ScratchFolder scratch;
  const fs::path& path = scratch.path();
};

TEST_F(RunFolderTest, NeverKeepsADamagedCheckpointAsThePreviousOne) {
  {
    RunFolder folder(path);
    for (const char* name : {"first", "second", "third"}) folder.save(named(name));
  }
  fs::resize_file(path / checkpoint_name, 100);
  RunFolder folder(path);
  const Checkpoint loaded = folder.load().value();
  EXPECT_EQ(loaded.run.study.name, "second");
  EXPECT_EQ(loaded.run.warnings.size(), 1);
  folder.save(named("fourth"));
  EXPECT_EQ(load_checkpoint(path).run.study.name, "fourth");
  EXPECT_EQ(load_checkpoint(path / previous_checkpoint_name).run.study.name, "second");
}

TEST_F(RunFolderTest, LeavesNoTraceOfItsLock) {
  {
    const RunLock lock(path);
    EXPECT_TRUE(RunLock::live_holder(path));
  }
  EXPECT_TRUE(fs::is_empty(path));
}

TEST_F(RunFolderTest, RefusesWhileAJobOnAnotherNodeRenewsItsLockWhateverItsClockSays) {
  const RunLock holder(path);
  for (const std::chrono::seconds age : {1s, 7200s, -7200s}) {
    move_to_another_node(holder, age);
    EXPECT_THROW(RunLock(path, [&] { holder.renew(); }), InputError);
    EXPECT_TRUE(holder.held());
  }
}

TEST_F(RunFolderTest, UnderstandsTheLockOfVersion010) {
  const fs::path owner = path / "run.lock/0123456789abcdef/owner";
  fs::create_directories(owner.parent_path());
  fs::create_directories(path / ".run.lock-fedcba9876543210/fedcba9876543210");
  std::ofstream(owner) << "process 7 on node1, SLURM job 9\n0a1b2c3d pid:[4026531836]\n7\n1234\n5678\n";
  const auto renew = [&] { fs::last_write_time(owner, fs::last_write_time(owner) + 1s); };
  try {
    const RunLock lock(path, renew);
    ADD_FAILURE() << "it took the lock of a live job";
  } catch (const InputError& error) {
    EXPECT_NE(std::string(error.what()).find("(process 7 on node1, SLURM job 9)"), std::string::npos);
  }
  EXPECT_TRUE(RunLock(path, {}, 50ms).held());
  EXPECT_TRUE(fs::is_empty(path));
}

TEST_F(RunFolderTest, DoesNotTakeAStampFromTheFutureForASignOfLife) {
  const RunLock holder(path);
  move_to_another_node(holder, -7200s);
  EXPECT_FALSE(RunLock::live_holder(path));
}

TEST_F(RunFolderTest, OfManyJobsThatFindADeadLockOnlyOneGetsIt) {
  fs::create_directories(path / "run.lock/half-removed");
  std::array<std::optional<RunLock>, 8> locks;
  std::vector<std::jthread> jobs;
  for (std::optional<RunLock>& lock : locks) {
    jobs.emplace_back([&] {
      const auto give_up_if_taken = [&] {
        if (RunLock::live_holder(path)) throw InputError("taken");
      };
      try {
        lock.emplace(path, give_up_if_taken);
      } catch (const InputError&) {
      }
    });
  }
  jobs.clear();
  EXPECT_EQ(std::ranges::count_if(locks, [](const auto& lock) { return lock.has_value(); }), 1);
  EXPECT_EQ(std::ranges::count_if(locks, [](const auto& lock) { return lock && lock->held(); }), 1);
}

TEST_F(RunFolderTest, TakesOverWhenTheLeaseRunsOutEvenIfTheClockWasAhead) {
  const RunLock holder(path);
  move_to_another_node(holder, -1000s);
  const RunLock successor(path, {}, 50ms);
  EXPECT_TRUE(successor.held());
  EXPECT_FALSE(holder.held());
}

TEST_F(RunFolderTest, TakesOverAtOnceFromADeadProcess) {
  const pid_t child = ::fork();
  if (child == 0) {
    const RunLock lock(path);
    ::_exit(0);
  }
  ::waitpid(child, nullptr, 0);
  ASSERT_TRUE(fs::exists(path / "run.lock"));
  EXPECT_FALSE(RunLock::live_holder(path));
  EXPECT_TRUE(RunLock(path, [] { ADD_FAILURE() << "it waited"; }).held());
}

TEST_F(RunFolderTest, ACopyOfALiveRunIsNotLocked) {
  const RunFolder original(path / "original");
  fs::copy(path / "original", path / "copy", fs::copy_options::recursive);
  EXPECT_TRUE(RunLock(path / "copy", [] { ADD_FAILURE() << "it waited"; }).held());
  EXPECT_TRUE(original.lock().held());
}

TEST_F(RunFolderTest, AJobThatWakesWithoutItsLockCannotWrite) {
  std::optional<RunFolder> frozen(std::in_place, path);
  frozen->save(named("frozen"));
  move_to_another_node(frozen->lock(), 60s);
  EXPECT_TRUE(RunLock(path, {}, 50ms).held());
  RunFolder successor(path);
  successor.save(named("successor"));
  successor.write_partial({{"result.json", "successor"}});

  EXPECT_THROW(frozen->save(named("late")), std::runtime_error);
  EXPECT_THROW(frozen->write_partial({{"result.json", "late"}}), std::runtime_error);
  EXPECT_THROW(frozen->remove("result.json"), std::runtime_error);
  frozen.reset();
  EXPECT_EQ(load_checkpoint(path).run.study.name, "successor");
  EXPECT_EQ(read_file(path / "result.json"), "successor");
  EXPECT_TRUE(successor.lock().held());
}

}  // namespace
}  // namespace tdtfit::store
