#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <stdexcept>
#include <utility>

#include "parallel/bytes.hpp"
#include "parallel/launch.hpp"
#include "parallel/roles.hpp"
#include "parallel/signals.hpp"

namespace tdtfit::parallel {
namespace {

using namespace std::chrono_literals;

/// How long a rank may take to answer `quit` before it is taken for dead.
constexpr auto patience = 10s;

constexpr int most_in_hand = 16;

/// Rank 0's part.
class Dispatcher final : public Farm {
 public:
  Dispatcher(World& world, Ledger& ledger, std::function<void()> supervise)
      : world_(world), ledger_(ledger), supervise_(std::move(supervise)), workers_(world.size() - 1) {}

  void conduct(const std::function<void()>& program) override {
    try {
      program();
      await_leaving();
    } catch (...) {
      dismiss();
      throw;
    }
    dismiss();
  }

  std::string share(const std::function<std::string()>& produce) override {
    std::string bytes = produce();
    meeting_ = Meeting{"the reading of the input", share_fingerprint, tasks_in_hand()};
    await_all();
    adjourn(bytes);
    return bytes;
  }

  std::vector<Numbers> run(const std::string& name, const std::vector<Numbers>& inputs, const Work& work) override {
    const Stage& stage = ledger_.open(name, inputs);
    supervise();
    meeting_ = Meeting{fmt::format("the stage '{}'", name), stage_fingerprint(name, inputs), tasks_in_hand()};
    for (std::size_t id = 0; id < inputs.size(); ++id) {
      if (!stage.outputs[id]) meeting_->waiting.push_back(id);
    }
    while (!meeting_->waiting.empty()) {
      const std::size_t id = next_task();
      serve();
      ledger_.record(id, work(id, inputs[id]));
      watch();
    }
    await_all();
    return publish(stage);
  }

  void heartbeat() override {
    if (!serving_.due()) return;
    if (meeting_) serve();
    watch();
  }

 private:
  struct Meeting {
    std::string name;
    std::uint64_t fingerprint;
    std::vector<int> in_hand;  ///< The tasks that each rank has.
    std::deque<std::size_t> waiting;
    int arrived = 0;
    int handed_out = 0;
  };

  std::vector<int> tasks_in_hand() const { return std::vector<int>(static_cast<std::size_t>(world_.size())); }

  void supervise() {
    if (stop_signal() != nullptr) throw Stopped{};
    supervise_();
  }

  void watch() {
    if (watching_.due()) supervise();
  }

  std::size_t next_task() {
    const std::size_t id = meeting_->waiting.front();
    meeting_->waiting.pop_front();
    return id;
  }

  /// While tasks abound a rank holds spare ones, so that it need not wait for rank 0's next heartbeat. Near the end
  /// that would leave work queued behind a slow task.
  void supply(int rank) {
    const auto allowance = [&] {
      return std::min(most_in_hand, 1 + static_cast<int>(meeting_->waiting.size() / 6) / world_.size());
    };
    int& in_hand = meeting_->in_hand[static_cast<std::size_t>(rank)];
    while (!meeting_->waiting.empty() && in_hand < allowance()) {
      world_.send(rank, Tag::task, Packer().integer(next_task()).take());
      ++in_hand;
      ++meeting_->handed_out;
    }
  }

  /// Answers the messages that have come, but not so many that supervision has to wait. Says if there were any.
  bool serve() {
    int answered = 0;
    for (; answered < most_in_hand * workers_; ++answered) {
      const std::optional<Message> message = world_.poll();
      if (!message) break;
      answer(*message);
    }
    return answered > 0;
  }

  void answer(const Message& message) {
    Unpacker content(message.bytes);
    if (message.tag == Tag::interrupt) throw Stopped{};
    if (message.tag == Tag::left) note_leaving(message);
    if (message.tag == Tag::output) {
      const std::size_t id = content.integer();
      ledger_.record(id, content.numbers());
      --meeting_->in_hand[static_cast<std::size_t>(message.source)];
      --meeting_->handed_out;
    } else if (message.tag == Tag::arrived && content.integer() == meeting_->fingerprint) {
      ++meeting_->arrived;
    } else {
      throw_disagreement(message.source, meeting_->name);
    }
    supply(message.source);
  }

  void await_all() {
    for (Idler idler; meeting_->arrived < workers_ || meeting_->handed_out > 0; watch()) {
      if (serve()) idler = {};
      idler.nap();
    }
  }

  /// Every rank is idle now, and fails at nothing before the broadcast, so the broadcast cannot hang.
  void adjourn(std::string& bytes) {
    meeting_.reset();
    for (int rank = 1; rank <= workers_; ++rank) world_.send(rank, Tag::proceed);
    world_.broadcast(bytes);
  }

  std::vector<Numbers> publish(const Stage& stage) {
    std::vector<Numbers> outputs;
    Packer packer;
    for (const std::optional<Numbers>& output : stage.outputs) packer.numbers(outputs.emplace_back(*output));
    std::string bytes = packer.take();
    adjourn(bytes);
    return outputs;
  }

  void note_leaving(const Message& message) {
    ++left_;
    if (!message.bytes.empty()) throw std::runtime_error(fmt::format("rank {}: {}", message.source, message.bytes));
  }

  [[noreturn]] static void throw_disagreement(int rank, const std::string& place) {
    throw std::runtime_error(fmt::format(
        "rank {} disagrees with rank 0 at {}. Do all nodes run the same build of tdtfit, with the same libraries?",
        rank, place));
  }

  void await_leaving() {
    for (const Idler idler; left_ < workers_ && idler.waited() < patience; idler.nap()) {
      while (const std::optional<Message> message = world_.poll()) {
        if (message->tag == Tag::arrived) throw_disagreement(message->source, "the end of the program");
        if (message->tag == Tag::left) note_leaving(*message);
      }
    }
  }

  void dismiss() {
    meeting_.reset();
    for (int rank = 1; rank <= workers_; ++rank) world_.send(rank, Tag::quit);
    for (const Idler idler; left_ < workers_; idler.nap()) {
      while (const std::optional<Message> message = world_.poll()) left_ += message->tag == Tag::left ? 1 : 0;
      if (left_ < workers_ && idler.waited() > patience) return abandon_mpi();
    }
    world_.flush();
  }

  World& world_;
  Ledger& ledger_;
  std::function<void()> supervise_;
  int workers_;
  int left_ = 0;
  std::optional<Meeting> meeting_;
  Interval serving_{20us};
  Interval watching_{10ms};
};

}  // namespace

std::unique_ptr<Farm> make_dispatcher(World& world, Ledger& ledger, std::function<void()> supervise) {
  return std::make_unique<Dispatcher>(world, ledger, std::move(supervise));
}

}  // namespace tdtfit::parallel
