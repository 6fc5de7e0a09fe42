#include "core/sparse/aligned.hpp"

#include <algorithm>
#include <new>

#include "os/os.hpp"

namespace lapwing::core {

AlignedArray::AlignedArray(std::size_t size) : size_(size) {
  data_.reset(static_cast<double*>(os::allocate_aligned((size + slack) * sizeof(double))));
  if (!data_) throw std::bad_alloc();
  std::fill_n(data_.get() + size, slack, 0);
}

void AlignedArray::Release::operator()(double* data) const { os::free_aligned(data); }

}  // namespace lapwing::core
