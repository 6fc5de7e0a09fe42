#pragma once

#include <cstddef>
#include <memory>

#include "core/types.hpp"

namespace lapwing::core {

/// Uninitialised numbers that start on a cache line, so that no vector of lanes straddles two. A kernel may
/// run over their end by `slack` numbers.
class AlignedArray {
 public:
  static constexpr std::size_t slack = 32;

  AlignedArray() = default;
  explicit AlignedArray(std::size_t size);
  AlignedArray(Index size, int lanes) : AlignedArray(static_cast<std::size_t>(size) * lanes) {}

  double* data() const { return data_.get(); }
  Span span() const { return {data_.get(), size_}; }
  bool empty() const { return size_ == 0; }
  double& operator[](std::size_t i) const { return data_.get()[i]; }

 private:
  struct Release {
    void operator()(double* data) const;
  };
  std::unique_ptr<double, Release> data_;
  std::size_t size_ = 0;
};

}  // namespace lapwing::core
