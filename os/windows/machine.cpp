#include <malloc.h>

#include <algorithm>
#include <cmath>
#include <future>
#include <mutex>
#include <thread>

#include "os/os.hpp"
#include "os/windows/api.hpp"

namespace lapwing::os {

int core_count() { return std::max(1, static_cast<int>(std::thread::hardware_concurrency())); }

double memory_limit() {
  MEMORYSTATUSEX status{.dwLength = sizeof status};
  return GlobalMemoryStatusEx(&status) != 0 ? static_cast<double>(status.ullTotalPhys) : HUGE_VAL;
}

void* allocate_aligned(std::size_t bytes) {
  constexpr std::size_t cache_line = 64;
  return _aligned_malloc((bytes / cache_line + 1) * cache_line, cache_line);
}

void free_aligned(void* memory) { _aligned_free(memory); }

// The sign that this shares between threads is written, and never read.
double log_gamma(double x) { return std::lgamma(x); }

// Here each thread has a rand() of its own, and signal() loses nothing.
int run_sheltered(const std::function<int()>& call) {
  static std::mutex one_at_a_time;
  const std::lock_guard lock(one_at_a_time);
  return std::async(std::launch::async, call).get();
}

}  // namespace lapwing::os
