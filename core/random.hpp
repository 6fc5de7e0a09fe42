#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "core/types.hpp"

namespace lapwing::core {

/// A stream of random numbers (xoshiro256++, Blackman and Vigna 2021). Give each chain or replicate its own `stream`.
/// The distributions are Boost's, whose output, unlike the standard library's, is the same on every platform.
class Random {
 public:
  using result_type = std::uint64_t;
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0);

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }
  result_type operator()() {
    auto& [a, b, c, d] = state_;
    const result_type result = std::rotl(a + d, 23) + a;
    const result_type shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return result;
  }

  /// Strictly between 0 and 1.
  double uniform() { return (static_cast<double>((*this)() >> 12U) + 0.5) * 0x1p-52; }
  /// From 0 up to, but not including, `size`.
  Index below(Index size) { return static_cast<Index>(uniform() * size); }
  double normal();
  void normals(Span out);
  /// With rate 1.
  double gamma(double shape);
  double poisson(double mean);
  double binomial(double trials, double probability);

 private:
  std::array<result_type, 4> state_{};
};

}  // namespace lapwing::core
