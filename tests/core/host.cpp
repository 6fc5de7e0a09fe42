#include <unistd.h>

#include <atomic>
#include <catch2/catch.hpp>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <thread>

#include "core/memory.hpp"
#include "core/sparse/ordering.hpp"
#include "os/os.hpp"
#include "support/files.hpp"

namespace lapwing::core {

#ifndef _WIN32
namespace {

std::atomic<int> terminations = 0;

void count_termination(int /*number*/, siginfo_t* /*details*/, void* /*context*/) { ++terminations; }

struct sigaction termination_handler(const struct sigaction* replacement = nullptr) {
  struct sigaction before {};
  sigaction(SIGTERM, replacement, &before);
  return before;
}

std::vector<Index> dissected_lattice(Index side) {
  SparseMatrix lower{.columns = side * side};
  for (Index k = 0; k < side * side; ++k) {
    if (k >= side) lower.add(k - side, 1);
    if (k % side > 0) lower.add(k - 1, 1);
    lower.add(k, 1);
    lower.end_row();
  }
  return fill_reducing_order(lower, side * side, nullptr, {.dissection_flops_per_entry = 0});
}

}  // namespace

// NOLINTBEGIN(cert-msc*, concurrency-mt-unsafe): rand() is the subject.
TEST_CASE("METIS leaves rand() where it was, and does not depend on it") {
  std::srand(7);
  const std::vector<int> undisturbed = {std::rand(), std::rand(), std::rand()};
  std::srand(7);
  CHECK(std::rand() == undisturbed[0]);
  const std::vector<Index> order = dissected_lattice(30);
  CHECK(std::rand() == undisturbed[1]);
  CHECK(dissected_lattice(30) == order);
  CHECK(std::rand() == undisturbed[2]);
}
// NOLINTEND(cert-msc*, concurrency-mt-unsafe)

TEST_CASE("SIGTERM stays the host's, during METIS and after it") {
  struct sigaction own {};
  own.sa_sigaction = count_termination;
  own.sa_flags = SA_SIGINFO;
  const struct sigaction before = termination_handler(&own);
  dissected_lattice(30);
  CHECK(termination_handler().sa_sigaction == count_termination);
  CHECK((termination_handler().sa_flags & (SA_SIGINFO | SA_RESETHAND | SA_RESTART)) == SA_SIGINFO);

  // A stand-in that treats the signal as METIS does, and is sent one meanwhile.
  const int received = os::run_sheltered([] {
    const auto previous = std::signal(SIGTERM, SIG_IGN);
    const auto await = [](const auto& condition) {
      for (int k = 0; k < 30'000 && !condition(); ++k) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    };
    await([] { return termination_handler().sa_handler != SIG_IGN; });
    kill(getpid(), SIGTERM);
    await([] { return terminations > 0; });
    std::signal(SIGTERM, previous);
    return terminations.load();
  });
  CHECK(received == 1);
  termination_handler(&before);
}
#endif

TEST_CASE("the memory limit is the least of the control group's and those above it") {
  const auto limit_with = [](const std::vector<std::pair<std::string, std::string>>& files) {
    const testing::Scratch scratch;
    const std::filesystem::path root = scratch.write("empty", "").parent_path();
    for (const auto& [name, text] : files) {
      std::filesystem::create_directories((root / name).parent_path());
      std::ofstream(root / name) << text;
    }
    return control_group_limit(root);
  };
  CHECK(std::isinf(limit_with({})));
  CHECK(limit_with({{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/memory.max", "500\n"}}) == 500);
  CHECK(limit_with({{"proc/self/cgroup", "0::/slurm/job_7/step_0\n"},
                    {"sys/fs/cgroup/slurm/memory.max", "900\n"},
                    {"sys/fs/cgroup/slurm/job_7/memory.max", "400\n"},
                    {"sys/fs/cgroup/slurm/job_8/memory.max", "100\n"},
                    {"sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"}}) == 400);
  const std::string legacy = "5:cpu,cpuacct:/other\n4:memory:/docker/abc\n0::/\n";
  CHECK(limit_with({{"proc/self/cgroup", legacy}, {"sys/fs/cgroup/memory/docker/abc/memory.limit_in_bytes", "300"}}) ==
        300);
  CHECK(limit_with({{"proc/self/cgroup", legacy}, {"sys/fs/cgroup/memory/memory.limit_in_bytes", "200"}}) == 200);
}

}  // namespace lapwing::core
