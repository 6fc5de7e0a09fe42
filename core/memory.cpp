#include "core/memory.hpp"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "lapwing/error.hpp"

namespace lapwing::core {

double usable_bytes() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0) bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
  for (const char* file : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (double limit = 0; std::ifstream(file) >> limit) bytes = std::min(bytes, limit);
  }
  return bytes;
}

void require_memory(double bytes, std::string_view advice) {
  constexpr double too_small_to_ask = 1e8;
  if (bytes < too_small_to_ask) return;
  if (const double usable = usable_bytes(); bytes > usable) {
    throw ComputationError(fmt::format("this job needs about {:.2f} GB of memory, but {:.2f} GB is all there is; {}",
                                       bytes / 1e9, usable / 1e9, advice));
  }
}

}  // namespace lapwing::core
