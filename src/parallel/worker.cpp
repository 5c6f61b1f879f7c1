#include <deque>
#include <exception>
#include <utility>

#include "parallel/bytes.hpp"
#include "parallel/roles.hpp"
#include "parallel/signals.hpp"

namespace tdtfit::parallel {
namespace {

using namespace std::chrono_literals;

/// The part of every rank but rank 0. It decides nothing: even a stop signal is only passed on.
class Worker final : public Farm {
 public:
  explicit Worker(World& world) : world_(world) {}

  void conduct(const std::function<void()>& program) override {
    if (world_.size() == 1) return;  // It is cut off from rank 0, which does all the work.
    world_.send(0, Tag::left, error_of(program));
    for (const Idler idler; !told_to_quit_; idler.nap()) receive();
    world_.flush();
  }

  std::string share(const std::function<std::string()>& /*produce*/) override {
    return meet(share_fingerprint, [](std::size_t) { return Numbers{}; });
  }

  std::vector<Numbers> run(const std::string& stage, const std::vector<Numbers>& inputs, const Work& work) override {
    const std::string bytes =
        meet(stage_fingerprint(stage, inputs), [&](std::size_t id) { return work(id, inputs.at(id)); });
    Unpacker content(bytes);
    std::vector<Numbers> outputs(inputs.size());
    for (Numbers& output : outputs) output = content.numbers();
    return outputs;
  }

  void heartbeat() override {
    if (listening_.due()) listen();
  }

 private:
  static std::string error_of(const std::function<void()>& program) {
    try {
      program();
    } catch (const Stopped&) {
      // Rank 0 gave the order, and knows why.
    } catch (const std::exception& error) {
      return error.what();
    } catch (...) {
      return "an unknown error";
    }
    return {};
  }

  /// Does the tasks that rank 0 hands out, and returns what it broadcasts at the end.
  std::string meet(std::uint64_t fingerprint, const std::function<Numbers(std::size_t)>& work) {
    world_.send(0, Tag::arrived, Packer().integer(fingerprint).take());
    for (Idler idler; !std::exchange(told_to_proceed_, false); listen()) {
      if (tasks_.empty()) {
        idler.nap();
        continue;
      }
      const std::size_t id = tasks_.front();
      tasks_.pop_front();
      world_.send(0, Tag::output, Packer().integer(id).numbers(work(id)).take());
      idler = {};
    }
    std::string bytes;
    world_.broadcast(bytes);
    return bytes;
  }

  void listen() {
    if (stop_signal() != nullptr && !std::exchange(interrupted_, true)) world_.send(0, Tag::interrupt);
    receive();
    if (told_to_quit_) throw Stopped{};
  }

  /// One message at a time, so that a `quit` cannot overtake the broadcast that a `proceed` announces.
  void receive() {
    const std::optional<Message> message = world_.poll();
    if (!message) return;
    if (message->tag == Tag::task) tasks_.push_back(Unpacker(message->bytes).integer());
    if (message->tag == Tag::proceed) told_to_proceed_ = true;
    if (message->tag == Tag::quit) told_to_quit_ = true;
  }

  World& world_;
  std::deque<std::size_t> tasks_;
  bool told_to_proceed_ = false;
  bool told_to_quit_ = false;
  bool interrupted_ = false;
  Interval listening_{5ms};
};

}  // namespace

std::unique_ptr<Farm> make_worker(World& world) { return std::make_unique<Worker>(world); }

}  // namespace tdtfit::parallel
