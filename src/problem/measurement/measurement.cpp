#include "problem/measurement/measurement.hpp"

#include <algorithm>
#include <cmath>

#include "model/specimen/specimen.hpp"
#include "problem/weights.hpp"

namespace tdtfit::problem {
namespace {

using Eigen::Index, Eigen::MatrixXd, Eigen::VectorXd;

/// The misfit is an Ornstein-Uhlenbeck process that forgets over this share of the record. A smoother one would trust
/// the fine shape of the model over its level, and a model that is wrong does not deserve that.
constexpr double misfit_length = 0.15;

/// Errors that stay correlated over more than this share of a bin cannot be told from misfit.
constexpr double noise_memory = 0.5;

/// A central difference that is this many times the forward one reaches back across a bend.
constexpr double sharp_bend = 1.5;

/// A point of the first loading is elastic from this share of the elastic line on. The curve has the specimen's
/// strength, which may be a tenth under the model's.
constexpr double on_elastic_line = 0.9;

/// A bar's knee, in which the modulus sets the pace of the curve, ends at about this many times its elastic twist.
constexpr double knee_length = 2.5;

VectorXd scaled_to(const Test& test, std::span<const double> model) {
  const Eigen::Map<const VectorXd> curve(model.data(), std::ssize(model));
  const double norm = Eigen::Map<const VectorXd>(test.measured.data(), curve.size()).norm();
  return norm > 0 && curve.norm() > 0 ? VectorXd(curve * (norm / curve.norm())) : VectorXd(curve);
}

double peak_of(const Test& test, const VectorXd& curve) {
  const double peak = std::max(peak_response(test), curve.cwiseAbs().maxCoeff());
  return peak > 0 ? peak : 1;
}

}  // namespace

Influences influences_on(const Experiment& experiment, std::span<const LoadPoint> points, const VectorXd& response) {
  const Index count = response.size();
  const double elastic_compliance = 1 / model::elastic_slope(experiment);
  const VectorXd zero = VectorXd::Zero(count);
  Influences influences{response, zero, zero, zero, zero};
  Index turn = -1;  // the last point of the segment before
  for (Index i = 0; i < count; ++i) {
    const auto is_neighbour = [&](Index j) { return j >= 0 && j < count && points[j].segment == points[i].segment; };
    const Index before = is_neighbour(i - 1) ? i - 1 : i;
    const Index after = is_neighbour(i + 1) ? i + 1 : i;
    if (before == i) turn = i - 1;
    const auto slope_between = [&](Index first, Index last) {
      const double span = points[last].load - points[first].load;
      return span != 0 ? (response[last] - response[first]) / span : 0;
    };
    // A point just past a sharp yield has the slope that follows, and one at rest says nothing of when loading began.
    double slope = points[i] == LoadPoint{} ? 0 : slope_between(before, after);
    if (after > i && std::abs(slope) > sharp_bend * std::abs(slope_between(i, after))) slope = slope_between(i, after);
    // A uniaxial point just before a sharp yield has the slope that leads up to it.
    const bool elastic_so_far =
        turn < 0 && std::abs(response[i]) * elastic_compliance > on_elastic_line * std::abs(points[i].load);
    if (experiment.kind == TestKind::uniaxial && elastic_so_far && points[i].load != 0) {
      slope = before < i ? slope_between(before, i) : response[i] / points[i].load;
    }

    // A turn of the program moves with the load, so a later segment counts from there, and inherits what came before.
    const double travel = points[i].load - (turn < 0 ? 0 : points[turn].load);
    const double elastic = elastic_compliance * (response[i] - (turn < 0 ? 0 : response[turn]));
    const double inherited = turn >= 0 && response[turn] != 0 ? std::clamp(response[i] / response[turn], -1.0, 1.0) : 0;
    const auto set = [&](VectorXd& influence, double shift) {
      influence[i] = slope * shift + (turn < 0 ? 0 : inherited * influence[turn]);
    };
    set(influences.stretch, travel);
    set(influences.load_zero, turn < 0 ? 1 : 0);
    set(influences.give, -elastic);
    if (experiment.kind != TestKind::torsion) continue;
    set(influences.modulus, std::copysign(std::min(std::abs(travel), knee_length * std::abs(elastic)), travel));
  }
  if (experiment.kind == TestKind::uniaxial) influences.strength += influences.give;
  return influences;
}

double misfit_correlation(double first, double second) { return std::exp(-std::abs(first - second) / misfit_length); }

Measurement::Measurement(const Test& test, std::span<const double> model)
    : curve_(scaled_to(test, model)),
      peak_(peak_of(test, curve_)),
      bins_(curve_, test.points.back().segment + 1),
      noise_(estimate_noise(test, curve_,
                            noise_memory * static_cast<double>(curve_.size()) / static_cast<double>(bins_.size()))),
      influences_(influences_on(test.experiment, test.points, curve_)),
      measured_(binned(Eigen::Map<const VectorXd>(test.measured.data(), curve_.size()))) {}

search::ResidualBlock Measurement::reduce(const search::ResidualBlock& at_points, double weight) const {
  search::ResidualBlock block{.residuals = binned(at_points.residuals) / weight, .variables = at_points.variables};
  if (at_points.jacobian.size() > 0) block.jacobian = bins_.means(at_points.jacobian) / (weight * peak_);
  const VectorXd model = measured_ + block.residuals;
  const double strength = measured_.norm() / model.norm();
  if (!std::isnormal(strength)) return block;

  const VectorXd shape = strength * model - measured_;
  block.residuals = shape - std::log(strength) * measured_;
  for (Index i = 0; i < block.jacobian.cols(); ++i) {
    const double log_slope = -model.dot(block.jacobian.col(i)) / model.squaredNorm();
    block.jacobian.col(i) = strength * block.jacobian.col(i) + log_slope * shape;
  }
  return block;
}

VectorXd Measurement::level_weights() const {
  const VectorXd weighted = bins_.shares().cwiseProduct(measured_);
  return mean_square() > 0 ? VectorXd(weighted / mean_square()) : weighted;
}

MatrixXd Measurement::noise_covariance() const {
  return bins_.covariance(noise_.deviation / peak_,
                          VectorXd::Constant(curve_.size(), noise_.smooth ? 0 : noise_.correlation));
}

MatrixXd Measurement::misfit_covariance() const {
  const VectorXd& positions = bins_.positions();
  VectorXd correlations = VectorXd::Zero(positions.size());
  for (Index i = 1; i < positions.size(); ++i) correlations[i] = misfit_correlation(positions[i - 1], positions[i]);
  return bins_.covariance(VectorXd::Ones(positions.size()), correlations);
}

}  // namespace tdtfit::problem
