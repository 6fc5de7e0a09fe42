#include "core/simd.hpp"

#include <algorithm>
#include <atomic>

namespace lapwing::core {
namespace {

std::atomic<Vectors> vector_limit = Vectors::avx512;

Vectors vectors_of_processor() {
#ifdef __x86_64__
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi") &&
      __builtin_cpu_supports("bmi2")) {
    const bool has_avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                            __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
    return has_avx512 ? Vectors::avx512 : Vectors::avx2;
  }
#endif
  return Vectors::baseline;
}

}  // namespace

Vectors vectors_in_use() {
  static const Vectors supported = vectors_of_processor();
  return std::min(supported, vector_limit.load(std::memory_order_relaxed));
}

void limit_vectors(Vectors widest) { vector_limit = widest; }

}  // namespace lapwing::core
