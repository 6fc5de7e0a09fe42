#include "core/simd.hpp"

#include <atomic>

namespace lapwing::core {
namespace {

std::atomic<bool> baseline_is_forced = false;

bool processor_has_avx2() {
#ifdef __x86_64__
  __builtin_cpu_init();
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi") &&
         __builtin_cpu_supports("bmi2");
#else
  return false;
#endif
}

}  // namespace

bool uses_avx2() {
  static const bool supported = processor_has_avx2();
  return supported && !baseline_is_forced.load(std::memory_order_relaxed);
}

void force_baseline(bool forced) { baseline_is_forced = forced; }

}  // namespace lapwing::core
