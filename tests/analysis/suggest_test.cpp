#include <gtest/gtest.h>

#include <algorithm>

#include "analysis/forecasts.hpp"

namespace tdtfit::testing {
namespace {

TEST(Suggest, NarrowsThePosteriorAboutAsForecast) {
  const auto before = sampled_run(specimens_of({}, 1));
  int promised = 0;
  int kept = 0;
  for (const DesignLimits& limits : {DesignLimits{}, same_bar()}) {
    for (const Followed& one : follow_suggestion(before, paper_copper, limits, 1)) {
      promised += one.promised ? 1 : 0;
      kept += one.promised && one.within(1.5) ? 1 : 0;
    }
  }
  EXPECT_GE(promised, 3);
  EXPECT_GE(kept, 0.75 * promised);
}

TEST(Suggest, AdvisesAReplicateWhereOnlyTheScatterIsLeft) {
  Lot lot{.scatter = 0.05};
  for (const ParameterInfo& info : parameter_table) {
    if (info.id != Parameter::s) lot.clean.parameters[info.id] = {paper_copper[info.id], paper_copper[info.id]};
  }
  auto run = sampled_run(specimens_of(lot, 1));
  const Advice advice = analysis::suggest(run.study, *run.result, same_bar(), 0);
  const auto is_replicate = [](const Suggestion& one) { return one.design.changes.none(); };
  const auto replicate = std::ranges::find_if(advice.suggestions, is_replicate);
  ASSERT_NE(replicate, advice.suggestions.end());
  EXPECT_NEAR(replicate->gain, std::sqrt(2), 0.25) << "two specimens halve the variance";
}

}  // namespace
}  // namespace tdtfit::testing
