#include "run/job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "cluster/time_limit.hpp"
#include "parallel/launch.hpp"
#include "parallel/signals.hpp"
#include "store/process_identity.hpp"

namespace tdtfit::run {
namespace {

/// After a save the job works this many times as long as the save took, which holds their share near 1 %.
constexpr double work_per_save = 120;
constexpr double shortest_gap = 0.5;
constexpr double longest_gap = 600;

/// Time to save on a slow file system, and to ask for a requeue.
double slurm_margin(double seconds_left) {
  return std::min(std::clamp(seconds_left / 20, 10.0, 120.0), seconds_left / 2);
}

double seconds_taken(const std::function<void()>& action) {
  const parallel::Clock::time_point start = parallel::Clock::now();
  action();
  return seconds_since(start);
}

}  // namespace

Job::Job(JobOptions options)
    : options_(std::move(options)),
      world_(options_.control.all_ranks ? parallel::Ranks::all : parallel::Ranks::alone),
      farm_(parallel::make_farm(world_, checkpoint_.ledger, [this] { supervise(); })),
      log_(leads() ? options_.control : JobControl{}) {
  if (options_.max_seconds) deadline_ = {*options_.max_seconds, "at the time that --max-time allows"};
}

void Job::conduct(const std::function<void()>& program) {
  if (options_.control.all_ranks && parallel::is_cut_off()) {
    warn("rank 0 does all the work, since PETSc has started MPI on it alone. Call is_first_rank() at the start.");
  }
  // Rank 0 saves before it waits for the other ranks, since they may be dead and its own end a second away.
  const auto guarded = [&] {
    try {
      program();
    } catch (const parallel::Stopped&) {
      wind_up_stopped();
      throw;
    } catch (const std::exception& error) {
      wind_up_failed(error.what());
      throw;
    }
  };
  try {
    farm_->conduct(guarded);
  } catch (const parallel::Stopped&) {
    throw Interrupted(has_begun_ ? std::make_shared<Run>(run()) : nullptr);
  }
}

Run Job::share(const std::function<Run()>& produce) {
  const std::string image = farm_->share([&] { return store::encode_checkpoint({.run = produce()}); });
  return store::decode_checkpoint(image).run;
}

store::RunFolder* Job::claim_folder() {
  if (options_.folder.empty()) return nullptr;
  return &folder_.emplace(options_.folder, [this, told = false]() mutable {
    check_for_stop();
    if (seconds_since(began_) > 3 && !std::exchange(told, true)) info("waiting to see if the job with the lock lives");
  });
}

void Job::begin(store::Checkpoint checkpoint, PartialResults partial) {
  checkpoint_ = std::move(checkpoint);
  partial_ = std::move(partial);
  if (folder_) checkpoint_.run.folder = std::filesystem::absolute(folder_->path());
  if (!run().progress.finished) checkpoint_.run.version = store::this_version();
  earlier_seconds_ = run().progress.seconds;
  if (!run().progress.finished) saving_seconds_ += seconds_taken([&] { save(); });
  has_begun_ = true;
  if (folder_) log_.open(*folder_);
  log_.detail(fmt::format("tdtfit {} on {} rank{}, led by {}", store::this_version(), world_.size(),
                          world_.size() > 1 ? "s" : "", store::ProcessIdentity::of_this_process().description));
  for (const std::string& warning : std::exchange(checkpoint_.run.warnings, {})) warn(warning);
  if (options_.control.all_ranks && !run().progress.finished) respect_slurm();
  next_save_ = seconds_since(began_) + shortest_gap;
}

void Job::finish(const std::function<std::vector<store::Output>()>& outputs) {
  log_.hide_bar();
  if (!has_begun_) return;
  const std::vector<store::Output> files = folder_ ? outputs() : std::vector<store::Output>{};
  const bool was_finished = std::exchange(checkpoint_.run.progress.finished, true);
  if (!was_finished) note_progress();
  try {
    if (folder_) saving_seconds_ += seconds_taken([&] { folder_->finish(checkpoint_, files); });
  } catch (const std::exception&) {
    checkpoint_.run.progress.finished = was_finished;  // So that its tasks are still saved, if they can be.
    throw;
  }
  if (was_finished) return;
  log_.detail(
      fmt::format("finished in {:.3f} s, of which checkpoints took {:.3f} s", seconds_since(began_), saving_seconds_));
}

void Job::respect_slurm() {
  const auto time_left = cluster::time_left_in_job();
  if (!time_left) return;
  const auto left = static_cast<double>(time_left->count());
  const double seconds = seconds_since(began_) + left - slurm_margin(left);
  if (!deadline_ || seconds < deadline_->seconds) deadline_ = {seconds, "ahead of SLURM's time limit"};
}

void Job::supervise() {
  const bool new_stage = meter_.update(checkpoint_.ledger);
  log_.show(meter_, new_stage);
  if (!run().progress.finished) check_for_stop();
  if (!folder_) return;
  if (renewing_.due()) folder_->lock().renew();
  if (checkpoint_.ledger.recorded() == saved_ || seconds_since(began_) < next_save_) return;

  const double cost = seconds_taken([&] { save_unfinished(Occasion::routine); });
  saving_seconds_ += cost;
  next_save_ = seconds_since(began_) + std::clamp(work_per_save * cost, shortest_gap, longest_gap);
}

void Job::check_for_stop() {
  if (options_.control.stop_requested && options_.control.stop_requested()) asked_to_stop_ = true;
  if (asked_to_stop_ || parallel::stop_signal() != nullptr ||
      (deadline_ && seconds_since(began_) >= deadline_->seconds)) {
    throw parallel::Stopped{};
  }
}

void Job::note_progress() {
  meter_.update(checkpoint_.ledger);
  checkpoint_.run.progress.seconds = earlier_seconds_ + seconds_since(began_);
  checkpoint_.run.progress.seconds_left = meter_.seconds_left();
}

void Job::save() {
  note_progress();
  if (folder_) folder_->save(checkpoint_);
  saved_ = checkpoint_.ledger.recorded();
}

void Job::save_unfinished(Occasion occasion) {
  if (partial_.update) partial_.update(checkpoint_);
  save();
  if (folder_ && partial_.outputs) folder_->write_partial(partial_.outputs(run(), occasion));
}

void Job::wind_up_stopped() {
  log_.hide_bar();
  if (!has_begun_ || run().progress.finished) return;
  save_unfinished(Occasion::stop);
  const char* signal = parallel::stop_signal();
  const bool late = deadline_ && seconds_since(began_) >= deadline_->seconds;
  const std::string cause = signal != nullptr ? fmt::format("on {}", signal)
                            : asked_to_stop_  ? "on request"
                            : late            ? deadline_->cause
                                              : "on a signal to another rank";
  info(fmt::format("stopped {}{}", cause, folder_ ? "; every finished task is saved" : ""));
  if (!extending()) return;
  info(fmt::format("the finished result stays as it is until this is finished too{}",
                   checkpoint_.compared ? "" : ". To give this up, resume with --discard-extension"));
}

void Job::wind_up_failed(const std::string& error) {
  log_.error(error);
  try {
    // A command that is refused before its first stage leaves a finished folder as it was.
    if (extending() && checkpoint_.ledger.stages().empty()) folder_->remove(store::extension_name);
    if (checkpoint_.ledger.recorded() != saved_ && !run().progress.finished) save();
  } catch (const std::exception& second) {
    log_.error(second.what());  // The first error is the one to report, and the last good checkpoint stands.
  }
}

}  // namespace tdtfit::run
