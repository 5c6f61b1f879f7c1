// The keys of a study reach their fields, and options make the study that their text describes.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <tuple>

#include "input/study/options.hpp"
#include "support/scratch.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::input {
namespace {

const std::string one_test = R"toml([material]
name = "titanium"
density = "4.419 g/cm^3"
specific_heat = "525 J/(kg K)"
[[test]]
name = "fast"
kind = "uniaxial"
temperature = "296 K"
length = "10 mm"
rate = "60 mm/min"
adiabatic = true
)toml";

TEST(StudyFile, PriorsTermsAndScatterReachTheirFields) {
  const Study study = parse_study(one_test + R"([parameters]
T_P = { prior = { median = "29000 K", factor = 1.2 } }
tau_a = {}
mu_slope = 0.55
[prior]
from = "runs/campaign"
[specimens]
scatter = "2 %"
[search]
draws = 500
)",
                                  "work/study.toml");
  EXPECT_EQ(study.parameters[Parameter::T_P].prior, (Prior{29000, 1.2}));
  EXPECT_EQ(study.terms.at("tau_a"), (ParameterSetting{.min = 1e-6, .max = 0.03}));
  EXPECT_EQ(study.terms.at("mu_slope"), (ParameterSetting{.min = 0.55, .max = 0.55}));
  EXPECT_EQ(study.carried_prior, CarriedPrior{.source = "work/runs/campaign"});
  EXPECT_EQ(study.scatter, 0.02);
  EXPECT_EQ(study.sampling.draws, 500);
  const Experiment& experiment = study.tests.at(0).experiment;
  EXPECT_TRUE(experiment.adiabatic);
  EXPECT_DOUBLE_EQ(experiment.density, 4419);
  EXPECT_DOUBLE_EQ(experiment.specific_heat, 525);
  EXPECT_DOUBLE_EQ(experiment.program.at(0).rate, 0.1);
}

TEST(StudyFile, ATermIsOffUnlessItIsListedWithAnEffect) {
  EXPECT_TRUE(parse_study(one_test, "study.toml").terms.empty());
  EXPECT_TRUE(parse_study(one_test + "[parameters]\ntau_a = 0", "study.toml").terms.empty());
}

/// A log whose temperature climbs by a degree in each row.
tdtfit::Test logged_test(const std::string& headings, int first_temperature, const std::string& temperature) {
  const testing::ScratchFolder folder;
  std::ofstream file(folder.path() / "log.csv");
  file << "True strain,True stress (MPa)," << headings << "\n";
  for (int i = 0; i < 20; ++i) file << 0.01 * i << "," << 30 * std::sqrt(i) << ",21," << first_temperature + i << "\n";
  file.close();
  const std::string study =
      "[material]\nname = 'copper'\n[[test]]\nkind = 'uniaxial'\ndata = 'log.csv'\nrate = '1/s'\n";
  return parse_study(study + "corrections = false\ntemperature = " + temperature, folder.path() / "s.toml").tests.at(0);
}

TEST(StudyFile, TheTemperatureMayBeTheMeasuredOne) {
  EXPECT_EQ(logged_test("TC2(C),TC1(C)", 312, "{ column = 'TC1' }").experiment.temperature, 585.15);
  EXPECT_EQ(logged_test("Room temp (°C),T [°F]", 212, "{}").experiment.temperature, 373.15);
  EXPECT_EQ(logged_test("a,b", 500, "{ column = 4, unit = 'K' }").experiment.temperature, 500);
  EXPECT_THROW(logged_test("a,Temperature", 500, "{ column = 4 }"), InputError);
  EXPECT_THROW(logged_test("a,TC1(C)", 9000, "{ column = 4 }"), InputError);
}

TEST(StudyFile, ATemperatureColumnWarnsOfMoreThanTenKelvin) {
  const auto warns = [](const std::string& headings, int measured) {
    const tdtfit::Test test = logged_test(headings, measured, "'300 C'");
    EXPECT_EQ(test.experiment.temperature, 573.15);
    return std::ranges::any_of(test.warnings, [](auto& text) { return text.starts_with("The temperature"); });
  };
  EXPECT_TRUE(warns("PTemp,TC1(C)", 311));
  EXPECT_TRUE(warns("Raumtemperatur in °C,Probentemperatur in °C", 289));
  EXPECT_FALSE(warns("Raumtemperatur in °C,Probentemperatur in °C", 309));
  EXPECT_FALSE(warns("Specimen C,F", 100));
}

TEST(StudyFile, TheCellsOfATableReachTheirFields) {
  const testing::ScratchFolder folder;
  std::ofstream(folder.path() / "tests.csv") << "Name,Condition,Held out,Program\n"
                                                "007,=hot,ja,\"[{ strain = 0.2, rate = '2/s' }]\"\n#8,,,\n";
  const Study study = parse_study(
      "[material]\nname = 'copper'\n[table]\nfile = 'tests.csv'\n[defaults]\nkind = 'uniaxial'\nrate = '1/s'\n"
      "temperature = '300 K'",
      folder.path() / "study.toml");
  const auto fields = [&](std::size_t i) {
    const tdtfit::Test& test = study.tests.at(i);
    return std::tuple(test.name, test.condition, test.held_out, test.experiment.program.at(0).rate);
  };
  EXPECT_EQ(fields(0), std::tuple("007", "=hot", true, 2));
  EXPECT_EQ(fields(1), std::tuple("#8", "", false, 1));
}

TEST(StudyFile, OptionsAndTheirTextGiveOneStudy) {
  const testing::ScratchFolder folder;
  const auto file = folder.path() / "a \"b\".csv";
  std::ofstream(file) << "d;F\n0;0\n0,02;1\n0,04;2\n0,5;2,2\n1;2,3\n2;2,4\n3;2,45\n";
  Study study = load_study_or_curve(file, {{"--material", "aluminium"},
                                           {"--width", "2mm"},
                                           {"--thickness", "5mm"},
                                           {"--length", "25mm"},
                                           {"--extension-column", "1"},
                                           {"--extension-unit", "mm"},
                                           {"--force-column", "F"},
                                           {"--force-unit", "kN"},
                                           {"--loading", "tension"},
                                           {"--rate", "1e-3/s"},
                                           {"--temperature", "300K"},
                                           {"--rows", "2:7"},
                                           {"--no-correction", "slack,neck"},
                                           {"--adiabatic", "true"},
                                           {"--density", "2700kg/m3"},
                                           {"--specific-heat", "900J/kgK"}});
  EXPECT_DOUBLE_EQ(study.tests.at(0).measured.back(), 240e6 * 1.08);
  EXPECT_TRUE(study == parse_study(study.text, folder.path() / (study.name + ".toml"))) << study.text;
}

}  // namespace
}  // namespace tdtfit::input
