#include <mpi.h>

#include <algorithm>
#include <cstdint>

#include "../mpi_module.hpp"

namespace {

bool start_mpi() {
  int running = 0;
  MPI_Initialized(&running);
  int provided = 0;
  if (running == 0) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  return running == 0;
}

void finish_mpi() { MPI_Finalize(); }

int world_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

int world_size() {
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return size;
}

// One broadcast for each rank, in pieces: MPI counts in ints, which a gather of everything could overflow.
std::vector<std::string> exchange_messages(const std::string& message) {
  constexpr std::uint64_t piece = 1 << 30;
  std::vector<std::string> messages(world_size());
  messages[world_rank()] = message;
  for (int sender = 0; sender < world_size(); ++sender) {
    std::uint64_t length = messages[sender].size();
    MPI_Bcast(&length, 1, MPI_UINT64_T, sender, MPI_COMM_WORLD);
    messages[sender].resize(length);
    for (std::uint64_t at = 0; at < length; at += piece) {
      MPI_Bcast(&messages[sender][at], static_cast<int>(std::min(piece, length - at)), MPI_CHAR, sender,
                MPI_COMM_WORLD);
    }
  }
  return messages;
}

}  // namespace

extern "C" [[gnu::visibility("default")]] const lapwing::studies::MpiModule lapwing_mpi_module_1 = {
    start_mpi, finish_mpi, world_rank, world_size, exchange_messages};
