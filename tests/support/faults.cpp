// A library for LD_PRELOAD, which gives a real program the faults of a cluster at exact moments.
//
//   FAULT_PROGRAM=TEXT    Acts only in processes whose name and arguments begin so, such as "tdtfit fit".
//   FAULT_RENAME=ERRNO    `rename` never replaces a folder, not even an empty one, as on BeeGFS.
//   FAULT_CLOCK=SECONDS   Files that the process touches are stamped by a clock that is this far ahead, as on Lustre.
//   FAULT_FREEZE=MOMENT   The process stops itself with SIGSTOP, unless its SLURM job has been requeued:
//       loading     before main
//       connecting  as it enters MPI_Init
//       connected   as it leaves MPI_Init
//       locked      when it has taken the lock
//       begun       when it has saved its first checkpoint, which has no tasks
//       under-way   when it has saved the next one
//       publishing  when it has replaced the first of its results, and not the others

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>

namespace {

using Clock = std::chrono::steady_clock;

/// Read at the start, since the program hides SLURM's variables for a while.
struct Faults {
  int rename_error = 0;
  long clock_lead = 0;
  std::string_view freeze;
} faults;

int checkpoints = 0;

std::string_view setting(const char* name) {
  const char* text = std::getenv(name);
  return text != nullptr ? text : "";
}

void reach(std::string_view moment) {
  if (moment == faults.freeze) std::raise(SIGSTOP);
}

template <class Function>
Function* original(const char* name) {
  return reinterpret_cast<Function*>(::dlsym(RTLD_NEXT, name));
}

[[gnu::constructor]] void load(int count, char** words) {
  std::string command = program_invocation_short_name;
  for (int i = 1; i < count; ++i) command.append(" ").append(words[i]);
  if (!command.starts_with(setting("FAULT_PROGRAM"))) return;
  faults = {.rename_error = std::atoi(setting("FAULT_RENAME").data()),
            .clock_lead = std::atol(setting("FAULT_CLOCK").data()),
            .freeze = setting("SLURM_RESTART_COUNT").empty() ? setting("FAULT_FREEZE") : ""};
  reach("loading");
}

}  // namespace

extern "C" int MPI_Init(int* count, char*** words) {
  reach("connecting");
  const int code = original<decltype(MPI_Init)>("MPI_Init")(count, words);
  reach("connected");
  return code;
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int rename(const char* from, const char* to) noexcept {
  struct stat target {};
  if (faults.rename_error != 0 && ::lstat(to, &target) == 0 && S_ISDIR(target.st_mode)) {
    errno = faults.rename_error;
    return -1;
  }
  if (original<int(const char*, const char*)>("rename")(from, to) != 0) return -1;
  if (std::string_view(to).ends_with("/run.lock")) reach("locked");
  if (std::string_view(to).ends_with("/fit.csv")) reach("publishing");
  const bool saves = std::string_view(to).ends_with("/checkpoint.h5") || std::string_view(to).ends_with("extension.h5");
  if (saves && ++checkpoints <= 2) {
    reach(checkpoints == 1 ? "begun" : "under-way");
  }
  return 0;
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int utimensat(int folder, const char* file, const timespec times[2], int flags) noexcept {
  timespec now{};
  ::clock_gettime(CLOCK_REALTIME, &now);
  now.tv_sec += faults.clock_lead;
  const std::array<timespec, 2> skewed{now, now};
  if (times == nullptr && faults.clock_lead != 0) times = skewed.data();
  return original<int(int, const char*, const timespec*, int)>("utimensat")(folder, file, times, flags);
}

// Checkpoints fall due by this clock, so a fast machine, or one whose disk is slow, might finish a fit without saving
// on the way. Until the fit is under way, the clock therefore moves by a millisecond each time that it is read.
Clock::time_point std::chrono::steady_clock::now() noexcept {
  timespec now{};
  ::clock_gettime(CLOCK_MONOTONIC, &now);
  const time_point real(seconds(now.tv_sec) + nanoseconds(now.tv_nsec));
  if (faults.freeze != "under-way") return real;
  static time_point latest = real;
  if (checkpoints < 2) return latest += milliseconds(1);
  // From then on it runs at its true pace, from wherever a long first task has left it.
  static const auto lead = std::max(latest, real) - real;
  return real + lead;
}
