#define LAPWING_AVX512
#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sparse/eliminate_blocked.cpp"
#include <hwy/foreach_target.h>

#include "core/sparse/tile-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::core::HWY_NAMESPACE {
namespace {

/// Rows whose packed copy stays in the second-level cache while every column passes over them.
constexpr Index cached_rows = 32 * 12;

/// A supernode's columns, copied so that each run of `tile_length` rows is contiguous (Goto and van de Geijn 2008).
struct Packed {
  double* data;
  std::ptrdiff_t width;

  /// Its columns, as rows, from the row at `place` on.
  HWY_INLINE Strided at(Index place) const {
    return {data + place / tile_length * tile_length * width + place % tile_length, tile_length};
  }
};

class BlockedElimination {
 public:
  BlockedElimination(const FactorArrays& factor, const Supernode& node)
      : front_(*factor.schedule, node),
        values_{factor.values.data()},
        reciprocals_(factor.reciprocals.data() + node.first),
        scaled_{factor.scratch.data(), round_up(node.width, tile_lines)},
        unit_{scaled_.data + scaled_.width * round_up(node.height, tile_length), scaled_.width} {}

  void run() const {
    for (Index top = 0; top < front_.height; top += tile_length) {
      pack(top);
      for (Index k = 0; k < std::min(front_.width, top + tile_length); k += tile_lines) finish(top, k);
      unpack(top);
    }
    for (Index chunk = front_.width / tile_length * tile_length; chunk < front_.height; chunk += cached_rows) {
      const Index end = std::min(chunk + cached_rows, front_.height);
      for (Index c = front_.width / tile_lines * tile_lines; c < end; c += tile_lines)
        update(c, std::max(chunk, c), end);
    }
  }

 private:
  double* column(Index k) const { return values_.data + front_.base[front_.first + k]; }

  /// Rows above the diagonal or below the last hold whatever lies beside the column. They never reach a true row.
  void pack(Index top) const {
    const Strided tile = scaled_.at(top);
    for (Index k = 0; k < front_.width; ++k) copy_line(column(k) + top, &tile(k, 0));
  }

  void unpack(Index top) const {
    const Strided tile = scaled_.at(top);
    const Index end = std::min(top + tile_length, front_.height);
    for (Index k = 1; k < std::min(front_.width, end); ++k) {
      double* to = column(k) + top;
      const Pack low = hn::Set(Tag(), k - top);
      const Pack high = hn::Set(Tag(), end - top);
      LAPWING_UNROLL
      for (int i = 0; i < tile_length; i += pack_size) {
        const Pack row = hn::Iota(Tag(), 0) + hn::Set(Tag(), i);
        store(hn::IfThenElse(hn::AndNot(row < low, row < high), load(&tile(k, i)), load(to + i)), to + i);
      }
    }
  }

  static HWY_INLINE void copy_line(const double* from, double* to) {
    LAPWING_UNROLL
    for (int i = 0; i < tile_length; i += pack_size) store(load(from + i), to + i);
  }

  /// Left-looking: completes a tile of LD and of L from the columns before `first`, and then from each other.
  void finish(Index top, Index first) const {
    const Strided scaled = scaled_.at(top);
    const Strided unit = unit_.at(top);
    const Strided pivot_rows = unit_.at(first).transposed();
    Tile<> tile;
    tile.add_product(pivot_rows, scaled, first);
    LAPWING_UNROLL
    for (int line = 0; line < tile_lines; ++line) {
      const Index k = first + line;
      if (k >= front_.width) break;
      LAPWING_UNROLL
      for (int p = 0; p < tile_packs; ++p) {
        Pack entries = load(&scaled(k, p * pack_size)) - tile.sum[line][p];
        LAPWING_UNROLL
        for (int j = 0; j < line; ++j) {
          entries = minus_product(entries, tile.sum[j][p], hn::Set(Tag(), pivot_rows(line, first + j)));
        }
        store(tile.sum[line][p] = entries, &scaled(k, p * pack_size));
      }
      if (k >= top) reciprocals_[k] = 1 / scaled(k, k - top);
      LAPWING_UNROLL
      for (int p = 0; p < tile_packs; ++p) {
        store(tile.sum[line][p] * hn::Set(Tag(), reciprocals_[k]), &unit(k, p * pack_size));
      }
    }
  }

  /// Subtracts the rows of LDLᵀ from place `begin` to `end` from the columns of the rows at places `first` on.
  void update(Index first, Index begin, Index end) const {
    alignas(64) double sums[tile_lines][cached_rows];
    const Index origin = begin / tile_length * tile_length;
    for (Index top = origin; top < end; top += tile_length) {
      Tile<> tile;
      tile.add_product(unit_.at(first).transposed(), scaled_.at(top), front_.width);
      LAPWING_UNROLL
      for (int k = 0; k < tile_lines * tile_packs; ++k) {
        store(tile.sum[k / tile_packs][k % tile_packs],
              &sums[k / tile_packs][top - origin + k % tile_packs * pack_size]);
      }
    }
    for (Index c = std::max(first, front_.width); c < std::min(first + tile_lines, front_.height); ++c) {
      const Index top = std::max(begin, c);
      subtract(&sums[c - first][top - origin], front_.column(values_, c), top, end);
    }
  }

  static HWY_INLINE void subtract(const double* sums, MappedColumn<Single> target, std::ptrdiff_t i, Index end) {
    for (; i + pack_size <= end; i += pack_size, sums += pack_size) {
      if (target.is_run(i, pack_size)) {
        double* run = target.column.data + target.places[i];
        store(load(run) - load(sums), run);
      } else {
        LAPWING_UNROLL
        for (int k = 0; k < pack_size; ++k) target.set(i + k, target[i + k] - sums[k]);
      }
    }
    for (; i < end; ++i) target.set(i, target[i] - *sums++);
  }

  Front front_;
  Single values_;
  double* reciprocals_;
  Packed scaled_;  ///< LD
  Packed unit_;    ///< L
};

void eliminate_supernode(const FactorArrays& factor, const Supernode& node) { BlockedElimination(factor, node).run(); }

}  // namespace
}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::core {

void eliminate_blocked(const FactorArrays& factor, const Supernode& node) {
  LAPWING_DISPATCH(eliminate_supernode)(factor, node);
}

}  // namespace lapwing::core
#endif
