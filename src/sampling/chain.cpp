#include "sampling/chain.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sampling/scales.hpp"

namespace tdtfit::sampling {
namespace {

using Eigen::Index, Eigen::MatrixXd, Eigen::VectorXd;

/// The angle of a jump: wide enough for the neighbourhoods of the anchors to overlap, and short of where a curved
/// surface has turned away from their planes.
constexpr double jump_angle = 1.2;

/// The share of its direction that a step hands on to the next, so that a chain travels along a ridge and does not
/// diffuse (Horowitz 1991).
constexpr double persistence = 0.8;

/// The penalty of the regression for the tilt is worth this many anchors. There may be more variables than those.
constexpr double ridge = 1;
/// A variable that all anchors share gets no slope.
constexpr double least_spread = 1e-9;

/// The coordinates that a move with this standard normal `impulse` aims at.
VectorXd aim(const Chart& from, double angle, const VectorXd& impulse) {
  return std::cos(angle) * from.centre() + std::sin(angle) * impulse;
}

/// The impulse that aims at another site.
VectorXd impulse_between(const Chart& from, double angle, const Chart& to) {
  return (from.coordinates_of(to) - std::cos(angle) * from.centre()) / std::sin(angle);
}

/// The density of a jump's end, for a unit of the surface's area.
double log_jump_density(const Chart& anchor, const Chart& end) {
  return anchor.log_projected_area(end) - 0.5 * impulse_between(anchor, jump_angle, end).squaredNorm();
}

/// The slopes of y in the rows of u, by ridge regression (Hoerl and Kennard 1970).
VectorXd regress(MatrixXd u, const VectorXd& y) {
  u.colwise() -= u.rowwise().mean().eval();
  const VectorXd spreads = (u.rowwise().norm() / std::sqrt(u.cols())).cwiseMax(least_spread);
  u.array().colwise() /= spreads.array();
  const Cholesky normal(u.lazyProduct(u.transpose()) + ridge * MatrixXd::Identity(u.rows(), u.rows()));
  VectorXd slopes = u.lazyProduct((y.array() - y.mean()).matrix());
  normal.solve(slopes);
  normal.solve_transposed(slopes);
  return slopes.cwiseQuotient(spreads);
}

}  // namespace

Anchors::Anchors(Target& target, const std::vector<VectorXd>& places, const VectorXd& log_scales)
    : whitening_(target.errors(), log_scales) {
  MatrixXd u(target.dimension(), places.size());
  VectorXd log_stretches(places.size());
  for (Index i = 0; i < u.cols(); ++i) {
    u.col(i) = places[i];
    const Site& site = sites_.emplace_back(visit(target, places[i]).value());
    log_stretches[i] = Chart(site, whitening_, VectorXd::Zero(u.rows())).log_stretch();
  }
  tilt_ = regress(u, log_stretches);
  for (const Site& site : sites_) {
    const Chart chart(site, whitening_, tilt_);
    landings_.push_back(chart.place_at(std::cos(jump_angle) * chart.centre()));
  }
}

VectorXd Anchors::responsibilities(const Site& site) const {
  const VectorXd place = Chart(site, whitening_, tilt_).place();
  VectorXd distances(size());
  for (Index i = 0; i < size(); ++i) distances[i] = (place - landings_[i]).squaredNorm();
  const double nearest = distances.minCoeff();
  const double variance = std::pow(std::sin(jump_angle), 2);
  const VectorXd weights = distances.unaryExpr([&](double d) { return std::exp(0.5 * (nearest - d) / variance); });
  return weights / weights.sum();
}

Chain::Chain(Target& target, Site start, VectorXd log_scales, std::uint64_t seed, const Anchors* anchors)
    : target_(target),
      anchors_(anchors),
      random_(seed),
      site_(std::move(start)),
      log_scales_(std::move(log_scales)),
      whitening_(target.errors(), log_scales_),
      chart_(chart_at(site_)),
      momentum_(random_.normals(site_.u.size())) {}

Chart Chain::chart_at(const Site& site) const {
  return {site, whitening_, anchors_ != nullptr ? anchors_->tilt() : VectorXd::Zero(site.u.size())};
}

bool Chain::step(double angle) {
  const double kept = persistence * std::max(std::cos(angle), 0.0);
  const VectorXd impulse = kept * momentum_ + std::sqrt(1 - kept * kept) * random_.normals(momentum_.size());
  momentum_ = -impulse;  // A rejected step turns back.
  std::optional<Site> end = chart_.find(target_, whitening_, aim(chart_, angle, impulse));
  if (!end) return false;

  // The two planes project onto each other alike, so the areas cancel. Newton's method may have missed its aim a
  // little, so the impulses are those between the two sites as they are.
  Chart chart = chart_at(*end);
  const VectorXd forth = impulse_between(chart_, angle, chart);
  const VectorXd back = impulse_between(chart, angle, chart_);
  const double log_ratio =
      chart.log_density() - chart_.log_density() + 0.5 * (forth.squaredNorm() - back.squaredNorm());
  if (!accepts(log_ratio) || !chart.reaches(target_, whitening_, chart_)) return false;
  site_ = std::move(*end);
  chart_ = std::move(chart);
  momentum_ = -back;
  return true;
}

bool Chain::jump() {
  const Anchors& anchors = *anchors_;
  const Index out = random_.pick(VectorXd::Ones(anchors.size()));
  const Chart outward = chart_at(anchors[out]);
  std::optional<Site> end =
      outward.find(target_, whitening_, aim(outward, jump_angle, random_.normals(momentum_.size())));
  if (!end) return false;

  // The way back is through one anchor, drawn from those that the present site is near.
  const VectorXd homes = anchors.responsibilities(site_);
  const Index home = random_.pick(homes);
  const Chart homeward = chart_at(anchors[home]);
  Chart chart = chart_at(*end);
  const double there =
      chart.log_density() + std::log(anchors.responsibilities(*end)[out]) - log_jump_density(outward, chart);
  const double here = chart_.log_density() + std::log(homes[home]) - log_jump_density(homeward, chart_);
  if (!accepts(there - here) || !homeward.reaches(target_, whitening_, chart_)) return false;
  site_ = std::move(*end);
  chart_ = std::move(chart);
  return true;
}

void Chain::update_scales() {
  sampling::update_scales(target_.errors(), site_.residuals, log_scales_, random_);
  whitening_ = Whitening(target_.errors(), log_scales_);
  chart_ = chart_at(site_);
}

double Chain::log_density() const {
  const double in_x = target_.errors().log_density(site_.residuals, log_scales_);
  return in_x + chart_.log_density() + 0.5 * whitening_(site_.residuals).cost();
}

}  // namespace tdtfit::sampling
