// One synthetic true curve is written as machines write it. It must come back, or the reader must name its doubt.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <fstream>
#include <numbers>
#include <span>

#include "input/property.hpp"
#include "input/study/options.hpp"
#include "support/scratch.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using testing::for_seeds;
using testing::Random;

constexpr double youngs_modulus = 69.16e9;  // Of the built-in aluminium.
constexpr double diameter = 5e-3;
constexpr double area = std::numbers::pi * diameter * diameter / 4;
constexpr double length = 25e-3;
constexpr double rate = 1e-3;

/// Elastic, then hardening by Voce's law.
struct Metal {
  double yield;
  double saturation;
  double range;

  double flow(double plastic) const { return saturation - (saturation - yield) * std::exp(-plastic / range); }

  double stress(double strain) const {
    double stress = yield;
    for (int i = 0; i < 20; ++i) stress = flow(std::max(0.0, strain - stress / youngs_modulus));
    return std::min(stress, youngs_modulus * strain);
  }

  /// Where the hardening has fallen to the stress.
  double neck() const {
    const double plastic = range * std::log((saturation - yield) * (1 + 1 / range) / saturation);
    return plastic + flow(plastic) / youngs_modulus;
  }
};

/// What the load cell and the extensometer see, as an engineering stress and strain that rise.
struct Row {
  double time;
  double strain;
  double stress;
  double rig = 0;      ///< What the gauge adds to the strain, besides the rig's compliance.
  double give = 0;     ///< The compliance times the engineering stress, as long as the ram moves.
  double cooling = 0;  ///< K.
};

struct Log {
  bool tension = true;
  double last_strain = 0;  ///< True, at the end of the even deformation.
  std::vector<Row> rows;
  double compliance = 0;
  bool seats = false;
};

/// The gauge dips while the specimen straightens, or the anvils bed in, and the rig may be soft.
void add_seating(Log& log, Random& random, double yield) {
  if (random.coin()) log.compliance = random.log_between(1, 20) / youngs_modulus;
  const double seat = random.pick({0.0, -1.0, 2.0}) * random.between(2e-4, 1e-3);
  log.seats = seat != 0;
  const double seated = random.between(0.15, 0.3) * yield;
  double most_give = 0;
  for (Row& row : log.rows) {
    row.rig = seat * (1 - std::pow(std::max(0.0, 1 - row.stress / seated), 2));
    const double stretch = 1 + (log.tension ? row.strain : -row.strain);
    row.give = log.compliance * row.stress;
    most_give = std::max(most_give, row.give * stretch);
    row.time += (most_give + std::max(0.0, row.rig)) / rate;
  }
  const Row zeroed = log.rows.front();
  for (Row& row : log.rows) row.rig -= zeroed.rig + zeroed.give;
}

/// The machine stops for a while, and the stress relaxes.
void add_hold(Log& log, Random& random) {
  const std::size_t at = log.rows.size() * random.pick({6U, 7U, 9U}) / 10;
  const double duration = random.pick({30.0, 600.0});
  const double loss = random.between(0.03, 0.3);
  std::vector<Row> held(random.pick({20U, 200U}), log.rows[at]);
  for (std::size_t i = 0; i < held.size(); ++i) {
    const double share = static_cast<double>(i + 1) / static_cast<double>(held.size());
    held[i].time += share * duration;
    held[i].stress *= 1 - loss * std::sqrt(share);
  }
  for (Row& row : std::span(log.rows).subspan(at + 1)) row.time += duration;
  log.rows.insert(log.rows.begin() + static_cast<std::ptrdiff_t>(at) + 1, held.begin(), held.end());
}

/// A channel takes up to three rows to settle.
void add_glitch(Log& log, Random& random, double yield) {
  const double strain = random.pick({0.0, 0.03, 0.8, -0.5});
  const double stress = random.pick({0.0, 0.0, 3.0, -1.0}) * yield;
  const double decay = random.pick({0.1, 1.0});
  std::vector<Row> rows(1 + random.below(3), log.rows.front());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    rows[i].time -= 0.1 * static_cast<double>(rows.size() - i);
    rows[i].rig += strain * std::pow(decay, i);
    rows[i].stress += stress * std::pow(decay, i);
  }
  log.rows.insert(log.rows.begin(), rows.begin(), rows.end());
}

void add_lead_in(Log& log, Random& random) {
  const Row first = log.rows.front();
  const double drift = random.pick({-0.02, 0.0, 0.01});
  const bool zeroed = random.coin();
  std::vector<Row> heating;
  for (int i = 0, count = random.pick({12, 300}); i < count; ++i) {
    const double left = 1 - std::min(1.0, 1.2 * i / count);
    heating.push_back({first.time - 3000.0 * (count - i) / count,
                       first.strain + drift * (zeroed && left > 0 ? 1 - left : -left), first.stress, first.rig,
                       first.give});
  }
  log.rows.insert(log.rows.begin(), heating.begin(), heating.end());
}

void add_ending(Log& log, Random& random, bool necked) {
  const Row last = log.rows.back();
  const double step = last.time - log.rows[log.rows.size() - 2].time;
  const auto add = [&](double strain, double share, double steps = 1, double cooling = 0) {
    log.rows.push_back(
        {log.rows.back().time + steps * step, last.strain + strain, share * last.stress, last.rig, last.give, cooling});
  };
  switch (random.below(necked ? 3 : 6)) {
    case 1:  // It breaks, and the gauge springs back.
      return add(-0.015, 0.02);
    case 2:  // It breaks, and the crosshead runs on.
      for (int i = 1; i <= 30; ++i) add(i * step * rate, 0);
      return;
    case 3:  // The ram stops, and the specimen relaxes, is unloaded and cools.
      for (int i = 1; i <= 20; ++i) add(2e-5 * i, 1 - 0.035 * i);
      for (int i = 1; i <= 60; ++i) add(1e-4 * i, 0.01);
      return;
    case 4:  // The pulse ends, and the bars ring.
      for (int i = 1; i <= 80; ++i) add(1e-3 * (1 - std::cos(0.4 * i)), (i < 8 ? 1 : 0.25) * std::cos(0.4 * i));
      return;
    case 5: {  // The specimen is quenched under the ram: it relaxes, and then shrinks and takes load again.
      const double low = random.pick({0.05, 0.17, 0.4});
      const double high = random.pick({0.7, 2.5});
      const double steps = 1.2e-4 / (step * rate) * random.pick({30, 150});
      for (int i = 1; i <= 90; ++i) add(1.2e-4 * i, std::lerp(low, high, i / 90.0), steps, 3.0 * i);
      for (int i = 1; i <= 20; ++i) add(0.011, 0, 10 * steps, 270);
      return;
    }
    default:
      return;
  }
}

Log run_test(const Metal& metal, Random& random) {
  Log log{.tension = random.coin()};
  const bool necks = log.tension && random.coin();
  log.last_strain = log.tension ? metal.neck() * (necks ? 1 : 0.8) : random.between(0.2, 0.7);
  const double direction = log.tension ? 1 : -1;
  const double elastic = metal.yield / youngs_modulus;
  const double preload = random.pick({0.0, 0.0, 0.05, 0.12}) * elastic;
  const int elastic_rows = random.pick({8, 30, 200});
  const int plastic_rows = random.pick({50, 400, 1500});
  const auto add = [&](double strain) {
    const double stretch = std::exp(direction * strain);
    log.rows.push_back({strain / rate, direction * (stretch - 1) - preload, metal.stress(strain) / stretch});
  };
  for (int i = 0; i < elastic_rows; ++i) add(std::lerp(preload, elastic, 1.0 * i / elastic_rows));
  for (int i = 0; i <= plastic_rows; ++i) add(std::lerp(elastic, log.last_strain, 1.0 * i / plastic_rows));
  const Row peak = log.rows.back();
  for (int i = 1, count = plastic_rows / 3; necks && i <= count; ++i) {
    const double share = 1.0 * i / count;
    log.rows.push_back(
        {peak.time + 0.06 * share / rate, peak.strain + 0.06 * share, peak.stress * (1 - 0.25 * share * share)});
  }
  add_seating(log, random, metal.yield);
  if (random.below(3) == 0 && plastic_rows > elastic_rows) add_hold(log, random);
  if (random.coin()) add_lead_in(log, random);
  add_ending(log, random, necks);
  if (random.below(3) == 0) add_glitch(log, random, metal.yield);
  const double noise = random.pick({0.0, 1e-3}) * metal.yield;
  const double jitter = random.pick({0.0, 3e-6});
  for (Row& row : log.rows) {
    row.strain += jitter * random.normal();
    row.stress += noise * random.normal();
  }
  return log;
}

struct StrainSpelling {
  const char* text;
  double factor;
};

/// A file, and the answer to each question that it may raise.
struct Export {
  std::string text;
  CurveOptions answers;
};

Export write(const Log& log, Random& random) {
  enum Kind { true_values, engineering, force };
  const auto kind = static_cast<Kind>(random.below(3));
  const StrainSpelling load = kind == force
                                  ? random.pick<StrainSpelling>({{"mm", 1e-3 / length}, {"in", 0.0254 / length}})
                                  : random.pick<StrainSpelling>({{"%", 0.01}, {"mm/mm", 1}, {"", 1}, {"µε", 1e-6}});
  const StrainSpelling response =
      kind == force
          ? random.pick<StrainSpelling>({{"N", 1 / area}, {"kN", 1e3 / area}, {"lbf", 4.4482216 / area}})
          : random.pick<StrainSpelling>({{"MPa", 1e6}, {"N/mm²", 1e6}, {"ksi", 6.894757e6}, {"", 6.894757e6}});
  const std::string measure =
      kind == true_values ? random.pick({"True ", "true_", ""}) : random.pick({"Eng. ", "Nominal ", ""});
  const std::string direction = random.below(3) > 0 ? "" : log.tension ? "Tensile " : "Compressive ";
  const auto heading = [&](const std::string& name, std::string_view unit) {
    return unit.empty() ? name : fmt::format(fmt::runtime(random.pick({"{} ({})", "{} [{}]", "{} in {}"})), name, unit);
  };
  const std::vector<std::string> headings{
      heading(kind == force ? random.pick({"Extensometer", "Extension"}) : direction + measure + "strain", load.text),
      heading(kind == force ? direction + random.pick({"Load", "Force"}) : direction + measure + "stress",
              response.text),
      "Time (s)",
      "No",
      "Crosshead (mm)",
      "Transverse strain (%)",
      "Temperature (K)"};
  std::vector<std::size_t> order{0, 1};
  for (const std::size_t extra : {2U, 3U, 4U, 5U, 6U}) {
    if (random.coin()) order.push_back(extra);
  }
  std::ranges::shuffle(order, random.engine);

  Export file{.answers = {{"--measure", kind == true_values ? "true" : "engineering"},
                          {"--loading", log.tension ? "tension" : "compression"},
                          {"--diameter", "5mm"},
                          {"--length", "25mm"},
                          {"--stress-unit", "ksi"},
                          {"--strain-unit", "1"},
                          {"--compliance", "auto"},
                          {"--rate", "10^-3 s^-1"}}};
  const auto add_line = [&](const auto& cells) {
    for (const std::size_t i : order) file.text += fmt::format("{}{}", cells[i], i == order.back() ? "\n" : ",");
  };
  add_line(headings);
  const double sign = log.tension || random.coin() ? 1 : -1;
  double number = 0;
  for (const Row& row : log.rows) {
    const double stretch = 1 + (log.tension ? row.strain : -row.strain);
    const double strain = kind == true_values ? std::log(stretch) * (log.tension ? 1 : -1) : row.strain;
    const double stress = kind == true_values ? row.stress * stretch : row.stress;
    const double logged = strain + row.rig + row.give * (kind == true_values ? stretch : 1);
    add_line(std::array{sign * logged / load.factor, sign * stress / response.factor, row.time + 3000, ++number,
                        sign * 1e3 * length * (row.strain + 4 * row.stress / youngs_modulus), -50 * row.strain,
                        298 - row.cooling});
  }
  return file;
}

/// As a user would, who answers each question and each warning that names an option, and nothing else.
Test read_with_answers(const std::filesystem::path& file, const CurveOptions& answers) {
  CurveOptions options{{"--material", "aluminium"}};
  const auto answer = [&](const std::string& message) {
    return std::ranges::count_if(answers, [&](const auto& each) {
             const std::string key = each.first == "--compliance" ? "compliance = \"auto\"" : each.first;
             return message.find(key) != std::string::npos && options.insert(each).second;
           }) > 0;
  };
  while (true) {
    try {
      const Test test = load_study_or_curve(file, options).tests.at(0);
      if (!answer(text::join(test.warnings))) return test;
    } catch (const InputError& error) {
      if (!answer(error.what())) throw;
    }
  }
}

TEST(Uniaxial, AnyFormGivesTheTrueCurveOrNamesTheDoubt) {
  const testing::ScratchFolder folder;
  for_seeds(200, [&](Random& random) {
    const double yield = random.between(100e6, 400e6);
    const Metal metal{yield, yield * random.between(1.4, 2.2), random.between(0.05, 0.15)};
    const Log log = run_test(metal, random);
    const Export file = write(log, random);
    std::ofstream(folder.path() / "test.csv") << file.text;
    SCOPED_TRACE(file.text.substr(0, file.text.find('\n')));

    const tdtfit::Test test = read_with_answers(folder.path() / "test.csv", file.answers);
    SCOPED_TRACE(text::join(test.notes, "\n") + "\n" + text::join(test.warnings, "\n"));
    // What is taken off for the rig leaves the model's elastic slope, and the metal's plastic strain.
    const double stiffer = log.compliance > 0 ? 1 / youngs_modulus - 1 / (3 * test.experiment.shear_modulus) : 0;
    // Seating bends the elastic line, and moves the origin by too little to be told where it is slight. The slope
    // of a soft rig is known to a per cent.
    const double play = yield * (log.seats ? 0.1 * (1 / youngs_modulus + log.compliance) : 0.01 * log.compliance);
    double error = 0;
    for (std::size_t i = 0; i < test.points.size(); ++i) {
      const double strain = test.points[i].load + stiffer * test.measured[i];
      error = std::max(
          {error, test.measured[i] - metal.stress(strain + play), metal.stress(strain - play) - test.measured[i]});
    }
    // A very soft rig might be a wrong size, which is then said.
    const bool very_soft = log.compliance * youngs_modulus > (log.tension ? 2.9 : 9) || log.compliance * yield > 0.019;
    const bool doubted = very_soft && test.warnings.size() == 1 && test.warnings[0].starts_with("The elastic slope");
    const double reach = test.points.back().load / log.last_strain;
    const double rate_error = std::abs(test.experiment.program.front().rate / rate - 1);
    EXPECT_TRUE(error < 0.01 * metal.saturation && reach > 0.85 && rate_error < 0.05 &&
                (test.warnings.empty() || doubted))
        << "stress off by " << error / metal.saturation << ", reach " << reach << ", rate off by " << rate_error;
  });
}

}  // namespace
}  // namespace tdtfit::input
