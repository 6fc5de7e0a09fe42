#pragma once

#include <string_view>

namespace lapwing::core {

/// The memory that this process may use: the machine's, or less if a resource limit or a container says so.
double usable_bytes();

/// Throws ComputationError, with the estimate, if a job needs more than that. `advice` says how to need less.
void require_memory(double bytes, std::string_view advice);

}  // namespace lapwing::core
