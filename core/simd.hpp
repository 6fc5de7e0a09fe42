#pragma once

// Include this first in a file of Highway kernels. Such a file is compiled for AVX2 and for the baseline, and picks
// one at run time. Wider or intermediate targets would add build time, and four lanes fill an AVX2 register.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3 | HWY_AVX3_DL)
#ifndef __x86_64__
#define HWY_COMPILE_ONLY_STATIC
#endif

#include <type_traits>

/// The best version of a kernel in HWY_NAMESPACE. Highway's own dispatch needs its shared library, which spends
/// milliseconds calibrating a timer whenever a process starts; this needs only its headers.
#define LAPWING_DISPATCH(kernel) ::lapwing::core::choose_kernel(&HWY_STATIC_DISPATCH(kernel), HWY_CHOOSE_AVX2(kernel))

namespace lapwing::core {

bool uses_avx2();
/// For tests: makes the whole process use the baseline kernels, or the best ones again.
void force_baseline(bool forced);

template <class Kernel>
Kernel choose_kernel(Kernel baseline, std::type_identity_t<Kernel> avx2) {
  return avx2 != nullptr && uses_avx2() ? avx2 : baseline;
}

}  // namespace lapwing::core
