#include "problem/conditions.hpp"

#include <gtest/gtest.h>

#include "support/specimen_scatter.hpp"

namespace tdtfit::testing {
namespace {

using Indices = std::vector<std::size_t>;

Study study_of(const std::vector<Experiment>& experiments) {
  Study study;
  for (const Experiment& experiment : experiments) study.tests.push_back({.experiment = experiment});
  return study;
}

TEST(Conditions, HoldTheTestsThatALaboratoryMeantToBeAlike) {
  const auto conditions =
      problem::conditions_of(study_of({tension_test(585, 10.7), tension_test(603, 10.6), tension_test(564, 10.6, 0.5),
                                       tension_test(573, 10.5), tension_test(573, 1.05), tension_test(293, 7500),
                                       tension_test(298, 7000), tension_test(293, 10000), tension_test(576, 10.6)}));
  ASSERT_EQ(conditions.size(), 5);
  EXPECT_EQ(conditions[0].tests, (Indices{0, 2, 3, 8}));
  EXPECT_EQ(conditions[0].name, "301 °C, 10.6/s");
  EXPECT_EQ(conditions[3].tests, (Indices{5, 6}));
  EXPECT_EQ(conditions[4].name, "20 °C, 10000/s");
}

TEST(Conditions, DoNotRunOnThroughAFineSeries) {
  std::vector<Experiment> series;
  for (int temperature = 700; temperature < 820; temperature += 10) series.push_back(tension_test(temperature, 1));
  EXPECT_EQ(problem::conditions_of(study_of(series)).size(), 4);
}

TEST(Conditions, TellGeometriesAndProgramsApartAndHaveNamesOfTheirOwn) {
  Experiment thin = paper_bar();
  thin.radius /= 2;
  Experiment reversed = paper_bar();
  reversed.program.push_back({0, reversed.program[0].rate});
  const auto conditions = problem::conditions_of(study_of({paper_bar(), thin, reversed, paper_bar()}));
  ASSERT_EQ(conditions.size(), 3);
  EXPECT_EQ(conditions[0].name, "25 °C, 0.25°/s, radius 6.35 mm");
  EXPECT_EQ(conditions[2].name, "25 °C, 0.25°/s, radius 6.35 mm (2)");
}

TEST(Conditions, FollowTheNamesThatAStudyGives) {
  Study study = study_of({tension_test(298, 1), tension_test(298, 1), tension_test(340, 2)});
  study.tests[1].condition = study.tests[2].condition = "warm";
  const auto conditions = problem::conditions_of(study);
  ASSERT_EQ(conditions.size(), 2);
  EXPECT_EQ(conditions[1].name, "warm");
  EXPECT_EQ(conditions[1].tests, (Indices{1, 2}));
}

}  // namespace
}  // namespace tdtfit::testing
