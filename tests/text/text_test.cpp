#include <gtest/gtest.h>

#include <tuple>
#include <vector>

#include "tdtfit/errors.hpp"
#include "text/csv.hpp"
#include "text/encoding.hpp"
#include "text/number.hpp"
#include "text/units.hpp"

namespace tdtfit::text {
namespace {

TEST(Units, QuantitiesAreReadAsPeopleWriteThem) {
  using enum Dimension;
  const std::vector<std::tuple<const char*, Dimension, double>> cases{
      {"6.35 mm", length, 6.35e-3},
      {"6,35mm", length, 6.35e-3},
      {"0,255 nm", length, 0.255e-9},
      {"25\u00A0μm", length, 25e-6},
      {"2.55 Å", length, 2.55e-10},
      {"10min", time, 600},
      {"25 °C", temperature, 298.15},
      {"−40 °F", temperature, 233.15},
      {"0,25 °/s", twist_rate, 0.25 * degree},
      {"2 rpm", twist_rate, 12 * degree},
      {"2 U/min", twist_rate, 12 * degree},
      {"1 rad s^-1", twist_rate, 1},
      {"2000 1/s", strain_rate, 2000},
      {"21/s", strain_rate, 21},
      {"1e-3 s⁻¹", strain_rate, 1e-3},
      {"6 %/min", strain_rate, 1e-3},
      {"48 000 N/mm²", stress, 48e9},
      {"3 nN m", torque, 3e-9},
      {"3 MN m", torque, 3e6},
      {"3 MNM", torque, 3e-3},
      {"30 %", strain, 0.3},
      {"10^-1 s^-1", strain_rate, 0.1},
      {"10^-3 s^-1", strain_rate, 1e-3},
      {"10^3/s", strain_rate, 1e3},
      {"2.5×10⁻³ s⁻¹", strain_rate, 2.5e-3},
      {"5 x 10^(-4) 1/s", strain_rate, 5e-4},
      {"3 % s-1", strain_rate, 0.03},
      {"6 mm/mm/min", strain_rate, 0.1},
      {"2 deg per sec", twist_rate, 2 * degree},
      {"25 deg C", temperature, 298.15},
      {"2 MN/m²", stress, 2e6},
      {"2 mN/mm2", stress, 2e3},
      {"1 mm/MN", length_per_force, 1e-9},
      {"2 N mm^-2", stress, 2e6},
      {"2 lb_f in", torque, 0.2259696580552334},
      {"2 inch-pounds", torque, 0.2259696580552334},
      {"8.96 g/cm³", density, 8960},
      {"4419 kg m^-3", density, 4419},
      {"525 J/(kg K)", specific_heat, 525},
      {"0.9 J/g·°C", specific_heat, 900},
      {"385J/kgK", specific_heat, 385},
      {"20mm2", area, 2e-5},
      {"6 mm/min", speed, 1e-4},
      {"2 deg/(N mm)", twist_per_torque, 2000 * degree}};
  for (const auto& [text, dimension, value] : cases)
    EXPECT_NEAR(parse_quantity(text, dimension, "x") / value, 1, 1e-12) << text;
}

TEST(Units, DoubtfulQuantitiesAreRefused) {
  for (const char* text : {"", "6.35", "mm", "6,350 mm", "6.35 kg", "nan mm", "1e999 mm", "6..3 mm", "6 35 mm"}) {
    EXPECT_THROW(parse_quantity(text, Dimension::length, "x"), InputError) << text;
  }
  for (const char* text : {"3 mN", "3 J", "3 N/m", "3 N m^2", "3 N m)", "3 N m x", "3 (N m"})
    EXPECT_THROW(parse_quantity(text, Dimension::torque, "x"), InputError) << text;
  for (const char* text : {"10-1 s-1", "10 -1 s^-1", "2^-1 s^-1", "110^-1/s", "10^ s^-1", "1 s", "1 s^-2", "1 1/s/s",
                           "1 rad/s", "1e-3 10/s"})
    EXPECT_THROW(parse_quantity(text, Dimension::strain_rate, "x"), InputError) << text;
  EXPECT_THROW(parse_quantity("3 N m", Dimension::length, "x"), InputError);
}

TEST(CsvWriter, TextStaysTextInASpreadsheet) {
  EXPECT_EQ(csv_text("bar-1"), "bar-1");
  EXPECT_EQ(csv_text("=1+1"), "'=1+1");
  EXPECT_EQ(csv_text(" @a"), "' @a");
  EXPECT_EQ(csv_text("-a,\"b\""), "\"'-a,\"\"b\"\"\"");
  EXPECT_EQ(csv_number(-1.0 / 3), "-0.3333333333");
}

TEST(Numbers, TheTimeOfDayMayHaveTwelveHours) {
  EXPECT_EQ(parse_clock("3/1/2024 12:00:05 AM"), 5);
  EXPECT_EQ(parse_clock("12:00:05 PM"), 43205);
  EXPECT_EQ(parse_clock("1:00:05.5 pm"), 46805.5);
}

TEST(Encodings, ASurrogatePairSurvivesAnywhereInALongText) {
  for (const std::size_t before : {4093U, 4094U, 4095U}) {
    std::string bytes = "\xFF\xFE";
    for (std::size_t i = 0; i < before; ++i) bytes.append("a\0", 2);
    EXPECT_EQ(decode(bytes + "\x35\xD8\x0E\xDF", "file").text, std::string(before, 'a') + "𝜎");
    EXPECT_THROW(decode(bytes + "\x35\xD8", "file"), InputError);
  }
}

}  // namespace
}  // namespace tdtfit::text
