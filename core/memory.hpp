#pragma once

#include <filesystem>
#include <string_view>

namespace lapwing::core {

/// The memory that this process may use: the machine's, or less if a resource limit or a container says so.
double usable_bytes();

/// The least limit of this process's control group and those above it, of either version; ∞ if there is none. `root`
/// holds proc/ and sys/.
double control_group_limit(const std::filesystem::path& root);

/// Throws ComputationError, with the estimate, if a job needs more than that. `advice` says how to need less.
void require_memory(double bytes, std::string_view advice);

}  // namespace lapwing::core
