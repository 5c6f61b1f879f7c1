#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

namespace tdtfit::parallel {

using Numbers = std::vector<double>;

/// A task is a pure function of its stage, its id and its input.
using Work = std::function<Numbers(std::size_t id, const Numbers& input)>;

/// Runs batches of tasks. Every rank runs the same program and meets at each call of `run`, so code between the calls
/// must be short and deterministic, and may not look at the rank or the clock.
class TaskRunner {
 public:
  virtual ~TaskRunner() = default;

  /// The output of each task, in the order of the inputs. The name of a stage is unique within a run. A saved task with
  /// the same stage, id and input is not run again. Throws Stopped when the run has to end early.
  virtual std::vector<Numbers> run(const std::string& stage, const std::vector<Numbers>& inputs, const Work& work) = 0;

  /// Work calls this every few milliseconds, through its solver. It serves other ranks, and may throw Stopped.
  virtual void heartbeat() = 0;
};

/// The run was told to stop. What it has finished is saved.
struct Stopped {};

/// Runs tasks in turn in this process, without MPI or checkpoints: for library calls, tests and nested work.
class InlineRunner final : public TaskRunner {
 public:
  std::vector<Numbers> run(const std::string& /*stage*/, const std::vector<Numbers>& inputs,
                           const Work& work) override {
    std::vector<Numbers> outputs;
    outputs.reserve(inputs.size());
    for (const Numbers& input : inputs) outputs.push_back(work(outputs.size(), input));
    return outputs;
  }

  void heartbeat() override {}
};

}  // namespace tdtfit::parallel
