#include "search/least_squares.hpp"

namespace tdtfit::search {
namespace {

Eigen::Index row_count(const Evaluation& evaluation) {
  Eigen::Index rows = 0;
  for (const ResidualBlock& block : evaluation.blocks) rows += block.residuals.size();
  return rows;
}

}  // namespace

Eigen::VectorXd Evaluation::gradient(int dimension) const {
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(dimension);
  for (const auto& [residuals, variables, jacobian] : blocks) {
    for (int i = 0; i < jacobian.cols(); ++i) sum[variables[i]] += jacobian.col(i).dot(residuals);
  }
  return sum;
}

Eigen::MatrixXd Evaluation::curvature(int dimension) const {
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(dimension, dimension);
  for (const auto& [residuals, variables, jacobian] : blocks) {
    for (int i = 0; i < jacobian.cols(); ++i) {
      sum(variables[i], variables[i]) += jacobian.col(i).squaredNorm();
      for (int j = 0; j < i; ++j) {
        const double product = jacobian.col(i).dot(jacobian.col(j));
        sum(variables[i], variables[j]) += product;
        sum(variables[j], variables[i]) += product;
      }
    }
  }
  return sum;
}

Eigen::VectorXd Evaluation::stacked_residuals() const {
  Eigen::VectorXd stack(row_count(*this));
  Eigen::Index row = 0;
  for (const ResidualBlock& block : blocks) {
    stack.segment(row, block.residuals.size()) = block.residuals;
    row += block.residuals.size();
  }
  return stack;
}

Eigen::MatrixXd Evaluation::stacked_jacobian(int dimension) const {
  Eigen::MatrixXd stack = Eigen::MatrixXd::Zero(row_count(*this), dimension);
  Eigen::Index row = 0;
  for (const auto& [residuals, variables, jacobian] : blocks) {
    for (int i = 0; i < jacobian.cols(); ++i) stack.col(variables[i]).segment(row, residuals.size()) += jacobian.col(i);
    row += residuals.size();
  }
  return stack;
}

}  // namespace tdtfit::search
