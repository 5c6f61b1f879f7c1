#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace tdtfit::cluster {

/// One batch job, which is an array if it has several fits. Paths are absolute.
struct BatchJob {
  struct Fit {
    std::filesystem::path study;
    std::filesystem::path run;
  };

  std::filesystem::path program;
  std::filesystem::path folder;  ///< For the script and SLURM's logs.
  std::vector<Fit> fits;
  std::vector<std::string> fit_options;
  std::string launcher = "auto";
  std::string mpi = "auto";  ///< The plugin for `srun --mpi`, or "default" for the site's.
  std::vector<std::string> modules;
  std::optional<int> ntasks;
  std::optional<std::string> time;          ///< As SLURM writes it.
  std::vector<std::string> sbatch_options;  ///< The user's own, which win over all others.
};

/// The first run's name, in letters that are safe anywhere.
std::string job_name(const BatchJob& job);

/// The options for sbatch, each with its value.
std::vector<std::vector<std::string>> sbatch_options(const BatchJob& job);

/// jobs/fit.sbatch with the job's settings.
std::string job_script(const BatchJob& job);

}  // namespace tdtfit::cluster
