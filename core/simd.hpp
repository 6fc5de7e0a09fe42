#pragma once

// Include this first in a file of Highway kernels. Such a file is compiled for AVX2 and for the baseline, and picks
// one at run time. Wider or intermediate targets would add build time, and four lanes fill an AVX2 register.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3 | HWY_AVX3_DL)
