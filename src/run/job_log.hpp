#pragma once

#include <memory>
#include <string>

#include "run/stage_meter.hpp"
#include "store/run_folder.hpp"
#include "tdtfit/job.hpp"

namespace spdlog {
class logger;
}

namespace tdtfit::run {

/// The lines of run.log, their echo to the listener, and the progress bar on a terminal.
class JobLog {
 public:
  explicit JobLog(const JobControl& control);

  /// Appends to the folder's run.log from now on, for as long as the job holds the lock.
  void open(const store::RunFolder& folder);

  void info(const std::string& message);
  void warn(const std::string& message);
  /// These two go to run.log alone. An error is printed by whoever catches it.
  void detail(const std::string& message);
  void error(const std::string& message);

  /// Call it often. It draws the bar, and logs each new step and now and then the progress.
  void show(const StageMeter& meter, bool new_stage);
  void hide_bar();

 private:
  bool may_write() const { return file_ && lock_->held(); }
  void draw_bar(const StageMeter& meter);

  Listener listener_;
  bool terminal_;
  bool bar_visible_ = false;
  std::string step_;
  std::shared_ptr<spdlog::logger> file_;
  const store::RunLock* lock_ = nullptr;
  parallel::Interval drawing_{std::chrono::milliseconds(100)};
  parallel::Interval reporting_{std::chrono::seconds(60)};
};

}  // namespace tdtfit::run
