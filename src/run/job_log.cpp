#include "run/job_log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/basic_file_sink.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <string_view>
#include <utility>

#include "parallel/launch.hpp"

namespace tdtfit::run {
namespace {

constexpr const char* erase_line = "\r\033[K";

bool on_terminal() {
  const char* kind = std::getenv("TERM");
  if (kind != nullptr && std::string_view(kind) == "dumb") return false;
  return ::isatty(STDERR_FILENO) != 0 || parallel::launcher_has_terminal();
}

}  // namespace

JobLog::JobLog(const JobControl& control)
    : listener_(control.listener), terminal_(control.progress_bar && on_terminal()) {
  reporting_.due();  // The first report comes after a full period.
}

void JobLog::open(const store::RunFolder& folder) {
  lock_ = &folder.lock();
  file_ = std::make_shared<spdlog::logger>(
      "run", std::make_shared<spdlog::sinks::basic_file_sink_st>((folder.path() / "run.log").string()));
  file_->set_pattern("%Y-%m-%d %H:%M:%S.%e %l: %v");
  file_->flush_on(spdlog::level::info);
  file_->set_error_handler([](const std::string&) {});  // The next checkpoint reports a full disk, and better.
}

void JobLog::info(const std::string& message) {
  detail(message);
  hide_bar();
  if (listener_) listener_(Severity::info, message);
}

void JobLog::warn(const std::string& message) {
  if (may_write()) file_->warn(message);
  hide_bar();
  if (listener_) listener_(Severity::warning, message);
}

void JobLog::detail(const std::string& message) {
  if (may_write()) file_->info(message);
}

void JobLog::error(const std::string& message) {
  if (may_write()) file_->error(message);
  hide_bar();
}

void JobLog::show(const StageMeter& meter, bool new_stage) {
  if (meter.done() == meter.tasks() && new_stage) return;
  if (new_stage || reporting_.due()) {
    // The bar, or else the first stage of each step, is enough to watch. run.log has them all.
    const std::string step = meter.stage().substr(0, meter.stage().find('/'));
    const bool notable = !terminal_ && (std::exchange(step_, step) != step || !new_stage);
    const std::string line = meter.stage() + ": " + meter.describe();
    notable ? info(line) : detail(line);
  }
  if (terminal_ && meter.tasks() > 0 && drawing_.due()) draw_bar(meter);
}

void JobLog::draw_bar(const StageMeter& meter) {
  constexpr std::size_t width = 20;
  constexpr std::size_t columns = 79;
  std::string bar(width * meter.done() / meter.tasks(), '#');
  bar.resize(width, '-');
  const std::string line = "[" + bar + "] " + meter.stage() + ": " + meter.describe();
  std::fputs((erase_line + line.substr(0, columns)).c_str(), stderr);
  bar_visible_ = true;
}

void JobLog::hide_bar() {
  if (std::exchange(bar_visible_, false)) std::fputs(erase_line, stderr);
}

}  // namespace tdtfit::run
