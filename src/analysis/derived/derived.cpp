#include "analysis/derived/derived.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "model/specimen/specimen.hpp"

namespace tdtfit::analysis {
namespace {

/// The same for every test, so that samples can be compared. All from `usual_strain` on are quoted, and smaller ones
/// only to make up the fewest. None is quoted within twice the yield strain, where the rig's give would decide it.
constexpr std::array round_strains = {5.0, 2.0, 1.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002};
constexpr double usual_strain = 0.02;
constexpr std::size_t fewest_strains = 3;

/// A test that was meant to end at a round strain may stop this factor short of it.
constexpr double rounded_end = 1.001;

/// The data reach saturation if it is within this fraction of the flow stress at their end.
constexpr double saturation_gap = 0.1;

/// The data show yield if they begin within this many times its strain.
constexpr double latest_start = 2;

/// A rig that gives shows the proof stress later, as the usual construction from the measured slope has it. That slope
/// is read well before the knee. A rig that is softer still needs its compliance corrected.
constexpr double elastic_share = 0.6;
constexpr double before_knee = 0.85;
constexpr double softest = 1.6;

/// No metal yields at this strain, or stays elastic to the second.
constexpr double least_yield_strain = 1e-9;
constexpr double largest_elastic_strain = 0.05;

/// The proof stress is interpolated on a grid whose elastic strains run from a tenth of that of the fit to five times
/// it. The stress changes by a few per cent at most from one node to the next, and almost linearly.
constexpr int proof_nodes = 24;
constexpr double below_fit = 0.1;
constexpr double above_fit = 5;

/// A strain that shows the modulus, and then the proof strain plus elastic strains that grow by equal factors.
std::vector<double> proof_grid(double least, double most) {
  std::vector<double> grid = {least_yield_strain};
  for (int i = 0; i < proof_nodes; ++i)
    grid.push_back(proof_strain + least * std::pow(most / least, i / (proof_nodes - 1.0)));
  return grid;
}

/// Where the curve meets the elastic line through the proof strain, or the end of the grid that is nearest to that.
double find_proof_stress(std::span<const double> grid, std::span<const double> stresses, double softness = 1) {
  const double modulus = stresses[0] / grid[0] / softness;
  const auto excess = [&](std::size_t i) { return grid[i] - stresses[i] / modulus - proof_strain; };
  std::size_t i = 2;
  while (i + 1 < grid.size() && excess(i) < 0) ++i;
  const double rise = excess(i) - excess(i - 1);
  return std::lerp(stresses[i - 1], stresses[i], rise > 0 ? std::clamp(-excess(i - 1) / rise, 0.0, 1.0) : 1.0);
}

/// The specimen's elastic slope over the measured one, which is seen at `elastic_share` of the response at yield.
double softness_of(const Test& test, double load_at_yield) {
  const double slope = model::elastic_slope(test.experiment);
  for (std::size_t i = 0; i < test.points.size(); ++i) {
    const double response = std::abs(test.measured[i]);
    if (response < elastic_share * slope * load_at_yield) continue;
    if (response > before_knee * slope * load_at_yield) break;
    return std::clamp(slope * std::abs(test.points[i].load) / response, 1.0, softest);
  }
  return 1;
}

}  // namespace

std::vector<double> quoted_strains(double first, double last) {
  std::vector<double> strains;
  for (const double strain : round_strains) {
    const bool within = strain >= first && strain <= rounded_end * last;
    if (within && (strain >= usual_strain || strains.size() < fewest_strains)) strains.insert(strains.begin(), strain);
  }
  return strains;
}

DerivedQuantities::DerivedQuantities(const Test& test, solver::Solver& solver, const model::Values& fit)
    : point_(test) {
  const double end = point_.last_strain();
  const std::vector<double> survey = proof_grid(below_fit * below_fit * proof_strain, largest_elastic_strain);
  const auto surveyed = point_.stresses(solver, fit, survey);
  const double at_yield =
      (surveyed ? find_proof_stress(survey, *surveyed) : point_.yield_stress(fit, proof_strain)) / point_.modulus();
  if (!(at_yield > 0)) return;
  softness_ = softness_of(test, at_yield / point_.strain_per_load());
  const double at_proof = proof_strain + at_yield * softness_;

  const bool starts_late = point_.first_strain() > latest_start * at_proof;
  list_ = {{yield_stress, at_proof, point_.rate_at(at_proof), starts_late},
           {hardening_slope, at_proof, point_.rate_at(at_proof), starts_late}};
  if (test.experiment.kind == TestKind::torsion) {
    if (!starts_late && at_proof <= end) {
      list_.push_back({proof_stress, at_proof, point_.rate_at(at_proof)});
      proof_grid_ = proof_grid(below_fit * at_yield, above_fit * at_yield);
    }
    for (const double strain : quoted_strains(std::max(point_.first_strain(), 2 * at_yield), end)) {
      list_.push_back({flow_stress, strain, point_.rate_at(strain)});
    }
  }
  const auto at_end = end > 0 ? point_.stresses(solver, fit, {&end, 1}) : std::nullopt;
  if (at_end && std::abs(std::log(point_.saturation_stress(fit, end) / at_end->front())) < saturation_gap) {
    list_.push_back({saturation_stress, end, point_.rate_at(end)});
  }
}

std::optional<std::vector<double>> DerivedQuantities::values(solver::Solver& solver,
                                                             const model::Values& parameters) const {
  std::vector<double> strains = proof_grid_;
  for (const DerivedQuantity& quantity : list_) {
    if (quantity.name == flow_stress) strains.push_back(quantity.strain);
  }
  const auto stresses = point_.stresses(solver, parameters, strains);
  if (!stresses) return std::nullopt;

  std::vector<double> values;
  std::size_t next_flow_stress = proof_grid_.size();
  for (const auto& [name, strain, rate, extrapolated] : list_) {
    if (name == yield_stress) values.push_back(point_.yield_stress(parameters, strain));
    if (name == hardening_slope) values.push_back(point_.initial_hardening(parameters, strain));
    if (name == proof_stress) values.push_back(find_proof_stress(proof_grid_, *stresses, softness_));
    if (name == flow_stress) values.push_back((*stresses)[next_flow_stress++]);
    if (name == saturation_stress) values.push_back(point_.saturation_stress(parameters, strain));
  }
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) return std::nullopt;
  return values;
}

}  // namespace tdtfit::analysis
