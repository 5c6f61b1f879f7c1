#include <gtest/gtest.h>

#include "cluster/process.hpp"
#include "cluster/quoting.hpp"
#include "cluster/time_limit.hpp"

namespace tdtfit::cluster {
namespace {

using namespace std::chrono_literals;
using Ending = Finished::Ending;

TEST(SlurmTime, ReadsEachOfItsForms) {
  EXPECT_EQ(parse_slurm_time("90"), 90min);
  EXPECT_EQ(parse_slurm_time("0:59"), 59s);
  EXPECT_EQ(parse_slurm_time("02:08:09"), 2h + 8min + 9s);
  EXPECT_EQ(parse_slurm_time("1-2"), 26h);
  EXPECT_EQ(parse_slurm_time("1-2:03"), 26h + 3min);
  EXPECT_EQ(parse_slurm_time("10-00:00:01"), 240h + 1s);
}

TEST(SlurmTime, RefusesAllElse) {
  for (const char* text : {"", "UNLIMITED", "INVALID", "-5", "1:", "1:2:3:4", "1:2-3", "1-2-3", "2h", "99999999999"}) {
    EXPECT_FALSE(parse_slurm_time(text)) << text;
  }
}

TEST(SlurmTime, KnowsTheWordsForNoLimit) {
  for (const char* text : {"infinite", "INFINITE", "Unlimited", "-1"}) EXPECT_TRUE(is_no_limit(text)) << text;
  for (const char* text : {"", "inf", "infinite1", "60"}) EXPECT_FALSE(is_no_limit(text)) << text;
}

TEST(ShellWord, ComesBackFromBashUnchanged) {
  for (const std::string text :
       {"plain/a.toml", "", "a b", "it's", "\"$HOME\" `id` $(id)", "a\r\nb\\", "~", "*", "µ!"}) {
    EXPECT_EQ(run_process({"bash", "-c", "printf '<%s>' " + shell_word(text)}).output, "<" + text + ">");
  }
}

TEST(Process, TellsHowItEnded) {
  EXPECT_EQ(run_process({"true"}).ending, Ending::success);
  EXPECT_EQ(run_process({"false"}).ending, Ending::failure);
  EXPECT_EQ(run_process({"/no/such/program"}).ending, Ending::not_started);
  EXPECT_EQ(run_process({"sleep", "600"}, 10ms).ending, Ending::timed_out);
}

}  // namespace
}  // namespace tdtfit::cluster
