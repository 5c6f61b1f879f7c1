#include "analysis/derived/material_point.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/specimen/specimen.hpp"

namespace tdtfit::analysis {
namespace {

double mean_radius(const Experiment& experiment) {
  if (experiment.kind == TestKind::uniaxial) return 1;
  const double bore = experiment.inner_radius / experiment.radius;
  return 0.75 * (1 - std::pow(bore, 4)) / (1 - std::pow(bore, 3));
}

}  // namespace

MaterialPoint::MaterialPoint(const Test& test)
    : von_mises_(test.experiment.kind == TestKind::uniaxial ? std::numbers::sqrt3 : 1),
      to_tension_(std::numbers::sqrt3 / von_mises_),
      at_surface_(model::strain_per_load(test.experiment) / von_mises_),
      tension_(test.experiment) {
  const Experiment& experiment = test.experiment;
  const double per_load = mean_radius(experiment) * at_surface_;
  const double direction = experiment.program.front().end < 0 ? -1 : 1;

  tension_.kind = TestKind::uniaxial;
  tension_.program.clear();
  for (const auto& [end, rate] : experiment.program) {
    const Segment segment{direction * end * per_load / to_tension_, rate * per_load / to_tension_};
    if (!tension_.program.empty() && segment.end <= tension_.program.back().end) break;
    tension_.program.push_back(segment);
  }
  for (const auto& [segment, load] : test.points) {
    if (segment >= tension_.program.size()) break;
    if (strains_.empty()) first_strain_ = std::abs(load) * at_surface_;
    last_strain_ = std::max(last_strain_, std::abs(load) * at_surface_);
    strains_.push_back(std::abs(load) * per_load);
  }
}

std::size_t MaterialPoint::segment_at(double strain) const {
  std::size_t segment = 0;
  while (segment + 1 < tension_.program.size() && tension_.program[segment].end < strain / to_tension_) ++segment;
  return segment;
}

double MaterialPoint::rate_at(double strain) const { return tension_.program[segment_at(strain)].rate * to_tension_; }

std::size_t MaterialPoint::point_at(double strain) const {
  const auto next = std::ranges::find_if(strains_, [&](double own) { return own >= strain; });
  return strains_.empty() ? 0 : std::min<std::size_t>(next - strains_.begin(), strains_.size() - 1);
}

std::optional<std::vector<double>> MaterialPoint::stresses(solver::Solver& solver, const model::Values& values,
                                                           std::span<const double> strains) const {
  std::vector<LoadPoint> points;
  for (const double strain : strains) points.push_back({segment_at(strain), strain / to_tension_});
  auto solution = solver.solve(tension_, values, points);
  if (!solution) return std::nullopt;
  for (double& stress : solution->response) stress /= to_tension_;
  return std::move(solution->response);
}

double MaterialPoint::yield_stress(const model::Values& values, double strain) const {
  return flow_at(strain).yield_stress(values, von_mises_ * tension_.shear_modulus);
}

double MaterialPoint::initial_hardening(const model::Values& values, double strain) const {
  return flow_at(strain).initial_hardening(values, modulus());
}

double MaterialPoint::saturation_stress(const model::Values& values, double strain) const {
  return flow_at(strain).saturation_stress(values, von_mises_ * tension_.shear_modulus);
}

}  // namespace tdtfit::analysis
