#include "problem/measurement/noise.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

#include "sampling/error_model.hpp"

namespace tdtfit::problem {
namespace {

using Eigen::ArrayXd, Eigen::Index, Eigen::MatrixXd, Eigen::VectorXd;

/// The trend is a polynomial with a term for every third point, within these limits. A fit absorbs about as much of
/// the noise as the fewest terms would.
constexpr Index least_terms = 5;
constexpr Index most_terms = 14;

/// With fewer degrees of freedom than this, the residuals do not show the noise.
constexpr double least_freedom = 3;

/// The vague prior: 1 % of the peak, ×/÷ 10.
constexpr double assumed_noise = 0.01;
constexpr double assumed_log_uncertainty = 1.17;

/// A stated noise is good to about a fifth. It is used when the residuals are under this share of it.
constexpr double stated_log_uncertainty = 0.1;
constexpr double far_quieter = 0.5;

/// The noise at zero response over that at the peak: from constant noise to nearly proportional noise.
constexpr std::array floors = {1.0, 0.5, 0.25, 0.1, 0.03};

/// Of the variance of a point that is the mean of typically many rows, the share that falls with their number.
constexpr std::array averaged_shares = {1.0, 0.3, 0.05, 0.0};

/// A negative correlation would narrow intervals, so none is tried.
constexpr std::array correlations = {0.0, 0.15, 0.3, 0.42, 0.52, 0.61, 0.69, 0.76, 0.81, 0.86, 0.9, 0.93, 0.96};

/// Noise is constant and independent unless another form gains this much of −2 ln(likelihood): the 95 % point of χ²₁.
constexpr double evidence = 3.84;

struct Form {
  double floor = 1;
  double averaged_share = 1;
  double correlation = 0;
};

/// Legendre's polynomials at evenly spaced points.
MatrixXd polynomials(Index count, Index terms) {
  MatrixXd columns(count, terms);
  const VectorXd t = VectorXd::LinSpaced(count, -1, 1);
  columns.col(0).setOnes();
  columns.col(1) = t;
  for (Index k = 2; k < terms; ++k) {
    const double inverse = 1 / static_cast<double>(k);
    columns.col(k) = (2 - inverse) * t.cwiseProduct(columns.col(k - 1)) - (1 - inverse) * columns.col(k - 2);
  }
  return columns;
}

class RestrictedLikelihood {
 public:
  RestrictedLikelihood(const Test& test, const VectorXd& model, const VectorXd& residuals, Index terms, double freedom)
      : columns_(model.size(), terms + 1),
        squares_((model / std::max(model.cwiseAbs().maxCoeff(), std::numeric_limits<double>::min())).array().square()),
        rows_(ArrayXd::Ones(model.size())),
        freedom_(freedom) {
    columns_ << polynomials(model.size(), terms), residuals;
    if (!test.averaged.empty()) rows_ = Eigen::Map<const ArrayXd>(test.averaged.data(), model.size());
  }

  /// The deviation of each point, over that of a typical one at the peak.
  VectorXd shape(const Form& form) const {
    const double floor = form.floor * form.floor;
    const double share = form.averaged_share;
    return ((floor + (1 - floor) * squares_) * (1 - share + share * rows_.mean() / rows_)).sqrt();
  }

  struct Best {
    double deviance;
    double level;
  };

  Best best_for(const Form& form) const {
    const VectorXd deviations = shape(form);
    const double innovation = std::sqrt(1 - form.correlation * form.correlation);
    MatrixXd white = columns_.array().colwise() / deviations.array();
    for (Index i = white.rows() - 1; i > 0; --i) {
      white.row(i) = (white.row(i) - form.correlation * white.row(i - 1)) / innovation;
    }
    // With the residuals as the last column, the last pivot of the normal equations is the norm of what is left.
    const Index terms = white.cols() - 1;
    const MatrixXd products = white.transpose().lazyProduct(white);
    const double of_trend = sampling::Cholesky(products.topLeftCorner(terms, terms)).log_determinant();
    const double log_norm = sampling::Cholesky(products).log_determinant() - of_trend;

    double sum = freedom_ * log_norm + of_trend + static_cast<double>(white.rows() - 1) * std::log(innovation);
    for (const double deviation : deviations) sum += std::log(deviation);
    return {2 * sum + (form.floor < 1 ? evidence : 0) + (form.correlation > 0 ? evidence : 0),
            std::exp(log_norm) / std::sqrt(freedom_)};
  }

  /// Sets one member of the form to the best of these values.
  void improve(Form& form, double Form::*member, const auto& values) const {
    double least = best_for(form).deviance;
    Form trial = form;
    for (const double value : values) {
      if (value == form.*member) continue;
      trial.*member = value;
      const double deviance = best_for(trial).deviance;
      if (deviance < least) std::tie(least, form) = std::pair(deviance, trial);
    }
  }

 private:
  MatrixXd columns_;
  ArrayXd squares_;
  ArrayXd rows_;
  double freedom_;
};

Noise independent(Noise::Basis basis, Index count, double deviation, double log_uncertainty) {
  return {.deviation = VectorXd::Constant(count, deviation),
          .constant = deviation,
          .log_uncertainty = log_uncertainty,
          .basis = basis};
}

}  // namespace

Noise estimate_noise(const Test& test, const VectorXd& model, double memory) {
  const Index count = model.size();
  const VectorXd residuals = model - Eigen::Map<const VectorXd>(test.measured.data(), count);
  const double peak = model.cwiseAbs().maxCoeff();
  const Index terms = std::clamp(count / 3, least_terms, most_terms);
  const auto at_rest = std::ranges::count(test.points, LoadPoint{});  // exact by definition, so no sign of noise
  const auto freedom = static_cast<double>(count - at_rest - terms);
  const double rms = residuals.norm() / std::sqrt(static_cast<double>(count));
  if (test.noise && (freedom < least_freedom || rms < far_quieter * *test.noise)) {
    return independent(Noise::Basis::stated, count, *test.noise, stated_log_uncertainty);
  }
  if (freedom < least_freedom) {
    return independent(Noise::Basis::assumed, count, assumed_noise * peak, assumed_log_uncertainty);
  }

  const RestrictedLikelihood likelihood(test, model, residuals, terms, freedom);
  const double largest = std::exp(-1 / memory);
  Form form;
  for (int pass = 0; pass < 2; ++pass) {
    likelihood.improve(form, &Form::correlation, correlations);
    if (!test.averaged.empty()) likelihood.improve(form, &Form::averaged_share, averaged_shares);
    likelihood.improve(form, &Form::floor, floors);
  }
  const bool smooth = form.correlation > largest;
  const double innovation = smooth ? std::sqrt(1 - form.correlation * form.correlation) : 1;
  const double level = rms > 0 ? innovation * likelihood.best_for(form).level : 0;
  // The slow part of the noise grows as √((1 + φ)/(1 − φ)), so the error of an estimated φ adds to that of the level.
  const double of_correlation = form.correlation > 0 && !smooth ? (1 + form.correlation) / (1 - form.correlation) : 0;
  return {.deviation = level * likelihood.shape(form),
          .constant = level * form.floor,
          .proportional = form.floor < 1 ? level * std::sqrt(1 - form.floor * form.floor) / peak : 0,
          .correlation = form.correlation,
          .smooth = smooth,
          .log_uncertainty = std::sqrt((0.5 + of_correlation) / freedom)};
}

}  // namespace tdtfit::problem
