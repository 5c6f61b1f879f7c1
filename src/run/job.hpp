#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "parallel/farm.hpp"
#include "run/job_log.hpp"
#include "run/stage_meter.hpp"
#include "store/run_folder.hpp"
#include "tdtfit/job.hpp"

namespace tdtfit::run {

struct JobOptions {
  std::filesystem::path folder;  ///< Empty writes nothing.
  std::optional<double> max_seconds;
  JobControl control;
};

/// Why a checkpoint is being saved.
enum class Occasion { routine, stop };

/// How an unfinished job makes its saved tasks usable.
struct PartialResults {
  std::function<void(store::Checkpoint&)> update;                           ///< Before a save.
  std::function<std::vector<store::Output>(const Run&, Occasion)> outputs;  ///< The files to write after it.
};

/// One launch of a long command: the farm, the folder with its checkpoints, the log and the time limits.
/// Every rank makes the same calls, and rank 0 alone acts on those that write.
class Job {
 public:
  /// Starts MPI.
  explicit Job(JobOptions options);

  /// Runs the program of all ranks, and saves what has finished if it ends early. Rank 0 throws the error of any rank,
  /// or Interrupted.
  void conduct(const std::function<void()>& program);

  bool leads() const { return world_.rank() == 0; }
  parallel::TaskRunner& runner() { return *farm_; }
  /// Rank 0 calls `produce`, and every rank returns the run that it made.
  Run share(const std::function<Run()>& produce);

  /// Rank 0 only. Locks the folder, or gives null if the job has none. Throws InputError.
  store::RunFolder* claim_folder();
  /// Rank 0 only. Opens the log, and goes on from this checkpoint, which it saves at once unless it is finished.
  void begin(store::Checkpoint checkpoint, PartialResults partial = {});

  /// The run as rank 0 will save it next.
  const Run& run() const { return checkpoint_.run; }
  void keep(Result result) { checkpoint_.run.result = std::move(result); }
  /// Writes the results, and saves the checkpoint as finished. Only rank 0 calls `outputs`, and only if it has a
  /// folder.
  void finish(const std::function<std::vector<store::Output>()>& outputs);

  void info(const std::string& message) { log_.info(message); }
  void warn(const std::string& message) { log_.warn(message); }

 private:
  struct Deadline {
    double seconds;
    const char* cause;
  };

  void respect_slurm();
  void supervise();
  void check_for_stop();
  bool extending() const { return folder_ && folder_->extending(); }
  void note_progress();
  void save();
  void save_unfinished(Occasion occasion);
  void wind_up_stopped();
  void wind_up_failed(const std::string& error);

  parallel::Clock::time_point began_ = parallel::Clock::now();
  JobOptions options_;
  parallel::World world_;
  store::Checkpoint checkpoint_;
  std::unique_ptr<parallel::Farm> farm_;
  std::optional<store::RunFolder> folder_;
  JobLog log_;
  StageMeter meter_;
  PartialResults partial_;
  std::optional<Deadline> deadline_;
  parallel::Interval renewing_{std::chrono::seconds(1)};

  bool has_begun_ = false;      ///< It has a checkpoint.
  bool asked_to_stop_ = false;  ///< By `JobControl::stop_requested`.
  double earlier_seconds_ = 0;  ///< Spent by the jobs before this one.
  double saving_seconds_ = 0;
  double next_save_ = 0;
  std::size_t saved_ = 0;  ///< What the ledger had recorded at the last save.
};

}  // namespace tdtfit::run
