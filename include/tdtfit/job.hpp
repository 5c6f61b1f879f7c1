#pragma once

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

// What the long calls share: fits, comparisons and validations. Each runs as a job of tasks that it saves as it goes.

namespace tdtfit {

struct Run;

enum class Severity { info, warning };

/// Takes the lines that the command line prints on standard error.
using Listener = std::function<void(Severity, const std::string&)>;

/// The defaults work in this process alone, and print nothing.
struct JobControl {
  /// Share the tasks among all MPI ranks, and stop ahead of SLURM's time limit. Every rank must make the same call.
  /// Rank 0 alone writes, throws and returns the result: see `is_first_rank`.
  bool all_ranks = false;
  bool progress_bar = false;  ///< On standard error, if that is a terminal.
  Listener listener{};
  std::function<bool()> stop_requested{};  ///< Asked about every 10 ms, on the calling thread.
};

/// A job ran out of time, or was asked to stop. If it has a folder, the same call continues it.
class Interrupted : public std::runtime_error {
 public:
  explicit Interrupted(std::shared_ptr<const Run> run)
      : std::runtime_error("the job was stopped before its end"), run_(std::move(run)) {}

  /// How far it came and, for a fit, the best result so far. Null if it was stopped before any work began.
  const Run* run() const { return run_.get(); }

 private:
  std::shared_ptr<const Run> run_;
};

/// Whether this process is rank 0 of its MPI launch. It starts MPI if need be, so every rank must have done so too.
bool is_first_rank();

}  // namespace tdtfit
