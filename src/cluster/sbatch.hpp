#pragma once

#include <filesystem>
#include <string>

#include "cluster/job_script.hpp"

namespace tdtfit::cluster {

struct Submission {
  std::filesystem::path script;
  std::string reply;  ///< What sbatch printed, with the job's id.
};

/// Writes the script into the job's folder, under a new name, and hands it to sbatch.
/// If that fails it throws, and leaves nothing behind.
Submission submit(const BatchJob& job);

}  // namespace tdtfit::cluster
