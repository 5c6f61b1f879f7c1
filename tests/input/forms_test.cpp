// However a table is written, it gives the same numbers.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "input/channels/record.hpp"
#include "input/property.hpp"
#include "input/study/settings.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using testing::for_seeds;
using testing::Random;

struct Spelling {
  const char* text;
  double factor;
};

struct Style {
  std::string separator;
  bool decimal_comma = false;
  bool quoted = false;
  bool unicode_minus = false;
  char exponent = 0;
  char thousands = 0;

  static Style at_random(Random& random) {
    Style style{random.pick({",", ";", "\t", " ", ", ", " ; ", "   "}), random.coin(), random.below(4) == 0,
                random.coin(), random.pick({'\0', '\0', 'e', 'D'})};
    if (random.coin()) style.thousands = random.pick({style.decimal_comma ? '.' : ',', '\'', ' '});
    const auto separates = [&](char c) { return style.separator.find(c) != std::string::npos; };
    style.quoted = style.quoted || (style.decimal_comma && separates(',')) || separates(style.thousands);
    return style;
  }

  std::string number(double value) const {
    std::string text = exponent == 0 ? fmt::format("{:.6f}", std::abs(value)) : fmt::format("{:.12e}", std::abs(value));
    std::size_t digits = text.find('.');
    if (decimal_comma) text[digits] = ',';
    for (; thousands != 0 && digits > 3; digits -= 3) text.insert(digits - 3, 1, thousands);
    std::ranges::replace(text, 'e', exponent);
    return std::string(value >= 0 ? "" : unicode_minus ? "−" : "-").append(text);
  }

  std::string row(std::vector<std::string> cells, const std::vector<std::size_t>& order) const {
    std::vector<std::string> ordered;
    for (const std::size_t i : order) ordered.push_back(quoted ? fmt::format("\"{}\"", cells[i]) : cells[i]);
    return text::join(ordered, separator) + "\n";
  }
};

/// From UTF-8 of at most three bytes a character.
std::string as_utf16(std::string_view text, bool big_endian) {
  std::string bytes;
  for (std::size_t i = 0; i < text.size();) {
    unsigned code = static_cast<unsigned char>(text[i++]);
    const unsigned trailing = code < 0x80 ? 0 : code < 0xE0 ? 1 : 2;
    if (trailing > 0) code &= 0x3FU >> trailing;
    for (unsigned k = 0; k < trailing; ++k) code = code << 6U | (static_cast<unsigned char>(text[i++]) & 0x3FU);
    for (const bool high : {big_endian, !big_endian}) bytes += static_cast<char>(high ? code >> 8U : code);
  }
  return bytes;
}

std::string encoded(std::string text, Random& random) {
  text::replace_all(text, "\n", random.pick({"\n", "\r\n", "\r"}));
  if (random.coin()) text = std::string("\uFEFF").append(text);
  return random.coin() ? text : as_utf16(text, random.coin());
}

Record read(std::string bytes) { return read_curve(parse_table(std::move(bytes), "file", {}, ""), {}, {}); }

TEST(Forms, AnyFormGivesTheSameNumbers) {
  for_seeds(150, [](Random& random) {
    const Style style = Style::at_random(random);
    const auto angle =
        random.pick<Spelling>({{"deg", degree}, {"°", degree}, {"Grad", degree}, {"RAD", 1}, {"rev", 360 * degree}});
    const auto torque = random.pick<Spelling>({{"N m", 1},
                                               {"N·mm", 1e-3},
                                               {"mNm", 1e-3},
                                               {"µN m", 1e-6},
                                               {"kgf-cm", 0.0980665},
                                               {"in-lbs", 0.1129848290276167},
                                               {"lbf.ft", 1.3558179483314004}});
    std::vector<std::string> names{random.pick({"Angle", "TWIST", "Drehwinkel"}),
                                   random.pick({"Torque", "moment", "Drehmoment"}), "Zeit"};
    const std::vector<std::string> units{angle.text, torque.text, "s"};
    std::vector<std::size_t> order{0, 1, 2};
    std::ranges::shuffle(order, random.engine);

    std::string text = random.pick(
        {"", "Torsion test 7, 12.03.2024\n\n", "Diameter;4,76;mm\nLength,180,mm\n", "# Torque and angle\n"});
    const bool unit_row = random.coin();
    for (std::size_t i = 0; i < names.size() && !unit_row; ++i) names[i] += fmt::format(" ({})", units[i]);
    text += style.row(names, order) + (unit_row ? style.row(units, order) : "");
    std::vector<Reading> truth;
    for (std::size_t i = 0, rows = 5 + random.below(30); i < rows; ++i) {
      truth.push_back({std::round(random.between(-2e7, 2e7)) / 1e3, std::round(random.between(-2e6, 2e6)) / 1e4,
                       0.5 * static_cast<double>(i)});
      text += style.row({style.number(truth[i].load), style.number(truth[i].response), style.number(truth[i].clock)},
                        order);
      if (random.below(10) == 0) text += random.pick({"\n", "  \n", "# 1, 2, 3\n"});
    }
    text += random.pick({"", "\nEnd of test\n", "Maximum torque: 12.5 N m"});

    SCOPED_TRACE(text);
    const Curve curve = read(encoded(text, random)).curve;
    ASSERT_EQ(curve.readings.size(), truth.size());
    EXPECT_TRUE(curve.warnings.empty()) << curve.warnings[0];
    for (std::size_t i = 0; i < truth.size(); ++i) {
      ASSERT_DOUBLE_EQ(curve.readings[i].load, truth[i].load * angle.factor);
      ASSERT_DOUBLE_EQ(curve.readings[i].response, truth[i].response * torque.factor);
      ASSERT_EQ(curve.readings[i].clock, truth[i].clock);
    }
  });
}

TEST(Forms, ABadCellAnywhereIsReportedWithItsLine) {
  for_seeds(150, [](Random& random) {
    const Style style = Style::at_random(random);
    const std::size_t bad_row = random.below(12);
    std::string text = style.row({"Angle (deg)", "Torque (Nm)"}, {0, 1});
    for (std::size_t i = 0; i < 12; ++i) {
      std::vector cells{style.number(1.5 * static_cast<double>(i)), style.number(random.between(1, 9))};
      if (i == bad_row) cells[random.below(2)] = random.pick({"", "n/a", "#N/A", "NaN", "inf", "4.l2", "1e999", "--"});
      text += style.row(cells, {0, 1});
    }
    SCOPED_TRACE(text);
    const Curve curve = read(text).curve;
    EXPECT_EQ(curve.readings.size(), 11U);
    ASSERT_EQ(curve.warnings.size(), 1U);
    EXPECT_TRUE(curve.warnings[0].starts_with(fmt::format("Line {} ", bad_row + 2))) << curve.warnings[0];
  });
}

TEST(Forms, AnyTextSurvivesAsATomlString) {
  for_seeds(100, [](Random& random) {
    std::string text;
    for (int i = 0; i < 12; ++i) text += random.pick({"\\", "\"", "\n", "\t", "\x7F", "u00", "b", "µ", "=", "#", " "});
    EXPECT_EQ(parse_settings("data = " + text::toml_string(text), "study").children.at(0).spelling, text);
  });
}

}  // namespace
}  // namespace tdtfit::input
