#pragma once

#include <functional>

#include "core/types.hpp"
#include "lapwing/monitor.hpp"

namespace lapwing::core {

/// The number of workers that a request for `threads` gets; 0 asks for every core.
int worker_count(int threads);

/// Runs task(index, worker) for each index below `tasks`. Tasks that run at once have different `worker`s, each below
/// worker_count(threads); worker 0 is the calling thread, and alone may use a Monitor. Results must not depend on the
/// worker. If tasks throw, those not yet begun are skipped and the exception of the lowest index is rethrown.
void parallel_for(Index tasks, int threads, const std::function<void(Index, int)>& task);

/// Reports progress, and throws Interrupted if the monitor asks to stop.
void checkpoint(const Monitor& monitor, std::string_view stage, double done, double total);

}  // namespace lapwing::core
