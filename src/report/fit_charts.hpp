#pragma once

#include <vector>

#include "report/chart.hpp"
#include "tdtfit/result.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::report {

/// The data, the model and its confidence band.
Chart curve_chart(const Test& test, const TestResult& fitted);

/// The same, close to the yield point.
Chart yield_chart(const Test& test, const TestResult& fitted);

Chart residual_chart(const Test& test, const TestResult& fitted);

/// A test with its fit, as one of several in a chart.
struct LabelledTest {
  std::string label;
  const Test* test;
  const TestResult* fitted;
};

/// One chart for each kind of test, in stress against strain, so that wires and bars share their axes.
std::vector<Chart> overview_charts(const std::vector<LabelledTest>& tests);

/// One chart for each parameter that has a profile, with a line for each sample.
std::vector<Chart> profile_charts(const Result& result);

Chart start_chart(const Result& result);

/// One chart for each field, with a line for each snapshot.
std::vector<Chart> field_charts(const Test& test, const TestResult& fitted);

}  // namespace tdtfit::report
