#include "os/posix/heap.hpp"

#include <cstdint>
#include <cstdlib>
#include <initializer_list>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#endif

namespace lapwing::os {

void prepare_heap() {
#ifdef __GLIBC__
  constexpr int megabyte = 1 << 20;
  constexpr int reserve = 256 * megabyte;
  // The reserve is only address space, but that is what these limits count.
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY) return;
  }
  mallopt(M_MMAP_THRESHOLD, 32 * megabyte);
  mallopt(M_TRIM_THRESHOLD, 2 * reserve);
  char* const before = static_cast<char*>(sbrk(0));
  mallopt(M_TOP_PAD, reserve);
  void* volatile growth = std::malloc(megabyte);
  mallopt(M_TOP_PAD, megabyte);
  madvise(before, static_cast<char*>(sbrk(0)) - before, MADV_HUGEPAGE);
  // A huge page must be aligned, so an untouched block is kept to fill the gap up to the first one.
  constexpr std::uintptr_t huge_page = 2 * std::uintptr_t{megabyte};
  const std::uintptr_t gap = huge_page - reinterpret_cast<std::uintptr_t>(growth) % huge_page;
  std::free(growth);
  [[maybe_unused]] static void* volatile filler = std::malloc(gap);
#endif
}

}  // namespace lapwing::os
