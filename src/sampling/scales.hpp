#pragma once

#include <Eigen/Core>

#include "sampling/error_model.hpp"
#include "sampling/normal.hpp"

namespace tdtfit::sampling {

/// Draws each scale in turn given the residuals and the other scales, by elliptical slice sampling (Murray, Adams and
/// MacKay 2010). That needs no step size, and no new residuals.
void update_scales(const ErrorModel& errors, const search::Evaluation& residuals, Eigen::VectorXd& log_scales,
                   Random& random);

}  // namespace tdtfit::sampling
