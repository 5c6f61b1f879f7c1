#pragma once

#include <vector>

#include "analysis/findings.hpp"
#include "problem/fit_problem.hpp"
#include "tdtfit/result.hpp"

// How well the model describes the data, which needs no intervals.

namespace tdtfit::analysis {

/// The RMS residual as a fraction of the peak. Up to the first, the model is as close to the data as two specimens of
/// one lot are to each other. Beyond the second, it describes another curve.
inline constexpr double good_misfit = 0.03;
inline constexpr double fair_misfit = 0.1;

/// Of a test with data.
double misfit_of(const Test& test, const TestResult& fitted);
/// The same with the plausible set, which the test must have.
double plausible_misfit_of(const Test& test, const TestResult& fitted);
/// The root mean square of the first over the fitted tests.
double misfit_of(const Study& study, const Result& result);

Quality grade(double misfit);

/// Grades the fit and each of its tests, names their conditions, and sums up the misfit of the plausible set if there
/// is one. It may be repeated.
void add_quality(Result& result, const Study& study);

/// False if the fit is poor, or has a posterior that has not converged.
bool is_sound(const Result& result);

/// A stress from the posterior needs a sound result. A measured one needs only a fit that is not poor, since that
/// suggests a file that was misread.
bool is_withheld(const DerivedResult& row, const Study& study, const Result& result);

/// Takes back the verdicts that an unsound result cannot support: on such stresses, and if the fit is poor, on the
/// parameters too. The values stay.
void withhold_verdicts(const Study& study, Result& result);

/// The likeliest reason why a test is fitted poorly.
PoorFitCause likely_cause(const Study& study, const Result& result, std::size_t test);

/// Whether a fitted curve falls, and would not if the steady-state effective temperature were as high as the initial.
bool softens_by_ordering(problem::FitProblem& problem, const Eigen::VectorXd& x);

}  // namespace tdtfit::analysis
