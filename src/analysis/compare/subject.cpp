#include "analysis/compare/subject.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/named_values.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::analysis {
namespace {

/// The run's fitted tests. Samples of different runs are different specimens, whatever their names.
Subject fitted_part(const Run& run, std::size_t index) {
  Subject subject{.study = {.parameters = run.study.parameters, .search = run.study.search}};
  std::vector<Test>& tests = subject.study.tests;
  for (std::size_t i = 0; i < run.study.tests.size(); ++i) {
    if (run.study.tests[i].held_out || run.study.tests[i].measured.empty()) continue;
    tests.push_back(run.study.tests[i]);
    subject.optimum.push_back(run.result.value().tests.at(i).parameters);
  }
  const bool several = std::ranges::any_of(tests, [&](const Test& test) { return test.sample != tests[0].sample; });
  bool by_sample = false;
  for (ParameterSetting& setting : subject.study.parameters.items) {
    setting.start.reset();
    setting.per_sample = setting.per_sample && several && !setting.fixed();
    by_sample = by_sample || setting.per_sample;
  }
  for (Test& test : tests) test.sample = fmt::format("{}/{}", index, by_sample ? test.sample : "");
  return subject;
}

Eigen::VectorXd place_in(const problem::FitProblem& problem, const std::vector<Parameters>& parameters) {
  std::vector<model::Values> values;
  values.reserve(parameters.size());
  for (const Parameters& set : parameters) values.push_back(model::values_of(set));
  return problem.place_of(values);
}

/// For each test: the correlation, the degrees of freedom, and the deviation of each point. Empty without a solution.
parallel::Numbers measure_noise(const Subject& subject, parallel::TaskRunner& runner) {
  problem::FitProblem problem(subject.study, {}, [&] { runner.heartbeat(); });
  // The run may be unfinished, or have ended on another solver.
  const search::Minimum optimum = search::descend(problem, place_in(problem, subject.optimum));
  const auto evaluation = problem.evaluate(optimum.x, search::Derivatives::yes);
  if (!evaluation) return {};
  parallel::Numbers numbers;
  std::size_t test = 0;
  for (const BlockNoise& noise : estimate_noise(problem, *evaluation)) {
    numbers.insert(numbers.end(), {noise.correlation, noise.degrees_of_freedom});
    for (int i = 0; i < noise.deviation.size(); ++i) numbers.push_back(noise.deviation[i] / problem.weights(test)[i]);
    ++test;
  }
  return numbers;
}

void adopt_noise(Subject& subject, const parallel::Numbers& numbers) {
  const double* next = numbers.data();
  for (Test& test : subject.study.tests) {
    const Eigen::Map<const Eigen::VectorXd> deviation(next + 2, std::ssize(test.measured));
    subject.noise.push_back({.deviation = deviation, .correlation = next[0], .degrees_of_freedom = next[1]});
    test.noise = deviation.mean();
    next += 2 + deviation.size();
  }
}

}  // namespace

std::vector<Subject> prepare_subjects(const std::vector<Run>& runs, const std::vector<std::string>& names,
                                      parallel::TaskRunner& runner) {
  std::vector<Subject> subjects;
  subjects.reserve(runs.size());
  for (const Run& run : runs) subjects.push_back(fitted_part(run, subjects.size()));
  const auto measure = [&](std::size_t id, const parallel::Numbers&) { return measure_noise(subjects[id], runner); };
  const auto outputs = runner.run("compare/noise", std::vector<parallel::Numbers>(runs.size()), measure);
  for (std::size_t i = 0; i < runs.size(); ++i) {
    if (outputs[i].empty()) {
      throw InputError(names[i] +
                       ": the fast solver has no solution at the parameters of this run; fit it again with "
                       "--solver fast, or leave it out");
    }
    adopt_noise(subjects[i], outputs[i]);
  }
  return subjects;
}

Parameters typical_of(const std::vector<Parameters>& sets) {
  Parameters typical;
  for (const ParameterInfo& info : parameter_table) {
    const double first = sets.front()[info.id];
    double sum = 0;
    for (const Parameters& set : sets) sum += std::log(set[info.id] / first);
    typical[info.id] = first * std::exp(sum / static_cast<double>(sets.size()));
  }
  return typical;
}

WhitenedProblem::WhitenedProblem(const Subject& subject, parallel::TaskRunner& runner)
    : weighted_(subject.study, {}, [&runner] { runner.heartbeat(); }), noise_(subject.noise) {
  for (std::size_t test = 0; test < noise_.size(); ++test) {
    noise_[test].deviation.array() *= weighted_.weights(test).array();
  }
}

Eigen::VectorXd WhitenedProblem::place_of(const std::vector<Parameters>& parameters) const {
  return place_in(weighted_, parameters);
}

std::optional<search::Evaluation> WhitenedProblem::evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) {
  std::optional<search::Evaluation> evaluation = weighted_.evaluate(x, derivatives);
  for (std::size_t test = 0; evaluation && test < noise_.size(); ++test) {
    search::ResidualBlock& block = evaluation->blocks[test];
    block.residuals = noise_[test].whiten(block.residuals);
    if (block.jacobian.size() > 0) block.jacobian = noise_[test].whiten(block.jacobian);
  }
  return evaluation;
}

}  // namespace tdtfit::analysis
