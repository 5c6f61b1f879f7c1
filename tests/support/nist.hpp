#pragma once

#include <Eigen/Core>
#include <array>
#include <cmath>
#include <complex>
#include <fstream>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "search/least_squares.hpp"
#include "support/paths.hpp"

namespace tdtfit::testing {

inline constexpr std::array<std::string_view, 9> nist_names = {"Bennett5", "BoxBOD", "Eckerle4", "MGH09",  "MGH10",
                                                               "Misra1a",  "Rat42",  "Rat43",    "Thurber"};

inline bool has_nist() { return std::filesystem::exists(shared_folder() / "nist"); }

/// One of NIST's reference problems in nonlinear regression, in a unit box. The box is logarithmic, and reaches a
/// factor of `reach` beyond both of NIST's starting points.
class NistProblem final : public search::LeastSquaresProblem {
 public:
  struct Coefficient {
    std::array<double, 2> starts{};
    double certified = 0;
    double standard_deviation = 0;
  };
  static constexpr double reach = 4;

  std::vector<Coefficient> coefficients;
  double certified_cost = 0;

  explicit NistProblem(std::string_view name) : name_(name) {
    std::ifstream file(shared_folder() / "nist" / (name_ + ".dat"));
    int number = 0;
    for (std::string line; std::getline(file, line);) read_line(++number, line);
  }

  int dimension() const override { return static_cast<int>(coefficients.size()); }
  int points() const { return static_cast<int>(data_.size()); }

  double value_at(int i, double x) const { return nearest(i) * std::exp(x * log_range(i)); }
  double place_of(int i, double value) const { return std::log(value / nearest(i)) / log_range(i); }
  /// d value / dx = value × log_range
  double log_range(int i) const {
    return std::abs(std::log(coefficients[i].starts[0] / coefficients[i].starts[1])) + 2 * std::log(reach);
  }

  std::optional<search::Evaluation> evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) override {
    search::ResidualBlock block{.residuals = Eigen::VectorXd(points())};
    std::vector<Complex> b;
    for (int i = 0; i < dimension(); ++i) {
      b.emplace_back(value_at(i, x[i]));
      block.variables.push_back(i);
    }
    for (int row = 0; row < points(); ++row) block.residuals[row] = model(b, data_[row].x).real() - data_[row].y;
    if (derivatives == search::Derivatives::yes) block.jacobian = complex_step_jacobian(b);
    if (!std::isfinite(block.residuals.sum() + block.jacobian.sum())) return std::nullopt;
    return search::Evaluation{{block}};
  }

 private:
  using Complex = std::complex<double>;
  struct Observation {
    double x = 0;
    double y = 0;
  };

  void read_line(int number, const std::string& line) {
    std::istringstream values(line.substr(line.find_first_of("=:") + 1));
    Coefficient c;
    Observation point;
    if (number > 60) {
      if (values >> point.y >> point.x) data_.push_back(point);
    } else if (line.starts_with("Residual Sum of Squares")) {
      values >> certified_cost;
    } else if (number > 40 && values >> c.starts[0] >> c.starts[1] >> c.certified >> c.standard_deviation) {
      coefficients.push_back(c);
    }
  }

  /// The end of the box that is nearer to zero.
  double nearest(int i) const {
    const auto [first, second] = coefficients[i].starts;
    return (std::abs(first) < std::abs(second) ? first : second) / reach;
  }

  Eigen::MatrixXd complex_step_jacobian(std::vector<Complex> b) const {
    constexpr double step = 1e-30;
    Eigen::MatrixXd jacobian(points(), dimension());
    for (int i = 0; i < dimension(); ++i) {
      b[i].imag(step * b[i].real() * log_range(i));
      for (int row = 0; row < points(); ++row) jacobian(row, i) = model(b, data_[row].x).imag() / step;
      b[i].imag(0);
    }
    return jacobian;
  }

  Complex model(const std::vector<Complex>& b, double x) const {
    if (name_ == "Bennett5") return b[0] * pow(b[1] + x, -1.0 / b[2]);
    if (name_ == "Eckerle4") return b[0] / b[1] * exp(-0.5 * (x - b[2]) * (x - b[2]) / (b[1] * b[1]));
    if (name_ == "MGH09") return b[0] * (x * x + x * b[1]) / (x * x + x * b[2] + b[3]);
    if (name_ == "MGH10") return b[0] * exp(b[1] / (x + b[2]));
    if (name_ == "Rat42") return b[0] / (1.0 + exp(b[1] - b[2] * x));
    if (name_ == "Rat43") return b[0] / pow(1.0 + exp(b[1] - b[2] * x), 1.0 / b[3]);
    if (name_ == "Thurber")
      return (b[0] + x * (b[1] + x * (b[2] + x * b[3]))) / (1.0 + x * (b[4] + x * (b[5] + x * b[6])));
    return b[0] * (1.0 - exp(-b[1] * x));  // BoxBOD and Misra1a
  }

  std::string name_;
  std::vector<Observation> data_;
};

}  // namespace tdtfit::testing
