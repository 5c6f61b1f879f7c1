#pragma once

#include <functional>

#include "run/job.hpp"

namespace tdtfit::run {

/// Carries a fit through as a job, from the checkpoint that `plan` gives. Only rank 0 calls that, and only rank 0
/// returns the run. Throws Interrupted.
Run carry_out_fit(const JobOptions& options, const std::function<store::Checkpoint(Job&)>& plan);

}  // namespace tdtfit::run
