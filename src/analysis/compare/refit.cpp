#include "analysis/compare/refit.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

namespace tdtfit::analysis {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;
using search::Derivatives, search::Evaluation;

/// Costs are χ² of some tens, and are judged to about a tenth.
const search::DescentOptions descent{.max_evaluations = 80, .cost_tolerance = 1e-3};

/// The unit interval stands for this range of the logarithm of the ratio of strengths: wider than from lead to steel.
constexpr double strength_range = 12;

problem::Settings settings_for(const Study& own, const Study& other) {
  const model::LawInfo& law = solver::tdt_law().info;
  problem::Settings settings = problem::settings_of(own, law);
  const problem::Settings others = problem::settings_of(other, law);
  for (std::size_t row = 0; row < law.size(); ++row) {
    problem::Setting& setting = settings[row];
    const double min = std::min(setting.min, others[row].min);
    setting.max = std::max(setting.max, others[row].max);
    // A term that only one run has on is as good as off at the foot of its default range.
    const bool mixed = min == 0 && setting.max > 0;
    setting.min = mixed ? std::min(law[row].min, std::max(setting.min, others[row].min)) : min;
  }
  return settings;
}

std::vector<model::Values> modes_of(const Subject& subject) {
  std::vector<model::Values> modes;
  modes.reserve(subject.specimens.size());
  for (const Specimen& specimen : subject.specimens) modes.push_back(specimen.mode);
  return modes;
}

}  // namespace

RunPair::Side::Side(const Subject& run, const Subject& other, const solver::Heartbeat& heartbeat)
    : subject(&run),
      problem(run.study, settings_for(run.study, other.study), {.accuracy = run.accuracy}, heartbeat),
      priors(problem) {}

std::optional<Evaluation> RunPair::Side::evaluate(const VectorXd& x, double log_strength, Derivatives derivatives) {
  std::optional<Evaluation> evaluation = problem.evaluate(x, derivatives);
  if (!evaluation) return std::nullopt;
  for (std::size_t test = 0; test < subject->specimens.size(); ++test) {
    const Specimen& specimen = subject->specimens[test];
    search::ResidualBlock& block = evaluation->blocks[test];
    block = specimen.measurement.reduce(block, problem.weights(test)[0]);
    block.residuals += log_strength * specimen.measurement.measured();
    specimen.errors.solve(block.residuals);
    specimen.errors.solve(block.jacobian);
  }
  search::ResidualBlock& prior = evaluation->blocks.emplace_back(priors.residuals(x));
  prior.residuals /= std::numbers::sqrt2;
  prior.jacobian /= std::numbers::sqrt2;
  return evaluation;
}

/// Its variables are the first run's, then those of the second that are not shared, then the ratio of strengths.
class RunPair::JointProblem final : public search::LeastSquaresProblem {
 public:
  JointProblem(RunPair& pair, const Hypothesis& hypothesis) : pair_(pair), hypothesis_(hypothesis) {
    dimension_ = pair.sides_[0].problem.dimension();
    index_[0].resize(dimension_);
    std::iota(index_[0].begin(), index_[0].end(), 0);
    for (const problem::Variable& variable : pair.sides_[1].problem.variables()) {
      const auto both = pair.counterparts(variable.row);
      const bool shared = both && std::ranges::count(hypothesis.changed, variable.row) == 0;
      index_[1].push_back(shared ? (*both)[0] : dimension_++);
    }
    if (hypothesis.strength) ++dimension_;
  }

  int dimension() const override { return dimension_; }

  VectorXd join(const Places& places) const {
    VectorXd x = VectorXd::Constant(dimension_, 0.5);
    x.head(places[0].size()) = places[0];
    for (int i = 0; i < places[1].size(); ++i) {
      const int joint = index_[1][i];
      x[joint] = joint < places[0].size() ? 0.5 * (x[joint] + places[1][i]) : places[1][i];
    }
    return x;
  }

  VectorXd part_of(const VectorXd& x, std::size_t side) const {
    VectorXd part(index_[side].size());
    for (int i = 0; i < part.size(); ++i) part[i] = x[index_[side][i]];
    return part;
  }

  void make_admissible(VectorXd& x, const std::vector<int>& /*held*/) const override {
    for (std::size_t side = 0; side < 2; ++side) {
      VectorXd part = part_of(x, side);
      pair_.sides_[side].problem.make_admissible(part, {});
      for (int i = 0; i < part.size(); ++i) x[index_[side][i]] = part[i];
    }
  }

  /// The blocks of the specimens, and then the two of the priors.
  std::optional<Evaluation> evaluate(const VectorXd& x, Derivatives derivatives) override {
    Evaluation both;
    std::vector<search::ResidualBlock> priors;
    for (std::size_t side = 0; side < 2; ++side) {
      const double half = side == 0 ? -0.5 : 0.5;
      auto own = pair_.sides_[side].evaluate(part_of(x, side), half * log_strength(x), derivatives);
      if (!own) return std::nullopt;
      const std::vector<Specimen>& specimens = pair_.subject(side).specimens;
      for (std::size_t i = 0; i < own->blocks.size(); ++i) {
        search::ResidualBlock& block = own->blocks[i];
        for (int& variable : block.variables) variable = index_[side][variable];
        if (hypothesis_.strength && i < specimens.size()) add_strength(block, specimens[i], half, derivatives);
        (i < specimens.size() ? both.blocks : priors).push_back(std::move(block));
      }
    }
    both.blocks.insert(both.blocks.end(), priors.begin(), priors.end());
    return both;
  }

  /// Laplace's approximation at a minimum.
  void describe(const VectorXd& x, Evaluation evaluation, Refit& refit) const {
    const sampling::Cholesky factor(evaluation.curvature(dimension_));
    MatrixXd covariance = MatrixXd::Identity(dimension_, dimension_);
    factor.solve(covariance);
    factor.solve_transposed(covariance);
    evaluation.blocks.resize(evaluation.blocks.size() - 2);
    refit.parameters = covariance.cwiseProduct(evaluation.curvature(dimension_)).sum();

    for (const std::size_t row : hypothesis_.changed) {
      const auto both = pair_.counterparts(row);
      if (!both) continue;
      const int a = (*both)[0];
      const int b = index_[1][(*both)[1]];
      const double range = pair_.sides_[0].problem.variables()[a].log_range();
      const double variance = covariance(a, a) + covariance(b, b) - 2 * covariance(a, b);
      refit.ratios.push_back({range * (x[b] - x[a]), range * std::sqrt(variance)});
    }
    const int last = dimension_ - 1;
    if (hypothesis_.strength)
      refit.ratios.push_back({log_strength(x), strength_range * std::sqrt(covariance(last, last))});
  }

 private:
  double log_strength(const VectorXd& x) const {
    return hypothesis_.strength ? strength_range * (x[dimension_ - 1] - 0.5) : 0;
  }

  void add_strength(search::ResidualBlock& block, const Specimen& specimen, double half,
                    Derivatives derivatives) const {
    block.variables.push_back(dimension_ - 1);
    if (derivatives == Derivatives::no) return;
    VectorXd column = half * strength_range * specimen.measurement.measured();
    specimen.errors.solve(column);
    block.jacobian.conservativeResize(column.size(), std::ssize(block.variables));
    block.jacobian.rightCols(1) = column;
  }

  RunPair& pair_;
  const Hypothesis& hypothesis_;
  std::array<std::vector<int>, 2> index_;  // of each side's variables
  int dimension_ = 0;
};

RunPair::RunPair(const Subject& a, const Subject& b, const solver::Heartbeat& heartbeat)
    : sides_{Side(a, b, heartbeat), Side(b, a, heartbeat)} {}

std::optional<std::array<int, 2>> RunPair::counterparts(std::size_t row) const {
  const auto is_single = [&](const Side& side) {
    return std::ranges::count(side.problem.variables(), row, &problem::Variable::row) == 1;
  };
  if (!std::ranges::all_of(sides_, is_single)) return std::nullopt;
  return std::array{sides_[0].problem.variable_of(0, row).value(), sides_[1].problem.variable_of(0, row).value()};
}

std::vector<std::size_t> RunPair::comparable_rows() const {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < law().size(); ++row) {
    const auto both = counterparts(row);
    if (both && !sides_[0].problem.variables()[(*both)[0]].inert && !sides_[1].problem.variables()[(*both)[1]].inert) {
      rows.push_back(row);
    }
  }
  return rows;
}

Places RunPair::own_modes() const {
  return {sides_[0].problem.place_of(modes_of(subject(0))), sides_[1].problem.place_of(modes_of(subject(1)))};
}

Places RunPair::mode_of(std::size_t side) const {
  Places places = own_modes();
  const std::size_t other = 1 - side;
  places[other] = sides_[other].problem.place_of(
      std::vector(subject(other).specimens.size(), geometric_mean(modes_of(subject(side)))));
  return places;
}

Places RunPair::random_start(sampling::Random& random) const {
  Places places{sides_[0].priors.random_point(random), VectorXd()};
  places[1] =
      sides_[1].problem.place_of(std::vector(subject(1).specimens.size(), sides_[0].problem.values_of(0, places[0])));
  return places;
}

Refit RunPair::refit(const Hypothesis& hypothesis, const Places& start) {
  JointProblem problem(*this, hypothesis);
  const search::Minimum minimum = search::descend(problem, problem.join(start), descent);
  Refit refit{.places = {problem.part_of(minimum.x, 0), problem.part_of(minimum.x, 1)}, .cost = HUGE_VAL};
  if (auto evaluation = std::isfinite(minimum.cost) ? problem.evaluate(minimum.x, Derivatives::yes) : std::nullopt) {
    refit.cost = evaluation->cost();
    problem.describe(minimum.x, std::move(*evaluation), refit);
  }
  return refit;
}

Refit RunPair::refit_apart(const Places& start) {
  Hypothesis all{.changed = std::vector<std::size_t>(law().size())};
  std::iota(all.changed.begin(), all.changed.end(), 0);
  return refit(all, start);
}

std::vector<double> RunPair::log_strengths(const Places& places) {
  std::vector<double> logs;
  for (std::size_t side = 0; side < 2; ++side) {
    problem::FitProblem& problem = sides_[side].problem;
    const Evaluation evaluation = problem.evaluate(places[side], Derivatives::yes).value();
    for (std::size_t test = 0; test < evaluation.blocks.size(); ++test) {
      const problem::Measurement& measurement = subject(side).specimens[test].measurement;
      logs.push_back(
          measurement.log_strength(measurement.reduce(evaluation.blocks[test], problem.weights(test)[0]).residuals));
    }
  }
  return logs;
}

}  // namespace tdtfit::analysis
