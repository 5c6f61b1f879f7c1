#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "parallel/task_runner.hpp"

namespace tdtfit::parallel {

/// One call of TaskRunner::run, as far as it has come.
struct Stage {
  std::string name;
  std::vector<Numbers> inputs;
  std::vector<std::optional<Numbers>> outputs;  ///< One for each input. Empty until its task has finished.

  std::size_t finished() const;
};

/// The finished tasks of a run, which a resumed run passes through again in the same order.
class Ledger {
 public:
  Ledger() = default;
  explicit Ledger(std::vector<Stage> saved) : stages_(std::move(saved)) {}

  /// Begins the next stage, with the saved output of each task whose input is the same. If the stage is not exactly
  /// the saved one, the saved stages after it are dropped, since they were built on another history.
  const Stage& open(const std::string& name, const std::vector<Numbers>& inputs);
  /// Finishes a task of the open stage.
  void record(std::size_t id, Numbers output);

  const std::vector<Stage>& stages() const { return stages_; }
  /// How many stages have been opened. The last of them is the open one.
  std::size_t opened() const { return opened_; }
  /// The tasks that have finished since the ledger was loaded.
  std::size_t recorded() const { return recorded_; }

 private:
  std::vector<Stage> stages_;
  std::size_t opened_ = 0;
  std::size_t recorded_ = 0;
};

}  // namespace tdtfit::parallel
