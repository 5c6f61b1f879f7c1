#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "parallel/ledger.hpp"
#include "parallel/world.hpp"

namespace tdtfit::run {

/// Follows the open stage of a ledger, to say how far it is and how long it will take.
class StageMeter {
 public:
  /// Says if another stage has opened since the last call.
  bool update(const parallel::Ledger& ledger);

  const std::string& stage() const { return stage_; }
  std::size_t done() const { return inherited_ + fresh_; }
  std::size_t tasks() const { return tasks_; }
  /// Empty until a task has finished in this job.
  std::optional<double> seconds_left() const;

  /// Such as "12 of 32 tasks, 4 s left".
  std::string describe() const;

 private:
  std::string stage_;
  std::size_t opened_ = 0;
  std::size_t tasks_ = 0;
  std::size_t inherited_ = 0;  ///< Saved by earlier jobs.
  std::size_t fresh_ = 0;
  std::size_t recorded_before_ = 0;
  parallel::Clock::time_point began_;
};

double seconds_since(parallel::Clock::time_point start);

}  // namespace tdtfit::run
