// The dense product at the heart of the kernels for one large matrix, whose vectors run along rows, not across lanes.
#if defined(LAPWING_SPARSE_TILE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LAPWING_SPARSE_TILE_INL
#undef LAPWING_SPARSE_TILE_INL
#else
#define LAPWING_SPARSE_TILE_INL
#endif

#include "core/sparse/panel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::core::HWY_NAMESPACE {

/// Twelve sums, three operands and a broadcast fill AVX2's sixteen registers. AVX-512 has room for twice the lines.
inline constexpr int tile_packs = pack_size >= 4 ? 3 : 4 / pack_size;
inline constexpr Index tile_length = tile_packs * pack_size;
inline constexpr Index tile_lines = pack_size == 8 ? 8 : 4;

constexpr Index round_up(Index size, Index multiple) { return (size + multiple - 1) / multiple * multiple; }

HWY_INLINE Pack load(const double* from) { return hn::LoadU(Tag(), from); }
HWY_INLINE void store(Pack x, double* to) { hn::StoreU(x, Tag(), to); }

/// A dense matrix by its strides.
struct Strided {
  double* data;
  std::ptrdiff_t down;
  std::ptrdiff_t across = 1;

  HWY_INLINE double& operator()(std::ptrdiff_t i, std::ptrdiff_t j) const { return data[i * down + j * across]; }
  HWY_INLINE Strided from(std::ptrdiff_t i, std::ptrdiff_t j) const { return {&(*this)(i, j), down, across}; }
  HWY_INLINE Strided transposed() const { return {data, across, down}; }
};

/// `tile_lines` lines of sums, held in registers.
template <int packs = tile_packs>
struct Tile {
  Pack sum[tile_lines][packs];

  HWY_INLINE Tile() {
    LAPWING_UNROLL
    for (int k = 0; k < tile_lines * packs; ++k) sum[k / packs][k % packs] = hn::Zero(Tag());
  }

  /// Adds left · right, of inner size `depth`. The rows of `right` must be contiguous.
  HWY_INLINE void add_product(Strided left, Strided right, Index depth) {
    for (std::ptrdiff_t k = 0; k < depth; ++k) {
      Pack row[packs];
      LAPWING_UNROLL
      for (int p = 0; p < packs; ++p) row[p] = load(&right(k, 0) + p * pack_size);
      LAPWING_UNROLL
      for (int line = 0; line < tile_lines; ++line) {
        const Pack weight = hn::Set(Tag(), left(line, k));
        LAPWING_UNROLL
        for (int p = 0; p < packs; ++p) sum[line][p] = plus_product(sum[line][p], weight, row[p]);
      }
    }
  }
};

}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
