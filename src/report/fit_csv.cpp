#include <fmt/format.h>

#include <limits>

#include "report/fit_report.hpp"
#include "text/csv.hpp"

namespace tdtfit::report {

std::string fit_csv(const Run& run) {
  using text::csv_number;
  const Result& result = run.result.value();
  std::string text =
      "test,segment,twist_deg,strain,measured,model,residual,unit,held_out,complete,from_plausible_set\n";
  for (std::size_t index = 0; index < run.study.tests.size(); ++index) {
    const Test& test = run.study.tests[index];
    const std::vector<double>& model = result.tests.at(index).model;
    const std::string name = text::csv_text(test.name);
    const bool torsion = test.experiment.kind == TestKind::torsion;
    for (std::size_t i = 0; i < test.measured.size(); ++i) {
      const LoadPoint& point = test.points[i];
      const double modelled = model.empty() ? std::numeric_limits<double>::quiet_NaN() : model[i];
      text +=
          fmt::format("{},{},{},{},{},{},{},{},{},{},{}\n", name, point.segment + 1,
                      torsion ? csv_number(point.load / degree) : "", torsion ? "" : csv_number(point.load),
                      csv_number(test.measured[i]), csv_number(modelled), csv_number(modelled - test.measured[i]),
                      torsion ? "N m" : "Pa", test.held_out, result.complete, result.tests[index].from_plausible_set);
    }
  }
  return text;
}

std::string posterior_csv(const Draws& draws) {
  std::string text = ".chain,.iteration,.draw";
  for (const std::string& name : draws.names) text += "," + text::csv_text(name);
  const std::size_t length = draws.size() / draws.chains;
  for (std::size_t draw = 0; draw < draws.size(); ++draw) {
    text += fmt::format("\n{},{},{}", draw / length + 1, draw % length + 1, draw + 1);
    for (std::size_t i = 0; i < draws.names.size(); ++i) text += "," + text::csv_number(draws.value(draw, i));
  }
  return text + "\n";
}

}  // namespace tdtfit::report
