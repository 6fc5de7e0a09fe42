#include "core/parallel.hpp"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "lapwing/error.hpp"

namespace lapwing::core {

int worker_count(int threads) {
  if (threads == 1) return 1;
  const int cores = tbb::info::default_concurrency();
  return threads <= 0 ? cores : std::min(threads, cores);
}

void parallel_for(Index tasks, int threads, const std::function<void(Index, int)>& task) {
  const int workers = tasks > 1 ? std::min(worker_count(threads), tasks) : 1;
  if (workers == 1) {
    for (Index index = 0; index < tasks; ++index) task(index, 0);
    return;
  }
  std::atomic<Index> next = 0;
  std::mutex mutex;
  std::exception_ptr failure;
  Index failed_at = tasks;
  const auto work = [&](int worker) {
    for (Index index = next++; index < tasks; index = next++) {
      try {
        task(index, worker);
      } catch (...) {
        next = tasks;
        const std::lock_guard lock(mutex);
        if (index < failed_at) {
          failed_at = index;
          failure = std::current_exception();
        }
      }
    }
  };
#ifdef __SANITIZE_THREAD__
  // The sanitizer cannot see how an uninstrumented TBB orders its threads, and would report every hand-over as a race.
  std::vector<std::jthread> helpers;
  for (int worker = 1; worker < workers; ++worker) helpers.emplace_back(work, worker);
  work(0);
  helpers.clear();
#else
  // Isolation keeps a waiting thread from taking up the tasks of an enclosing loop.
  tbb::this_task_arena::isolate([&] {
    tbb::task_group group;
    for (int worker = 1; worker < workers; ++worker) group.run([&work, worker] { work(worker); });
    work(0);
    group.wait();
  });
#endif
  if (failure) std::rethrow_exception(failure);
}

void checkpoint(const Monitor& monitor, std::string_view stage, double done, double total) {
  if (monitor.progress) monitor.progress({stage, done, total});
  if (monitor.interrupted && monitor.interrupted()) throw Interrupted();
}

}  // namespace lapwing::core
