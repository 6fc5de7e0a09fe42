#include "core/parallel.hpp"

#ifdef LAPWING_TBB
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#endif

#include <algorithm>
#include <array>
#include <atomic>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>

#include "lapwing/error.hpp"
#include "os/os.hpp"

namespace lapwing::core {
namespace {

#ifdef LAPWING_TBB
int available_cores() { return tbb::info::default_concurrency(); }

// Isolation keeps a waiting thread from taking up the tasks of an enclosing loop.
void run_workers(int workers, const std::function<void(int)>& work, const std::function<bool()>& /*has_work*/) {
  tbb::this_task_arena::isolate([&] {
    tbb::task_group group;
    for (int worker = 1; worker < workers; ++worker) group.run([&work, worker] { work(worker); });
    work(0);
    group.wait();
  });
}
#else
int available_cores() { return os::core_count(); }

// Workers start one another as a binary tree, while there are tasks and idle cores, so a short loop pays for few
// threads and nested loops do not multiply them. None outlives the loop, which makes it safe to fork afterwards.
void run_workers(int workers, const std::function<void(int)>& work, const std::function<bool()>& has_work,
                 int worker = 0) {
  static std::atomic<int> helping = 0;
  std::array<std::thread, 2> helpers;
  for (int k = 0, next = 2 * worker + 1; k < 2 && next < workers && has_work(); ++k, ++next) {
    try {
      if (++helping < available_cores()) {
        helpers[k] = std::thread([&, next] { run_workers(workers, work, has_work, next); });
      }
    } catch (const std::system_error&) {  // NOLINT(*-empty-catch): those that did start share the tasks
    }
    if (!helpers[k].joinable()) --helping;
  }
  work(worker);
  if (worker > 0) --helping;
  for (std::thread& helper : helpers) {
    if (helper.joinable()) helper.join();
  }
}
#endif

}  // namespace

int worker_count(int threads) {
  if (threads == 1) return 1;
  const int cores = available_cores();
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
  run_workers(workers, work, [&] { return next < tasks; });
  if (failure) std::rethrow_exception(failure);
}

void checkpoint(const Monitor& monitor, std::string_view stage, double done, double total) {
  if (monitor.progress) monitor.progress({stage, done, total});
  if (monitor.interrupted && monitor.interrupted()) throw Interrupted();
}

}  // namespace lapwing::core
