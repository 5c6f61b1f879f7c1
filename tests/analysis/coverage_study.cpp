// How often intervals hold the truth, over many synthetic studies. docs/validation.md has the figures.

#include <fmt/format.h>

#include <cstdio>
#include <fstream>

#include "analysis/coverage.hpp"
#include "analysis/derived/material_point.hpp"
#include "input/study/study_file.hpp"
#include "sampling/statistics.hpp"
#include "support/scratch.hpp"

namespace tdtfit::testing {
namespace {

constexpr const char* usage = R"(Usage: coverage_study STUDY REPLICATES [FIRST_SEED]
  bar, campaign                   one bar or six uniaxial tests, with truths from the default priors and 2 % scatter
  strength, density, temperature  the six tests of the paper's copper, with 2 %, 20 % in rho_i or 3 K of scatter
  offset, slack, compliance       the paper's bar with that fault, which is corrected as the file is read
)";

void print(std::string_view title, const std::map<std::string, Tally>& tallies) {
  for (const auto& [name, tally] : tallies) {
    if (tally.cases == 0) continue;
    const double half_width = tally.half_widths.empty() ? 0 : sampling::quantile(tally.half_widths, 0.5);
    fmt::print("{:<11} {:<12} held {:>4} of {:>4}, {:5.1f} %; median half-width {:.3g} in the logarithm\n", title, name,
               tally.held, tally.cases, 100 * tally.share(), half_width);
  }
}

/// The paper's bar as a faulty rig records it, read as a user's file is. Empty if the reader refuses it.
std::optional<Study> through_rig(std::string_view fault, std::mt19937_64& random) {
  const double give = fault == "compliance" ? 0.02 * degree : 0;  // for each N m
  const double slack = fault == "slack" ? log_uniform(random, 1.5, 2.5) * degree : 0;
  // The steps are even, as a machine makes them, except that the give can be read only from many elastic rows.
  std::vector<LoadPoint> logged = points_along(paper_bar(), 200, give > 0 ? 4 : 1);
  logged.insert(logged.begin(), LoadPoint{});
  Test test;
  for (const LoadPoint& point : logged) test.points.push_back({0, std::max(point.load - slack, 0.0)});
  test.measured = solver::make_solver()->solve(paper_bar(), model::values_of(paper_copper), test.points)->response;
  std::vector<double> twists;
  for (std::size_t i = 0; i < logged.size(); ++i) twists.push_back((logged[i].load + give * test.measured[i]) / degree);
  add_noise(test, random);

  const ScratchFolder folder;
  std::ofstream file(folder.path() / "bar.csv");
  file << "twist (deg),torque (N m)\n";
  for (std::size_t i = 0; i < twists.size(); ++i) {
    file << fmt::format("{},{}\n", twists[i], test.measured[i] + (fault == "offset" ? 2 : 0));
  }
  file.close();
  const std::string text = R"([material]
shear_modulus = "48 GPa"
burgers_vector = "0.255 nm"
[[test]]
data = "bar.csv"
radius = "6.35 mm"
length = "17.6 mm"
temperature = "298 K"
rate = "0.25 deg/s"
)";
  try {
    return input::parse_study(text + (give > 0 ? "compliance = \"auto\"\n" : ""), folder.path() / "study.toml");
  } catch (const InputError&) {
    return std::nullopt;
  }
}

void count_flow_stresses(const Result& result, std::map<std::string, Tally>& tallies) {
  const analysis::MaterialPoint point(clean_bar().tests[0]);
  for (const auto& [name, test, strain, estimate, rate] : result.derived) {
    if (!strain) continue;
    const double truth = point.stresses(*solver::make_solver(), model::values_of(paper_copper), {&*strain, 1})->front();
    tallies[fmt::format("at {}", *strain)].add(estimate.lower, estimate.upper, truth);
    tallies["all"].add(estimate.lower, estimate.upper, truth);
  }
}

bool run(const std::string& name, int replicates, int first_seed) {
  const std::map<std::string, Variation> variations = {
      {"strength", {}}, {"density", {0, 0.2, 0}}, {"temperature", {0, 0, 3}}};
  Coverage coverage;
  std::map<std::string, Tally> flow_stresses;
  int corrected = 0;
  for (int seed = first_seed; seed < first_seed + replicates; ++seed) {
    std::mt19937_64 random(seed);
    if (name == "bar" || name == "campaign") {
      const auto [truth, study] =
          name == "bar" ? study_from_priors({paper_bar()}, 200, seed) : study_from_priors(six_tests(), 100, seed);
      coverage.add(study, fit_and_assess(study, Profiles::without), truth);
    } else if (variations.contains(name)) {
      const Study study = specimens_of(paper_copper, six_tests(), 100, variations.at(name), random).value();
      coverage.add(study, fit_and_assess(study), paper_copper);
    } else if (name == "offset" || name == "slack" || name == "compliance") {
      const std::optional<Study> study = through_rig(name, random);
      if (!study || study->tests[0].rig == RigUncertainty{}) continue;
      ++corrected;
      count_flow_stresses(fit_and_assess(*study, Profiles::without), flow_stresses);
    } else {
      return false;
    }
  }
  print("posterior", coverage.posterior);
  print("data alone", coverage.data_alone);
  print("flow stress", flow_stresses);
  if (coverage.posterior.empty())
    fmt::print("{} of {} files were corrected, and only those count\n", corrected, replicates);
  return true;
}

}  // namespace
}  // namespace tdtfit::testing

int main(int count, char** words) {
  if (count >= 3 && tdtfit::testing::run(words[1], std::stoi(words[2]), count > 3 ? std::stoi(words[3]) : 1)) return 0;
  std::fputs(tdtfit::testing::usage, stderr);
  return 2;
}
