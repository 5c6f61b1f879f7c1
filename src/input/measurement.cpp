#include "input/measurement.hpp"

#include "input/reading.hpp"

namespace tdtfit::input {

Test with_curve(Test test, Curve curve, const DataRequest& request) {
  auto& program = test.experiment.program;
  if (program.empty()) curve.refuse(curve.samples[0], "the rate is missing");
  if (request.rate) program.front().end = curve.samples.back().load;
  std::size_t segment = 0;
  double before = 0;
  for (const Sample& sample : curve.samples) {
    while (segment + 1 < program.size()) {
      const double direction = program[segment].end > (segment == 0 ? 0 : program[segment - 1].end) ? 1 : -1;
      const double slack = 1e-9 * std::abs(sample.load);
      if (direction * (sample.load - before) >= -slack && direction * (program[segment].end - sample.load) >= -slack)
        break;
      before = program[segment++].end;
    }
    before = sample.load;
    test.points.push_back({segment, sample.load});
    test.measured.push_back(sample.response);
  }
  test.warnings = curve.warnings;
  return test;
}

Test measure(const Test& test, const DataRequest& request) {
  Reading reading = read_curve(open_table(request.file, request.table, request.place), request, test.experiment);
  return with_curve(test, std::move(reading.curve), request);
}

}  // namespace tdtfit::input
