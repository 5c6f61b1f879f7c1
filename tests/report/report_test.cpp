#include <gtest/gtest.h>

#include <limits>

#include "report/fit_report.hpp"
#include "report/numbers.hpp"
#include "report/table.hpp"
#include "support/specimens.hpp"

namespace tdtfit::report {
namespace {

bool has(const std::string& text, std::string_view part) { return text.find(part) != std::string::npos; }

/// A micro-wire with two points, whose fit leaves K_rho undetermined on its upper bound.
tdtfit::Run small_run() {
  const Test wire{.name = "wire",
                  .sample = "wire",
                  .experiment = testing::paper_wire(25e-6),
                  .points = {{0, 10 * degree}, {0, 20 * degree}},
                  .measured = {2e-6, 4e-6}};
  Result result{.complete = true, .assessed = true, .starts = 8, .starts_at_best = 3};
  result.tests = {{.name = "wire", .points = 2, .rms = 1e-7, .model = {2.1e-6, 3.9e-6}}};
  result.parameters = {
      {.parameter = Parameter::K_rho, .estimate = {1e4}, .min = 1, .max = 1e4, .on_bound = true, .name = "K_rho"},
      {.parameter = Parameter::T_P,
       .estimate = {28911, Status::determined, 28500, 29300},
       .min = 1e4,
       .max = 1e5,
       .name = "T_P"}};
  return {.study = {.name = "wire", .tests = {wire}}, .result = result};
}

TEST(Numbers, KeepTheirSignificantDigits) {
  EXPECT_EQ(number(28911), "28900");
  EXPECT_EQ(number(0.015649), "0.0156");
  EXPECT_EQ(number(9.996), "10.0");
  EXPECT_EQ(number(-4.31e-7), "-4.31e-7");
  EXPECT_EQ(number(1.79e8, 2), "1.8e8");
  EXPECT_EQ(number(std::numeric_limits<double>::quiet_NaN()), "–");
  EXPECT_EQ(prefixed_unit("N m", 4e-6)(2.5e-6), "2.50 µN m");
  EXPECT_EQ(prefixed_unit("N m", 0).symbol, "N m");
}

TEST(Numbers, ShowAValueOnlyIfTheDataOrTheStudySetIt) {
  const Unit kelvin{"K"};
  EXPECT_EQ(finding({28911, Status::determined, 28512, 29304}, kelvin), "28910 K (28510 to 29300)");
  EXPECT_EQ(finding({28911, Status::lower_limit, 20000}, kelvin), "at least 20000 K");
  EXPECT_EQ(finding({28911, Status::upper_limit, std::nullopt, 40000}, kelvin), "at most 40000 K");
  EXPECT_EQ(finding({28911, Status::undetermined}, kelvin), "–");
  EXPECT_EQ(finding({28911, Status::fixed}, kelvin), "28911 K");
}

TEST(Table, AlignsByLettersAndDisarmsControlCharacters) {
  Table table({"a", "b"});
  table.row({"µm\x1b"}).cell({"1"});
  EXPECT_EQ(table.text(), "  a    b\n  µm?  1\n");
}

TEST(Table, WrapsParagraphsAroundLongWords) {
  const std::string word(120, 'x');
  EXPECT_EQ(paragraph("a " + word + " b"), "a\n" + word + "\nb\n");
}

TEST(Summary, BracketsWhatIsNoMeasurement) {
  const std::string summary = fit_summary(small_run());
  EXPECT_TRUE(has(summary, "[10000] on its upper bound")) << summary;
  EXPECT_TRUE(has(summary, "28910 K (28500 to 29300)")) << summary;
  EXPECT_TRUE(has(summary, "0.1000 µN m")) << summary;
  EXPECT_TRUE(has(summary, "3 of 8 starts")) << summary;
  EXPECT_FALSE(has(summary, "Partial"));
}

TEST(Summary, AndPageAndTableMarkAPartialResult) {
  auto run = small_run();
  run.result->complete = run.result->assessed = false;
  EXPECT_TRUE(fit_summary(run).starts_with("Partial result"));
  EXPECT_TRUE(has(fit_page(run), "Partial result"));
  EXPECT_TRUE(fit_csv(run).ends_with(",false\n"));
}

TEST(Csv, HasEachPointAndLeavesAnUnsolvedModelEmpty) {
  auto run = small_run();
  EXPECT_TRUE(has(fit_csv(run), "\nwire,1,10,,2e-06,2.1e-06,1e-07,N m,false,true,false\n")) << fit_csv(run);
  run.study.tests[0].held_out = true;
  run.result->tests[0].model.clear();
  EXPECT_TRUE(fit_csv(run).ends_with("\nwire,1,20,,4e-06,,,N m,true,true,false\n")) << fit_csv(run);
  EXPECT_TRUE(has(fit_page(run), "no solution for this test"));
}

}  // namespace
}  // namespace tdtfit::report
