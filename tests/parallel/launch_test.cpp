#include "parallel/launch.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <cstdlib>
#include <map>
#include <set>
#include <string>

#include "parallel/environment.hpp"
#include "parallel/launcher.hpp"
#include "parallel/world.hpp"

// The launchers that the SLURM tests do not have, and what only the process itself can see.

namespace tdtfit::parallel {
namespace {

class LaunchTest : public ::testing::Test {
 protected:
  void SetUp() override {
    environment.hide([](std::string_view name) { return name.starts_with("SLURM_") || name.starts_with("PMI"); });
  }

  static void set(const std::map<std::string, std::string>& variables) {
    for (const auto& [name, value] : variables) ::setenv(name.c_str(), value.c_str(), 1);
  }

  static std::set<std::string> variables() {
    std::set<std::string> entries;
    for (char** entry = environ; *entry != nullptr; ++entry) entries.insert(*entry);
    return entries;
  }

  TemporaryEnvironment environment;
};

TEST_F(LaunchTest, ABatchScriptIsNoLaunch) {
  set({{"SLURM_JOB_ID", "7"}, {"SLURM_NTASKS", "4"}, {"SLURM_PROCID", "0"}});
  EXPECT_EQ(read_launch().launcher, Launcher::none);
}

TEST_F(LaunchTest, AnotherLauncherInAStepOfOneTaskKeepsItsRanks) {
  set({{"SLURM_STEP_NUM_TASKS", "1"}, {"SLURM_PROCID", "0"}, {"PMIX_NAMESPACE", "prterun@1"}, {"PMIX_RANK", "2"}});
  EXPECT_EQ(read_launch().launcher, Launcher::other);
  EXPECT_EQ(read_launch().rank, 2);
}

TEST_F(LaunchTest, ALoneStartIgnoresAnInheritedStepAndLeavesTheEnvironmentAsItWas) {
  set({{"SLURM_NODELIST", "node1"}, {"SLURM_STEP_ID", "0"}, {"SLURM_STEP_NUM_TASKS", "4"}, {"SLURM_PTY_PORT", "1"}});
  set({{"PMI_SIZE", "4"}, {"PMI_RANK", "0"}, {"PMI_FD", "99"}});
  const std::set<std::string> before = variables();
  EXPECT_EQ(World(Ranks::all).size(), 1);
  EXPECT_EQ(variables(), before);
}

}  // namespace
}  // namespace tdtfit::parallel
