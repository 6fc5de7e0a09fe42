// What lets one kernel serve 1 and `wide` lanes. It is compiled once for each Highway target, hence the guard.
#if defined(LAPWING_SPARSE_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LAPWING_SPARSE_VECTORS_INL
#undef LAPWING_SPARSE_VECTORS_INL
#else
#define LAPWING_SPARSE_VECTORS_INL
#endif

#include <hwy/highway.h>

#include <cmath>
#include <cstddef>

#include "core/sparse/aligned.hpp"
#include "core/sparse/lanes.hpp"

/// For a loop of fixed length over values that must stay in registers.
#define LAPWING_UNROLL _Pragma("GCC unroll 24")

HWY_BEFORE_NAMESPACE();
namespace lapwing::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Only the kernels for one large matrix are compiled for AVX-512.
using Tag = hn::CappedTag<double, HWY_TARGET == HWY_AVX3 ? 8 : wide>;
using Pack = hn::Vec<Tag>;
inline constexpr int pack_size = hn::MaxLanes(Tag());

/// sum + ab
HWY_INLINE double plus_product(double sum, double a, double b) { return sum + a * b; }
HWY_INLINE Pack plus_product(Pack sum, Pack a, Pack b) { return hn::MulAdd(a, b, sum); }
/// sum − ab
HWY_INLINE double minus_product(double sum, double a, double b) { return sum - a * b; }
HWY_INLINE Pack minus_product(Pack sum, Pack a, Pack b) { return hn::NegMulAdd(a, b, sum); }
HWY_INLINE double root(double x) { return std::sqrt(x); }
HWY_INLINE Pack root(Pack x) { return hn::Sqrt(x); }
/// The lanes that are not positive and finite.
HWY_INLINE LaneSet not_positive(double x) { return x > 0 && x < infinity ? 0 : 1; }
HWY_INLINE LaneSet not_positive(Pack x) {
  std::uint64_t bits = 0;
  const auto good = hn::And(x > hn::Zero(Tag()), x < hn::Set(Tag(), infinity));
  hn::StoreMaskBits(Tag(), hn::Not(good), reinterpret_cast<std::uint8_t*>(&bits));
  return static_cast<LaneSet>(bits);
}

/// An array of one lane.
struct Single {
  using Value = double;
  double* data;

  static HWY_INLINE Value all(double x) { return x; }
  HWY_INLINE Value operator[](std::ptrdiff_t i) const { return data[i]; }
  HWY_INLINE void set(std::ptrdiff_t i, Value x) const { data[i] = x; }
  HWY_INLINE Single operator+(std::ptrdiff_t i) const { return {data + i}; }
};

/// As many lanes of an interleaved array as fit in a register.
struct Interleaved {
  using Value = Pack;
  double* data;

  static HWY_INLINE Value all(double x) { return hn::Set(Tag(), x); }
  HWY_INLINE Value operator[](std::ptrdiff_t i) const { return hn::LoadU(Tag(), data + i * wide); }
  HWY_INLINE void set(std::ptrdiff_t i, Value x) const { hn::StoreU(x, Tag(), data + i * wide); }
  HWY_INLINE Interleaved operator+(std::ptrdiff_t i) const { return {data + i * wide}; }
};

/// An array of one lane, as if every lane held it.
struct Repeated {
  using Value = Pack;
  const double* data;

  HWY_INLINE Value operator[](std::ptrdiff_t i) const { return hn::Set(Tag(), data[i]); }
  HWY_INLINE Repeated operator+(std::ptrdiff_t i) const { return {data + i}; }
};

/// Views arrays from lane `first` on.
template <class Array>
struct LaneView {
  int first = 0;
  HWY_INLINE Array operator()(double* data) const { return {data + first}; }
  HWY_INLINE Array operator()(const AlignedArray& array) const { return {array.data() + first}; }
  HWY_INLINE const Array operator()(const double* data) const {  // NOLINT(*-const-return-type)
    return {const_cast<double*>(data) + first};                  // NOLINT(*-const-cast): only read
  }
};

/// Fill-in decays with distance on the map, often into subnormal numbers, which some processors take a hundred cycles
/// over. While this lives they are rounded to zero.
class FlushSubnormals {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
 public:
  FlushSubnormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
  unsigned saved_;
#endif
};

/// Calls kernel(view) until all lanes are done: once, unless registers are narrower than `wide`.
template <class Kernel>
HWY_INLINE void across_lanes(int lanes, const Kernel& kernel) {
  if (lanes == 1) return kernel(LaneView<Single>{});
  for (int first = 0; first < wide; first += pack_size) kernel(LaneView<Interleaved>{first});
}

}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
