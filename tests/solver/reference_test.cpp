// Every solver, in both schemes, against curves and fields that were computed independently.

#include "support/reference.hpp"
#include "input/study/study_file.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "solver/solver.hpp"
#include "support/specimens.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::solver {
namespace {

using namespace tdtfit::testing;

Experiment reference_experiment(const std::string& name) {
  return input::read_study(source_folder() / "tests/reference" / (name + ".toml")).tests.at(0).experiment;
}

class Reference : public ::testing::TestWithParam<SolverKind> {
 protected:
  static void expect_curves(Scheme scheme, const std::string& torque_column) {
    const auto solver = make_solver({.kind = GetParam(), .scheme = scheme});
    for (const char* name : {"bar", "bar-500K", "bar-rate-2.5", "bar-rate-25", "bar-rate-jump", "bar-reversal",
                             "wire-25um", "wire-50um", "wire-100um", "wire-25um-reversal", "uniaxial"}) {
      const Columns table = read_reference(name);
      const auto solution = solver->solve(reference_experiment(name), paper_copper, reference_points(table));
      ASSERT_TRUE(solution) << name << ": " << solution.failure().message;
      const auto& expected = table.at(table.contains("strain") ? "stress_Pa" : torque_column);
      EXPECT_LT(error_over_peak(solution->response, expected), stated_accuracy) << name;
    }
  }
};

TEST_P(Reference, GradedSchemeGivesTheContinuumCurves) { expect_curves(Scheme::graded, "torque_Nm"); }

TEST_P(Reference, PaperSchemeGivesThePapersCurves) { expect_curves(Scheme::paper, "torque_paper_scheme_Nm"); }

TEST_P(Reference, PaperSchemeGivesThePapersFields) {
  const Columns table = read_reference("bar-fields");
  const std::vector<LoadPoint> points = reference_points(table);
  const auto solution = make_solver({.kind = GetParam(), .scheme = Scheme::paper})
                            ->solve(paper_bar(), paper_copper, points, {.fields = true});
  ASSERT_TRUE(solution);

  for (std::size_t row = 0; row < points.size(); ++row) {
    SCOPED_TRACE(row + 2);
    const RadialFields& fields = solution->fields[row];
    const auto node = static_cast<std::size_t>(std::lround(1000 * table.at("r_m")[row] / paper_bar().radius) - 1);
    const auto expect_near = [&](const std::vector<double>& field, const char* column, double floor) {
      const double expected = table.at(column)[row];
      EXPECT_NEAR(field[node], expected, stated_accuracy * std::max(std::abs(expected), floor)) << column;
    };
    expect_near(fields.radius, "r_m", 0);
    expect_near(fields.tau, "tau_Pa", 0);
    expect_near(fields.tau_Y, "tau_Y_Pa", 0);
    expect_near(fields.rho, "rho_per_m2", 0);
    expect_near(fields.chi, "chi", 0);
    // These two are zero but for rounding in the elastic core, and the second is a difference of neighbours.
    expect_near(fields.beta, "beta", fields.tau[node] / paper_bar().shear_modulus);
    expect_near(fields.rho_g, "rho_g_per_m2", 10 * std::ranges::max(fields.rho_g));
  }
}

INSTANTIATE_TEST_SUITE_P(Solvers, Reference, ::testing::Values(SolverKind::fast, SolverKind::bdf, SolverKind::arkimex),
                         [](const auto& test) { return std::string(name_of(test.param)); });

}  // namespace
}  // namespace tdtfit::solver
