#include "core/sparse/aligned.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <new>

namespace lapwing::core {

AlignedArray::AlignedArray(std::size_t size) : size_(size) {
  constexpr std::size_t cache_line = 64;
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  const std::size_t bytes = (size + slack) * sizeof(double);
  const std::size_t alignment = bytes < huge_page ? cache_line : huge_page;
  const std::size_t rounded = (bytes / alignment + 1) * alignment;
  data_.reset(static_cast<double*>(std::aligned_alloc(alignment, rounded)));
  if (!data_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // Elimination jumps about a factor. Huge pages spare it most page faults and misses of the address cache.
  if (alignment == huge_page) madvise(data_.get(), rounded, MADV_HUGEPAGE);
#endif
  std::fill_n(data_.get() + size, slack, 0);
}

void AlignedArray::Release::operator()(double* data) const { std::free(data); }  // NOLINT(*-no-malloc)

}  // namespace lapwing::core
