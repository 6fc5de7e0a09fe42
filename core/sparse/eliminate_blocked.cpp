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
      for (Index c = front_.width / tile_lines * tile_lines; c < end; c += tile_lines) {
        for (Index top = std::max(chunk, c / tile_length * tile_length); top < end; top += tile_length) update(top, c);
      }
    }
  }

 private:
  double* column(Index k) const { return values_.data + front_.base[front_.first + k]; }
  bool is_whole(Index top, Index k) const { return k <= top && top + tile_length <= front_.height; }

  void pack(Index top) const {
    const Strided tile = scaled_.at(top);
    for (Index k = 0; k < scaled_.width; ++k) {
      if (k < front_.width && is_whole(top, k)) {
        hwy::CopyBytes<tile_length * sizeof(double)>(column(k) + top, &tile(k, 0));
        continue;
      }
      hwy::ZeroBytes<tile_length * sizeof(double)>(&tile(k, 0));
      if (k >= front_.width) continue;
      for (Index i = std::max(top, k); i < std::min(top + tile_length, front_.height); ++i)
        tile(k, i - top) = column(k)[i];
    }
  }

  void unpack(Index top) const {
    const Strided tile = scaled_.at(top);
    for (Index k = 0; k < front_.width; ++k) {
      if (is_whole(top, k)) {
        hwy::CopyBytes<tile_length * sizeof(double)>(&tile(k, 0), column(k) + top);
        continue;
      }
      for (Index i = std::max(top, k); i < std::min(top + tile_length, front_.height); ++i)
        column(k)[i] = tile(k, i - top);
    }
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

  /// Subtracts a tile of LDLᵀ from the columns of the rows at places `first` on.
  void update(Index top, Index first) const {
    Tile<> tile;
    tile.add_product(unit_.at(first).transposed(), scaled_.at(top), front_.width);
    LAPWING_UNROLL
    for (int line = 0; line < tile_lines; ++line) {
      const Index c = first + line;
      if (c < front_.width || c >= front_.height) continue;
      const auto target = front_.column(values_, c);
      const bool whole = is_whole(top, c);
      if (whole && target.places[top + tile_length - 1] - target.places[top] == tile_length - 1) {
        double* run = target.column.data + target.places[top];
        LAPWING_UNROLL
        for (int p = 0; p < tile_packs; ++p) store(load(run + p * pack_size) - tile.sum[line][p], run + p * pack_size);
        continue;
      }
      double sums[tile_length];
      LAPWING_UNROLL
      for (int p = 0; p < tile_packs; ++p) store(tile.sum[line][p], sums + p * pack_size);
      if (whole) {
        LAPWING_UNROLL
        for (int i = 0; i < tile_length; ++i) target.set(top + i, target[top + i] - sums[i]);
      } else {
        for (Index i = std::max(top, c); i < std::min(top + tile_length, front_.height); ++i) {
          target.set(i, target[i] - sums[i - top]);
        }
      }
    }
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

HWY_EXPORT(eliminate_supernode);

void eliminate_blocked(const FactorArrays& factor, const Supernode& node) {
  HWY_DYNAMIC_DISPATCH(eliminate_supernode)(factor, node);
}

}  // namespace lapwing::core
#endif
