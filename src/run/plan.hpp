#pragma once

#include <filesystem>

#include "store/run_folder.hpp"
#include "tdtfit/fit.hpp"

// Where a fit starts from: a new checkpoint, or the one in its folder. Refusals throw InputError and write nothing.

namespace tdtfit::run {

/// The checkpoint that `wanted` begins or continues. A null folder holds nothing.
store::Checkpoint plan_fit(store::RunFolder* folder, const Run& wanted, bool overwrite);

/// Refuses a path that is no run, before its folder is created or locked.
void check_resumable(const std::filesystem::path& run);

/// The checkpoint that a resume continues, with more starts or draws, or with the intervals that it had skipped.
store::Checkpoint plan_resume(store::RunFolder& folder, const ResumeOptions& options);

/// Whether `extension` goes on from `saved`, and was not left behind by a checkpoint that has been replaced by hand.
bool extends(const store::Checkpoint& extension, const store::Checkpoint& saved);

/// Throws what `plan_fit` would, without MPI, locks or writes.
void check_continuable(const std::filesystem::path& folder, const Run& wanted);

}  // namespace tdtfit::run
