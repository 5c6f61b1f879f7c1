// Synthetic curves of the model itself, spoilt in a known way, must come back as they were.

#include <gtest/gtest.h>

#include "input/corrections/pipeline.hpp"
#include "input/property.hpp"
#include "model/loading/load_path.hpp"
#include "support/synthetic.hpp"
#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using testing::for_seeds;
using testing::Random;

constexpr Parameters strong_alloy{{60000, 0.1, 0.25, 30, 100, 4.31e-7, 1.79e8, 3e-3, 0.2}};

/// A copper bar that yields early, or a strong one with a long elastic part.
struct Specimen {
  Experiment experiment = testing::paper_bar();
  Parameters parameters = paper_copper;

  static Specimen strong() { return {testing::paper_bar(), strong_alloy}; }

  std::vector<double> response(const std::vector<LoadPoint>& points) const {
    return solver::make_solver()->solve(experiment, parameters, points)->response;
  }

  /// What a machine logs at a steady pace of `rows` for the whole program.
  Curve log(std::size_t rows, bool timed) const {
    std::vector<double> durations;
    double total = 0;
    double start = 0;
    for (const Segment& segment : experiment.program) {
      total += durations.emplace_back(std::abs(segment.end - std::exchange(start, segment.end)) / segment.rate);
    }
    std::vector<LoadPoint> points;
    Curve curve{.timed = timed};
    for (std::size_t i = 0; i < rows; ++i) {
      const double time = total * static_cast<double>(i) / static_cast<double>(rows - 1);
      std::size_t segment = 0;
      double left = time;
      while (segment + 1 < durations.size() && left > durations[segment]) left -= durations[segment++];
      const double from = segment == 0 ? 0 : experiment.program[segment - 1].end;
      points.push_back({segment, std::lerp(from, experiment.program[segment].end, left / durations[segment])});
      curve.readings.push_back({.load = points.back().load, .clock = time});
    }
    const std::vector<double> torques = response(points);
    for (std::size_t i = 0; i < rows; ++i) curve.readings[i].response = torques[i];
    return curve;
  }

  DataRequest request_for(const Curve& curve) const {
    return {.rate = curve.timed ? std::nullopt : std::optional(experiment.program[0].rate)};
  }

  Test read(Curve curve, const DataRequest& request) const {
    for (std::size_t i = 0; i < curve.readings.size(); ++i) {
      curve.readings[i].line = static_cast<std::uint32_t>(i + 2);
      if (!curve.timed) curve.readings[i].clock = static_cast<double>(i);
    }
    curve.kind = experiment.kind;
    return with_corrected_curve({.experiment = experiment}, std::move(curve), request);
  }
  Test read(const Curve& curve) const { return read(curve, request_for(curve)); }

  /// How far a corrected test lies from the model under the program that was found, as a fraction of the peak.
  double misfit(const Test& test) const {
    return testing::error_over_peak(test.measured, Specimen{test.experiment, parameters}.response(test.points));
  }
};

Experiment material_point() {
  return {.kind = TestKind::uniaxial,
          .shear_modulus = 48e9,
          .burgers_vector = 0.255e-9,
          .temperature = 298,
          .program = {{0.2, 1e-3}}};
}

void add_noise(Curve& curve, Random& random, double level, double jitter = 0) {
  double peak = 0;
  for (const Reading& reading : curve.readings) peak = std::max(peak, std::abs(reading.response));
  for (Reading& reading : curve.readings) {
    reading.response += level * peak * random.normal();
    reading.load += jitter * random.normal();
  }
}

std::string said(const Test& test) { return text::join(test.notes, "\n") + "\n" + text::join(test.warnings, "\n"); }
bool says(const Test& test, std::string_view text) { return said(test).find(text) != std::string::npos; }

TEST(Artefacts, ACleanCurveIsLeftAsItIs) {
  for_seeds(400, [](Random& random) {
    Specimen specimen{random.coin() ? testing::paper_bar() : testing::paper_wire(random.log_between(1e-5, 1e-3))};
    if (random.below(3) == 0) specimen.experiment = material_point();
    if (random.coin()) specimen.parameters = testing::random_parameters(random.engine);
    auto& program = specimen.experiment.program;
    program[0].end *= random.log_between(0.1, 4);
    if (random.below(4) == 0) program.insert(program.end(), {{-program[0].end, program[0].rate}, {0, program[0].rate}});
    tdtfit::Test clean{
        .points = testing::points_along(specimen.experiment, random.pick({25, 60, 200, 330}), random.pick({1, 2, 3}))};
    if (random.coin()) clean.points.insert(clean.points.begin(), LoadPoint{});
    const auto solution = solver::make_solver()->solve(specimen.experiment, specimen.parameters, clean.points);
    if (!solution) return;
    clean.measured = solution->response;
    testing::add_noise(clean, random.engine,
                       {random.pick({0.0, 0.002, 0.005, 0.02}), clean.points.size() > 100 && random.coin() ? 0.8 : 0});

    Curve curve;
    for (std::size_t i = 0; i < clean.points.size(); ++i)
      curve.readings.push_back({clean.points[i].load, clean.measured[i]});
    const tdtfit::Test test =
        specimen.read(curve, random.coin() ? DataRequest{.program = program} : specimen.request_for(curve));
    EXPECT_TRUE(test.points == clean.points && test.measured == clean.measured) << said(test);
  });
}

TEST(Artefacts, OffsetsAndSignsAreUndone) {
  for_seeds(60, [](Random& random) {
    const Specimen specimen = random.coin() ? Specimen{} : Specimen::strong();
    Curve curve = specimen.log(random.pick({60U, 400U, 900U, 5000U}), random.coin());
    const double peak = curve.readings.back().response;
    const Reading offset{random.pick({0.0, -20 * degree, 3 * degree, 48 * degree}),
                         random.pick({0.0, 0.03, -0.05}) * peak};
    const Reading sign{random.pick({1.0, -1.0}), random.pick({1.0, -1.0})};
    add_noise(curve, random, random.pick({0.0, 0.001}));
    for (Reading& reading : curve.readings) {
      reading.load = sign.load * (reading.load + offset.load);
      reading.response = sign.response * (reading.response + offset.response);
    }
    const tdtfit::Test test = specimen.read(curve);
    EXPECT_LT(specimen.misfit(test), 0.008) << said(test);
    EXPECT_EQ(says(test, "corrections.offset"), offset.load != 0 || offset.response != 0) << said(test);
    EXPECT_EQ(says(test, "corrections.sign"), sign.load < 0 || sign.response < 0) << said(test);
  });
}

/// The errors of an estimate, each over the standard error that came with it.
class Scores {
 public:
  void add(double error, double standard_error) { squares_ += std::pow(error / standard_error, 2), ++count_; }
  double rms() const { return std::sqrt(squares_ / count_); }

 private:
  double squares_ = 0;
  double count_ = 0;
};

/// A log with a false zero of the torque, after so many rows at rest.
void score_offsets(const Specimen& specimen, std::size_t rows, std::size_t rest, double largest_error) {
  SCOPED_TRACE(std::to_string(rows) + " rows, " + std::to_string(rest) + " at rest");
  Curve clean = specimen.log(rows, false);
  clean.readings.insert(clean.readings.begin(), rest, Reading{});
  const double peak = clean.readings.back().response;
  Scores scores;
  for_seeds(100, [&](Random& random) {
    Curve curve = clean;
    add_noise(curve, random, 0.005);
    for (Reading& reading : curve.readings) reading.response += 0.07 * peak;
    const tdtfit::Test test = specimen.read(curve);
    EXPECT_LT(test.rig.response_zero, largest_error * 0.005 * peak) << said(test);
    scores.add(curve.readings.back().response - test.measured.back() - 0.07 * peak, test.rig.response_zero);
  });
  EXPECT_NEAR(scores.rms(), 0.9, 0.3);
}

TEST(Artefacts, AnOffsetComesWithItsStandardError) {
  Specimen strong = Specimen::strong();
  strong.experiment.program[0].end = 5 * degree;
  score_offsets(Specimen{}, 200, 0, 1.5);
  score_offsets(Specimen{}, 200, 100, 0.3);
  score_offsets(strong, 900, 0, 0.5);
}

TEST(Artefacts, SlackAndGiveComeWithTheirStandardErrors) {
  Specimen specimen = Specimen::strong();
  specimen.experiment.program[0].end = 5 * degree;
  const double compliance = 1 / model::elastic_slope(specimen.experiment);
  Curve clean = specimen.log(600, false);
  for (Reading& reading : clean.readings) reading.load += degree + compliance * reading.response;
  for (int i = 59; i >= 0; --i) clean.readings.insert(clean.readings.begin(), {.load = i * degree / 60});
  Scores slacks;
  Scores gives;
  for_seeds(100, [&](Random& random) {
    Curve curve = clean;
    add_noise(curve, random, 0.005);
    DataRequest request = specimen.request_for(curve);
    const tdtfit::Test driven = specimen.read(curve, request);
    slacks.add(curve.readings.back().load - driven.points.back().load - degree, driven.rig.load_zero);
    request.find_compliance = true;
    const tdtfit::Test test = specimen.read(curve, request);
    gives.add((driven.points.back().load - test.points.back().load) / test.measured.back() - compliance,
              test.rig.compliance);
  });
  // These errors allow for a slight bend of the elastic line, which this one has not.
  EXPECT_NEAR(slacks.rms(), 0.75, 0.45);
  EXPECT_NEAR(gives.rms(), 0.75, 0.45);
}

TEST(Artefacts, SlackIsTakenOff) {
  for_seeds(40, [](Random& random) {
    Specimen specimen = Specimen::strong();
    specimen.experiment.program[0].end = 10 * degree;
    Curve curve = specimen.log(random.pick({300U, 800U, 6000U}), false);
    const double step = curve.readings[1].load;
    const auto rows = static_cast<std::size_t>(random.between(0.3, 2) * degree / step);
    const double slack = static_cast<double>(rows) * step;
    for (Reading& reading : curve.readings) reading.load += slack;
    curve.readings.insert(curve.readings.begin(), rows, Reading{});
    for (std::size_t i = 0; i < rows; ++i) curve.readings[i].load = static_cast<double>(i) * step;
    // The grips bite gradually.
    const double toe = random.pick({0.0, 0.04}) * curve.readings.back().response;
    for (Reading& reading : curve.readings) {
      const double straight = model::elastic_slope(specimen.experiment) * (reading.load - slack);
      if (std::abs(straight) < toe) reading.response = std::pow(straight + toe, 2) / (4 * toe);
    }
    add_noise(curve, random, random.pick({0.0, 0.001}));
    const tdtfit::Test test = specimen.read(curve);
    EXPECT_TRUE(says(test, "corrections.slack")) << said(test);
    EXPECT_LT(specimen.misfit(test), 0.015) << said(test);
  });
}

TEST(Artefacts, AFractureIsCutOffAndNothingElse) {
  for_seeds(60, [](Random& random) {
    const Specimen specimen = random.coin() ? Specimen{} : Specimen::strong();
    Curve curve = specimen.log(random.pick({50U, 400U, 800U}), random.coin());
    const std::size_t rows = curve.readings.size();
    const Reading last = curve.readings.back();
    const double falling_rows = random.pick({1.0, 3.0});
    for (std::size_t i = 1, tail = random.pick({1U, 3U, 20U, 150U}); i <= tail; ++i) {
      const auto after = static_cast<double>(i);
      curve.readings.push_back({last.load + after * curve.readings[1].load,
                                last.response * std::max(0.0, 1 - after / falling_rows),
                                last.clock + after * curve.readings[1].clock});
    }
    add_noise(curve, random, random.pick({0.0, 0.003}));
    const tdtfit::Test test = specimen.read(curve);
    EXPECT_TRUE(says(test, "corrections.fracture")) << said(test);
    EXPECT_TRUE(test.points.size() <= rows && test.points.size() + 3 >= rows) << test.points.size() << said(test);
  });
}

TEST(Artefacts, PausesLeaveNeitherRowsNorRateJumps) {
  for_seeds(40, [](Random& random) {
    const Specimen specimen = Specimen::strong();
    const std::size_t rows = random.pick({300U, 4000U});
    Curve curve = specimen.log(rows, random.coin());
    const Reading step = curve.readings[1];
    for (const std::size_t at : {rows / 2 + random.below(rows / 3), rows / 4, std::size_t{0}}) {
      const std::size_t held = rows / 20 + random.below(rows / 4);
      curve.readings.insert(curve.readings.begin() + static_cast<std::ptrdiff_t>(at), held, curve.readings[at]);
      for (std::size_t i = 1; i <= held; ++i)
        curve.readings[at + i].response *= 1 - 0.02 * std::log(1 + static_cast<double>(i));
    }
    for (std::size_t i = 0; i < curve.readings.size(); ++i)
      curve.readings[i].clock = static_cast<double>(i) * step.clock;
    add_noise(curve, random, 0.0005, random.pick({0.0, 0.002 * degree}));
    const tdtfit::Test test = specimen.read(curve);
    EXPECT_TRUE(says(test, "3 pauses")) << said(test);
    ASSERT_EQ(test.experiment.program.size(), 1U) << said(test);
    EXPECT_NEAR(test.experiment.program[0].rate / (0.25 * degree), 1, 0.01);
    EXPECT_LT(specimen.misfit(test), 0.015) << said(test);
  });
}

TEST(Artefacts, JitterAndCoarseReadingsMakeNoSegments) {
  for_seeds(60, [](Random& random) {
    const Specimen specimen = Specimen::strong();
    Curve curve = specimen.log(random.pick({200U, 900U, 20000U}), true);
    const Reading step = curve.readings[1];
    add_noise(curve, random, 0.003, random.pick({0.0, 0.3, 2.0}) * std::min(step.load, 0.05 * degree));
    const double quantum = random.pick({1e-9, 0.1 * degree});
    const double tick = random.pick({1e-9, 1.0});
    const double wobble = random.pick({0.0, 0.1});
    for (Reading& reading : curve.readings) {
      reading.load = quantum * std::round(reading.load / quantum);
      reading.clock = tick * std::floor((reading.clock + 10 * wobble * std::sin(reading.clock / 10)) / tick);
    }
    const tdtfit::Test test = specimen.read(curve);
    ASSERT_EQ(test.experiment.program.size(), 1U) << said(test);
    EXPECT_NEAR(test.experiment.program[0].rate / (0.25 * degree), 1, 0.03);
    EXPECT_FALSE(says(test, "pause") || says(test, "fracture") || says(test, "spikes")) << said(test);
    EXPECT_TRUE(std::ranges::adjacent_find(test.points, std::greater{}, &LoadPoint::load) == test.points.end());
  });
}

TEST(Artefacts, TheTimeColumnGivesJumpsAndReversals) {
  for_seeds(60, [](Random& random) {
    Specimen specimen = random.coin() ? Specimen{} : Specimen::strong();
    std::vector<Segment>& program = specimen.experiment.program = {{20 * degree, 0.25 * degree}};
    for (double direction = 1; program.size() < 4;) {
      const bool reverses = random.coin();
      direction *= reverses ? -1 : 1;
      const double jump = program.back().rate > 0.25 * degree ? 0.25 * degree : random.pick({0.5, 2.5}) * degree;
      program.push_back(
          {program.back().end + direction * random.between(15, 40) * degree, reverses ? program.back().rate : jump});
    }
    const std::size_t rows = random.pick({900U, 20000U});
    Curve curve = specimen.log(rows, true);
    add_noise(curve, random, 0.001, rows > 1000 ? random.pick({0.0, 0.002 * degree}) : 0);
    const tdtfit::Test test = specimen.read(curve);
    ASSERT_EQ(test.experiment.program.size(), program.size()) << said(test);
    for (std::size_t i = 0; i < program.size(); ++i) {
      EXPECT_NEAR(test.experiment.program[i].rate / program[i].rate, 1, 0.01) << said(test);
      EXPECT_NEAR(test.experiment.program[i].end, program[i].end, 0.05 * degree) << said(test);
    }
    EXPECT_NO_THROW(model::make_load_path(test.experiment, test.points));
  });
}

Specimen with_a_fast_stretch() {
  Specimen specimen;
  specimen.experiment.program = {
      {20 * degree, 0.25 * degree}, {40 * degree, 25 * degree}, {60 * degree, 0.25 * degree}};
  return specimen;
}

void expect_the_fast_stretch(const tdtfit::Test& test) {
  const std::vector<Segment>& program = test.experiment.program;
  ASSERT_EQ(program.size(), 3U) << said(test);
  EXPECT_NEAR(program[0].end, 20 * degree, 0.5 * degree) << said(test);
  if (says(test, "too coarse")) return;
  EXPECT_NEAR(program[1].rate / (25 * degree), 1, 0.1) << said(test);
  EXPECT_NEAR(program[1].end, 40 * degree, 0.5 * degree) << said(test);
}

TEST(Artefacts, RoundedStampsGiveTheRateOrAWarning) {
  const Specimen specimen = with_a_fast_stretch();
  for (const std::size_t rows : {40U, 67U, 100U, 1000U}) {
    for (const double tick : {0.001, 0.01, 0.1, 1.0}) {
      SCOPED_TRACE(std::to_string(rows) + " rows a segment, stamps to " + std::to_string(tick));
      std::vector<LoadPoint> points{{}};
      Curve curve{.timed = true, .readings = {{}}};
      double time = 0;
      for (std::size_t i = 0; i < 3 * rows; ++i) {
        const double step = 20 * degree / static_cast<double>(rows);
        time += step / specimen.experiment.program[i / rows].rate;
        points.push_back({i / rows, std::min(points.back().load + step, specimen.experiment.program[i / rows].end)});
        curve.readings.push_back({.load = points.back().load, .clock = tick * std::round(time / tick)});
      }
      const std::vector<double> torques = specimen.response(points);
      for (std::size_t i = 0; i < points.size(); ++i) curve.readings[i].response = torques[i];
      const tdtfit::Test test = specimen.read(curve);
      expect_the_fast_stretch(test);
      EXPECT_EQ(says(test, "too coarse"), tick >= 0.1) << said(test);
      EXPECT_FALSE(says(test, "contradicts")) << said(test);
    }
  }
}

TEST(Artefacts, AFastStretchOfFewRowsIsFound) {
  for_seeds(40, [](Random& random) {
    const Specimen specimen = with_a_fast_stretch();
    Curve curve = specimen.log(100 + random.below(800), true);
    add_noise(curve, random, 0.002);
    expect_the_fast_stretch(specimen.read(curve));
  });
}

TEST(Artefacts, AClockThatContradictsTheProgramIsWarnedOf) {
  Curve curve = Specimen{}.log(200, true);
  for (Reading& reading : std::span(curve.readings).subspan(100)) reading.clock += 100;
  EXPECT_TRUE(says(Specimen{}.read(curve), "contradicts"));
}

TEST(Artefacts, AWrappedAngleIsUnwrapped) {
  for_seeds(20, [](Random& random) {
    Specimen specimen;
    specimen.experiment.program = {{800 * degree, 2 * degree}, {300 * degree, 2 * degree}};
    const Curve clean = specimen.log(random.pick({131U, 651U}), random.coin());
    Curve curve = clean;
    const double middle = random.pick({0.0, 180 * degree});
    const double sign = random.pick({1.0, -1.0});
    for (Reading& reading : curve.readings)
      reading.load = middle + std::remainder(sign * reading.load - middle, 360 * degree);
    const tdtfit::Test test = specimen.read(curve);
    EXPECT_TRUE(says(test, "corrections.wraps") && test.warnings.empty()) << said(test);
    ASSERT_EQ(test.points.size(), clean.readings.size()) << said(test);
    for (std::size_t i = 0; i < test.points.size(); ++i) EXPECT_NEAR(test.points[i].load, clean.readings[i].load, 1e-9);
  });
}

TEST(Artefacts, TwoTestsOfOneTurnAreNoWrap) {
  Specimen specimen;
  specimen.experiment.program[0].end = 358 * degree;
  Curve curve = specimen.log(180, false);
  const std::vector<Reading> again = curve.readings;
  curve.readings.insert(curve.readings.end(), again.begin(), again.end());
  EXPECT_THROW(specimen.read(curve), InputError);
}

TEST(Artefacts, ALargeStepBackIsWarnedOf) {
  for (const bool timed : {false, true}) {
    Curve curve = Specimen{}.log(300, timed);
    for (Reading& reading : std::span(curve.readings).subspan(200)) reading.load -= 15 * degree;
    EXPECT_TRUE(says(Specimen{}.read(curve), "in line 202, too far for jitter"));
  }
}

TEST(Artefacts, ACoarseAngleLeavesNoPointAcrossYield) {
  Specimen specimen;
  specimen.experiment.program = {{30 * degree, 0.25 * degree}, {-30 * degree, 0.25 * degree}};
  for (const double quantum : {0.5 * degree, degree}) {
    for (const std::size_t rows : {901U, 9001U}) {
      Curve curve = specimen.log(rows, true);
      for (Reading& reading : curve.readings) reading.load = quantum * std::round(reading.load / quantum);
      const tdtfit::Test test = specimen.read(curve);
      EXPECT_TRUE(says(test, "too coarsely")) << said(test);
      EXPECT_LT(specimen.misfit(test), 0.01) << said(test);
    }
  }
}

TEST(Artefacts, AFewElasticRowsOfADenseLogGiveTheSlope) {
  for_seeds(10, [](Random& random) {
    Specimen specimen;
    Curve curve = specimen.log(20'001, false);
    add_noise(curve, random, 0.002);
    EXPECT_TRUE(specimen.read(curve).warnings.empty());
    DataRequest request = specimen.request_for(curve);
    request.find_compliance = true;
    EXPECT_NO_THROW(specimen.read(curve, request));
    specimen.experiment.radius *= 2;
    EXPECT_TRUE(says(specimen.read(curve), "was the diameter given as the radius"));
  });
}

TEST(Artefacts, ShortCyclesShowNoTorqueAtZeroTwist) {
  for_seeds(10, [](Random& random) {
    Specimen specimen;
    specimen.experiment.program.clear();
    for (int stroke = 0; stroke < 12; ++stroke)
      specimen.experiment.program.push_back({(stroke % 2 == 0 ? 2 : -2) * degree, 0.25 * degree});
    Curve curve = specimen.log(random.pick({301U, 576U}), true);
    add_noise(curve, random, 0.01);
    const tdtfit::Test test = specimen.read(curve);
    EXPECT_FALSE(says(test, "at zero twist") || says(test, "offset")) << said(test);
  });
}

TEST(Artefacts, ReductionKeepsTheYieldPointAndAddsNoBias) {
  for (const Specimen& specimen : {Specimen{}, Specimen::strong()}) {
    const tdtfit::Test test = specimen.read(specimen.log(100'000, false));
    EXPECT_TRUE(test.points.size() >= 400 && test.points.size() <= 500) << test.points.size();
    EXPECT_LT(specimen.misfit(test), stated_accuracy);
    const double slope = model::elastic_slope(specimen.experiment);
    std::size_t yielding = 0;
    for (std::size_t i = 0; i < test.points.size(); ++i) {
      const double secant = test.measured[i] / (slope * test.points[i].load);
      yielding += secant > 0.6 && secant < 0.999 ? 1 : 0;
    }
    EXPECT_GE(yielding, 7U);
  }
}

TEST(Artefacts, ComplianceIsRemovedOrWarnedOf) {
  for_seeds(20, [](Random& random) {
    Specimen specimen = Specimen::strong();
    specimen.experiment.program = {{10 * degree, degree}, {-10 * degree, degree}};
    Curve curve = specimen.log(random.pick({901U, 9001U}), false);
    const double compliance = random.between(0.3, 2) / model::elastic_slope(specimen.experiment);
    for (Reading& reading : curve.readings) reading.load += compliance * reading.response;
    EXPECT_TRUE(says(specimen.read(curve), "compliance = \"auto\""));
    DataRequest request = specimen.request_for(curve);
    request.find_compliance = random.coin();
    request.compliance = request.find_compliance ? 0 : compliance;
    const tdtfit::Test test = specimen.read(curve, request);
    EXPECT_LT(specimen.misfit(test), request.find_compliance ? 0.02 : 0.002) << said(test);
    EXPECT_TRUE(test.warnings.empty()) << said(test);
  });
}

TEST(Artefacts, ADiameterGivenAsTheRadiusIsNamed) {
  Specimen specimen = Specimen::strong();
  const Curve curve = specimen.log(900, false);
  specimen.experiment.radius *= 2;
  EXPECT_TRUE(says(specimen.read(curve), "was the diameter given as the radius"));
  specimen.experiment.radius /= 4;
  EXPECT_TRUE(says(specimen.read(curve), "was the radius given as the diameter"));
}

}  // namespace
}  // namespace tdtfit::input
