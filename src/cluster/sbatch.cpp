#include "cluster/sbatch.hpp"

#include <fmt/format.h>

#include <fstream>

#include "cluster/process.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::cluster {
namespace {

namespace fs = std::filesystem;

/// The script and the folders made for it, which are taken away again unless they are kept.
class Draft {
 public:
  Draft() = default;
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    std::error_code ignored;
    for (auto path = made_.rbegin(); path != made_.rend(); ++path) fs::remove(*path, ignored);
  }

  void make_folder(const fs::path& folder) {
    std::error_code error;
    if (fs::is_directory(folder, error)) return;
    make_folder(folder.parent_path());
    if (fs::create_directory(folder, error)) made_.push_back(folder);
    if (error) {
      throw InputError(
          fmt::format("{}: cannot make this folder: {}. Choose another with -o.", folder.string(), error.message()));
    }
  }

  void write(const fs::path& file, const std::string& text) {
    made_.push_back(file);
    std::ofstream stream(file);
    if (!(stream << text).flush()) {
      throw std::runtime_error(file.string() + ": cannot write the job script. Is the folder read-only, or full?");
    }
  }

  void keep() { made_.clear(); }

 private:
  std::vector<fs::path> made_;
};

/// An earlier script may have been edited by hand.
fs::path unused_script_name(const BatchJob& job) {
  fs::path file = job.folder / (job_name(job) + ".sbatch");
  for (int number = 2; fs::exists(fs::symlink_status(file)); ++number) {
    file = job.folder / fmt::format("{}-{}.sbatch", job_name(job), number);
  }
  return file;
}

/// The options are in the script too, but there a site's SBATCH_* variables would win over them.
std::vector<std::string> command_line(const BatchJob& job, const fs::path& script) {
  std::vector<std::string> words = {"sbatch"};
  for (const auto& option : sbatch_options(job)) words.insert(words.end(), option.begin(), option.end());
  words.push_back(script.string());
  return words;
}

}  // namespace

Submission submit(const BatchJob& job) {
  Draft draft;
  draft.make_folder(job.folder);
  const fs::path script = unused_script_name(job);
  draft.write(script, job_script(job));

  const Finished sbatch = run_process(command_line(job, script));
  if (sbatch.ending == Finished::Ending::not_started) {
    throw std::runtime_error("sbatch is not on the PATH. Submit from a login node, or see the script with --dry-run.");
  }
  // With --wait, sbatch names a job and then leaves with that job's exit code.
  if (sbatch.ending != Finished::Ending::success && sbatch.output.empty()) {
    throw std::runtime_error("sbatch refused the job, for the reason above.");
  }
  draft.keep();
  if (sbatch.ending != Finished::Ending::success) {
    throw std::runtime_error(fmt::format("{}The job failed. Its log is in {}.", sbatch.output, job.folder.string()));
  }
  return {script, sbatch.output};
}

}  // namespace tdtfit::cluster
