#pragma once

// Include this first in a file of Highway kernels. On x86-64 such a file is compiled for AVX2 and for the baseline, and
// picks one at run time. One that gains from eight doubles at a time defines LAPWING_AVX512 before, and gets that too.
// Elsewhere there is only the baseline, which on arm64 is NEON.
#ifdef LAPWING_AVX512
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4 | (HWY_AVX3 - 1))  // the better a target, the lower its bit
#else
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4 | (HWY_AVX2 - 1))
#endif
#ifndef __x86_64__
#define HWY_COMPILE_ONLY_STATIC
#endif

#include <type_traits>

/// The best version of a kernel in HWY_NAMESPACE. Highway's own dispatch needs its shared library, which spends
/// milliseconds calibrating a timer whenever a process starts; this needs only its headers.
#define LAPWING_DISPATCH(kernel) \
  ::lapwing::core::choose_kernel(&HWY_STATIC_DISPATCH(kernel), HWY_CHOOSE_AVX2(kernel), HWY_CHOOSE_AVX3(kernel))

namespace lapwing::core {

enum class Vectors { baseline, avx2, avx512 };

/// The widest that the processor has, within any limit.
Vectors vectors_in_use();
/// For tests and benchmarks: sets that limit, for the whole process.
void limit_vectors(Vectors widest);

template <class Kernel>
Kernel choose_kernel(Kernel baseline, std::type_identity_t<Kernel> avx2, std::type_identity_t<Kernel> avx512) {
  const Vectors vectors = vectors_in_use();
  if (avx512 != nullptr && vectors == Vectors::avx512) return avx512;
  return avx2 != nullptr && vectors >= Vectors::avx2 ? avx2 : baseline;
}

}  // namespace lapwing::core
