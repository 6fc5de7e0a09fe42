#include "core/memory.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <limits>

#include "lapwing/error.hpp"
#include "os/os.hpp"

namespace lapwing::core {

// A container may show its own group as the top one, where Slurm and systemd put a job several levels down.
double control_group_limit(const std::filesystem::path& root) {
  double least = std::numeric_limits<double>::infinity();
  const auto descend = [&](std::filesystem::path folder, const std::filesystem::path& group, const char* file) {
    for (const auto& part : group) {
      folder /= part.relative_path();
      if (double limit = 0; std::ifstream(folder / file) >> limit) least = std::min(least, limit);
    }
  };
  std::string unified = "/";
  std::string legacy = "/";
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string id, controllers, group;
       std::getline(groups, id, ':') && std::getline(groups, controllers, ':') && std::getline(groups, group);) {
    if (controllers.empty()) unified = group;
    if (("," + controllers + ",").find(",memory,") != std::string::npos) legacy = group;
  }
  descend(root / "sys/fs/cgroup", unified, "memory.max");
  descend(root / "sys/fs/cgroup/memory", legacy, "memory.limit_in_bytes");
  return least;
}

double usable_bytes() { return std::min(os::memory_limit(), control_group_limit("/")); }

void require_memory(double bytes, std::string_view advice) {
  constexpr double too_small_to_ask = 1e8;
  if (bytes < too_small_to_ask) return;
  if (const double usable = usable_bytes(); bytes > usable) {
    throw ComputationError(fmt::format("this job needs about {:.2f} GB of memory, but {:.2f} GB is all there is; {}",
                                       bytes / 1e9, usable / 1e9, advice));
  }
}

}  // namespace lapwing::core
