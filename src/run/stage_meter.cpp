#include "run/stage_meter.hpp"

#include <fmt/format.h>

#include "report/status.hpp"

namespace tdtfit::run {

bool StageMeter::update(const parallel::Ledger& ledger) {
  const bool another = ledger.opened() != opened_;
  if (another) {
    opened_ = ledger.opened();
    const parallel::Stage& stage = ledger.stages()[opened_ - 1];
    stage_ = stage.name;
    tasks_ = stage.inputs.size();
    inherited_ = stage.finished();
    recorded_before_ = ledger.recorded();
    began_ = parallel::Clock::now();
  }
  fresh_ = ledger.recorded() - recorded_before_;
  return another;
}

std::optional<double> StageMeter::seconds_left() const {
  if (fresh_ == 0) return std::nullopt;
  return seconds_since(began_) * static_cast<double>(tasks_ - done()) / static_cast<double>(fresh_);
}

std::string StageMeter::describe() const {
  const std::optional<double> left = seconds_left();
  return fmt::format("{} of {} tasks{}", done(), tasks_, left ? ", " + report::duration_text(*left) + " left" : "");
}

double seconds_since(parallel::Clock::time_point start) {
  return std::chrono::duration<double>(parallel::Clock::now() - start).count();
}

}  // namespace tdtfit::run
