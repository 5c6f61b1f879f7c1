// A study's residuals as a C library, so that search_benchmark.py counts the same model under SciPy and under our
// search.

#include <algorithm>

#include "input/study/study_file.hpp"
#include "problem/start.hpp"

namespace {

using namespace tdtfit;

struct Reached {};

/// Counts the residuals at a new point as one evaluation, and a Jacobian as one more.
class CountedProblem final : public problem::FitProblem {
 public:
  using FitProblem::FitProblem;

  int count = 0;
  double target_cost = -1;

  std::optional<search::Evaluation> evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) override {
    const bool repeated = latest_.size() == x.size() && latest_ == x;
    latest_ = x;
    count += (repeated ? 0 : 1) + (derivatives == search::Derivatives::yes ? 1 : 0);
    std::optional<search::Evaluation> evaluation = FitProblem::evaluate(x, derivatives);
    if (evaluation && evaluation->cost() <= target_cost) throw Reached{};
    return evaluation;
  }

 private:
  Eigen::VectorXd latest_;
};

}  // namespace

extern "C" {

/// Null if the study cannot be read.
void* model_open(const char* study, int* rows, int* columns, double* weight) noexcept {
  try {
    auto* model = new CountedProblem(input::read_study(study), {});
    *rows = 0;
    for (const std::size_t test : model->fitted_tests()) *rows += static_cast<int>(model->weights(test).size());
    *columns = model->dimension();
    *weight = model->weights(0)[0];
    return model;
  } catch (const InputError&) {
    return nullptr;
  }
}

void model_close(void* handle) noexcept { delete static_cast<CountedProblem*>(handle); }

/// The residuals, or the Jacobian by columns. False where the model has no solution.
bool model_evaluate(void* handle, const double* point, bool jacobian, double* output) noexcept {
  auto& model = *static_cast<CountedProblem*>(handle);
  const Eigen::VectorXd x = Eigen::Map<const Eigen::VectorXd>(point, model.dimension());
  const auto evaluation = model.FitProblem::evaluate(x, jacobian ? search::Derivatives::yes : search::Derivatives::no);
  if (!evaluation) return false;
  const Eigen::MatrixXd values =
      jacobian ? evaluation->stacked_jacobian(model.dimension()) : Eigen::MatrixXd(evaluation->stacked_residuals());
  std::copy_n(values.data(), values.size(), output);
  return true;
}

/// One of our starts, until it ends or reaches the target. True if it reached it.
bool model_run_start(void* handle, int id, double target_cost, int* evaluations) noexcept {
  auto& model = *static_cast<CountedProblem*>(handle);
  model.count = 0;
  model.target_cost = target_cost;
  bool reached = false;
  try {
    problem::run_start(model, id);
  } catch (const Reached&) {
    reached = true;
  }
  *evaluations = model.count;
  return reached;
}
}
