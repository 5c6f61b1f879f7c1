#include "cluster/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <optional>
#include <system_error>

namespace tdtfit::cluster {
namespace {

using Clock = std::chrono::steady_clock;

class Pipe {
 public:
  Pipe() {
    if (pipe2(ends_.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;
  ~Pipe() {
    close(ends_[0]);
    close_inlet();
  }

  int inlet() const { return ends_[1]; }
  void close_inlet() {
    if (ends_[1] >= 0) close(ends_[1]);
    ends_[1] = -1;
  }

  /// Appends all that comes. False if the writer had not finished by the deadline.
  bool drain(std::string& text, Clock::time_point deadline) const {
    std::array<char, 4096> buffer{};
    while (Clock::now() < deadline) {
      pollfd outlet{.fd = ends_[0], .events = POLLIN};
      if (poll(&outlet, 1, 100) <= 0) continue;
      const ssize_t count = read(ends_[0], buffer.data(), buffer.size());
      if (count == 0) return true;
      if (count > 0) text.append(buffer.data(), count);
    }
    return false;
  }

 private:
  std::array<int, 2> ends_{};
};

std::optional<pid_t> spawn(std::vector<std::string>& words, int output) {
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  return error == 0 ? std::optional(child) : std::nullopt;
}

bool succeeded(pid_t child) {
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) return false;
  }
  return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

}  // namespace

Finished run_process(std::vector<std::string> words, std::optional<std::chrono::milliseconds> patience) {
  using Ending = Finished::Ending;
  Pipe pipe;
  const auto child = spawn(words, pipe.inlet());
  if (!child) return {Ending::not_started};
  pipe.close_inlet();

  std::string output;
  const bool in_time = pipe.drain(output, patience ? Clock::now() + *patience : Clock::time_point::max());
  if (!in_time) kill(*child, SIGKILL);
  const Ending ending = succeeded(*child) ? Ending::success : Ending::failure;
  return {in_time ? ending : Ending::timed_out, output};
}

}  // namespace tdtfit::cluster
