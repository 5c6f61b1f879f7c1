#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>

namespace tdtfit::parallel {

using Clock = std::chrono::steady_clock;

/// Waits without spinning, as MPI's own calls would. The naps grow with the wait, so a quick answer is seen quickly.
class Idler {
 public:
  void nap() const;
  Clock::duration waited() const { return Clock::now() - since_; }

 private:
  Clock::time_point since_ = Clock::now();
};

/// True at most once in each period.
class Interval {
 public:
  explicit Interval(Clock::duration period) : period_(period) {}

  bool due() {
    const Clock::time_point now = Clock::now();
    if (now < next_) return false;
    next_ = now + period_;
    return true;
  }

 private:
  Clock::duration period_;
  Clock::time_point next_;
};

/// What ranks say to each other. A meeting is a stage or a broadcast, which all ranks reach in the same order.
enum class Tag {
  // To rank 0:
  arrived,    ///< At a meeting, with its fingerprint.
  output,     ///< With the task's id and output.
  interrupt,  ///< This rank has caught a stop signal.
  left,       ///< Its last message: the program has ended there, with the error if it failed.
  // From rank 0:
  task,     ///< With its id.
  proceed,  ///< The meeting ends, and a broadcast follows.
  quit      ///< Its last message.
};

struct Message {
  int source;
  Tag tag;
  std::string bytes;
};

enum class Ranks { all, alone };

/// A private MPI communicator. Messages between two ranks arrive in the order of sending.
class World {
 public:
  /// A process that works alone makes no call to MPI. Otherwise this starts MPI if need be, and throws InputError if
  /// the launch has gone wrong. A process that `is_cut_off` keeps its rank, in a world of size 1.
  explicit World(Ranks ranks);
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  ~World();

  int rank() const { return rank_; }
  int size() const { return size_; }

  /// Returns at once.
  void send(int destination, Tag tag, std::string bytes = {});
  /// The next message, if one has arrived.
  std::optional<Message> poll();
  /// Gives every rank the bytes of rank 0.
  void broadcast(std::string& bytes);
  /// Waits until everything is sent.
  void flush();

 private:
  struct Handles;
  std::unique_ptr<Handles> handles_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace tdtfit::parallel
