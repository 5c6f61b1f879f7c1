#pragma once

#include <functional>
#include <memory>
#include <string>

#include "parallel/ledger.hpp"
#include "parallel/task_runner.hpp"
#include "parallel/world.hpp"

namespace tdtfit::parallel {

/// Spreads tasks over MPI ranks, each to whichever is free. Rank 0 works too, and serves the others from `heartbeat`.
class Farm : public TaskRunner {
 public:
  /// Runs the program of all ranks, within which the other members are called. Whatever ends it on one rank ends it
  /// on all. Rank 0 throws the cause, and the others return. A farm conducts one program.
  virtual void conduct(const std::function<void()>& program) = 0;

  /// Rank 0 calls `produce`, and every rank returns the bytes that it made.
  virtual std::string share(const std::function<std::string()>& produce) = 0;
};

/// Rank 0 keeps the ledger, and calls `supervise` when a stage opens and about every 10 ms. That may throw Stopped.
std::unique_ptr<Farm> make_farm(World& world, Ledger& ledger, std::function<void()> supervise);

}  // namespace tdtfit::parallel
