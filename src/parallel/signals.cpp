#include "parallel/signals.hpp"

#include <array>
#include <atomic>
#include <csignal>

namespace tdtfit::parallel {
namespace {

struct Signal {
  int number;
  const char* name;
};

constexpr std::array<Signal, 4> stop_signals{
    {{SIGUSR1, "SIGUSR1"}, {SIGTERM, "SIGTERM"}, {SIGINT, "SIGINT"}, {SIGHUP, "SIGHUP"}}};

// Atomic, since the handler may run on one of MPI's threads.
std::atomic<int> caught = 0;

void note(int number) { caught = number; }

bool ignored(int number) {
  struct sigaction present {};
  sigaction(number, nullptr, &present);
  return present.sa_handler == SIG_IGN;
}

}  // namespace

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = note;
  action.sa_flags = SA_RESTART;
  for (const Signal& signal : stop_signals) {
    if (signal.number != SIGHUP || !ignored(SIGHUP)) sigaction(signal.number, &action, nullptr);
  }
  // A limit on file size, or a reader that has gone, should be an error that the run can answer, not its death.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
}

const char* stop_signal() {
  for (const Signal& signal : stop_signals) {
    if (signal.number == caught) return signal.name;
  }
  return nullptr;
}

}  // namespace tdtfit::parallel
