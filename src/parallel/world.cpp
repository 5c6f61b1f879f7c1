#include "parallel/world.hpp"

#include <mpi.h>

#include <algorithm>
#include <cstdint>
#include <list>
#include <thread>
#include <utility>

#include "parallel/launch.hpp"

namespace tdtfit::parallel {
namespace {

using namespace std::chrono_literals;

bool has_finished(MPI_Request& request) {
  int finished = 0;
  MPI_Test(&request, &finished, MPI_STATUS_IGNORE);
  return finished != 0;
}

void broadcast_piece(MPI_Comm communicator, void* bytes, std::size_t size) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(bytes, static_cast<int>(size), MPI_BYTE, 0, communicator, &request);
  for (const Idler idler; !has_finished(request);) idler.nap();
}

}  // namespace

void Idler::nap() const {
  const Clock::duration so_far = waited();
  if (so_far > 100us) std::this_thread::sleep_for(std::min<Clock::duration>(so_far / 8, 1ms));
}

struct World::Handles {
  struct Parcel {
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  MPI_Comm communicator = MPI_COMM_NULL;
  std::list<Parcel> outgoing;  ///< A list, since MPI holds their addresses.

  void forget_sent() {
    while (!outgoing.empty() && has_finished(outgoing.front().request)) outgoing.pop_front();
  }
};

World::World(Ranks ranks) : handles_(std::make_unique<Handles>()) {
  if (ranks == Ranks::alone) return;
  rank_ = rank_among_all();
  if (is_cut_off()) return;
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  check_launch(size_);
  MPI_Comm_dup(MPI_COMM_WORLD, &handles_->communicator);
}

World::~World() {
  if (handles_->communicator != MPI_COMM_NULL) MPI_Comm_free(&handles_->communicator);
}

void World::send(int destination, Tag tag, std::string bytes) {
  Handles::Parcel& parcel = handles_->outgoing.emplace_back(Handles::Parcel{std::move(bytes)});
  MPI_Isend(parcel.bytes.data(), static_cast<int>(parcel.bytes.size()), MPI_BYTE, destination, static_cast<int>(tag),
            handles_->communicator, &parcel.request);
  handles_->forget_sent();
}

std::optional<Message> World::poll() {
  if (size_ == 1) return std::nullopt;
  int arrived = 0;
  MPI_Status status;
  // A probe that finds nothing then drives MPI's progress, so only a second one sees what that brought in.
  for (int attempt = 0; attempt < 2 && arrived == 0; ++attempt) {
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, handles_->communicator, &arrived, &status);
  }
  if (arrived == 0) return std::nullopt;

  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  std::string bytes(static_cast<std::size_t>(size), '\0');
  MPI_Recv(bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, handles_->communicator, MPI_STATUS_IGNORE);
  return Message{status.MPI_SOURCE, static_cast<Tag>(status.MPI_TAG), std::move(bytes)};
}

void World::broadcast(std::string& bytes) {
  if (size_ == 1) return;
  constexpr std::size_t largest_piece = std::size_t{1} << 30;  // MPI counts in an int.
  std::uint64_t size = bytes.size();
  broadcast_piece(handles_->communicator, &size, sizeof size);
  bytes.resize(size);
  for (std::size_t start = 0; start < size; start += largest_piece) {
    broadcast_piece(handles_->communicator, &bytes[start], std::min(largest_piece, bytes.size() - start));
  }
}

void World::flush() {
  for (const Idler idler; !handles_->outgoing.empty(); idler.nap()) handles_->forget_sent();
}

}  // namespace tdtfit::parallel
