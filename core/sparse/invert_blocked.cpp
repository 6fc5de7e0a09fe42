#define LAPWING_AVX512
#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sparse/invert_blocked.cpp"
#include <hwy/foreach_target.h>

#include "core/sparse/tile-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::core::HWY_NAMESPACE {
namespace {

template <int packs, bool adds>
HWY_INLINE void multiply_strip(Strided left, Strided right, Strided result, Index rows, Index depth) {
  for (Index top = 0; top < rows; top += tile_lines) {
    Tile<packs> tile;
    tile.add_product(left.from(top, 0), right, depth);
    LAPWING_UNROLL
    for (int k = 0; k < tile_lines * packs; ++k) {
      double* to = &result(top + k / packs, 0) + k % packs * pack_size;
      store(adds ? load(to) + tile.sum[k / packs][k % packs] : tile.sum[k / packs][k % packs], to);
    }
  }
}

/// result (+)= left · right. `rows` and `columns` are multiples of `tile_lines`.
template <bool adds = true>
HWY_NOINLINE void multiply_dense(Strided left, Strided right, Strided result, Index rows, Index depth, Index columns) {
  Index j = 0;
  for (; j + tile_length <= columns; j += tile_length) {
    multiply_strip<tile_packs, adds>(left, right.from(0, j), result.from(0, j), rows, depth);
  }
  if constexpr (tile_length > 4) {
    if (columns - j == 2 * pack_size) multiply_strip<2, adds>(left, right.from(0, j), result.from(0, j), rows, depth);
    if (columns - j == pack_size) multiply_strip<1, adds>(left, right.from(0, j), result.from(0, j), rows, depth);
  }
}

/// The recurrence for Z = M⁻¹ by strips of columns K, each with the rows R after it: with N = (LD)_KK⁻¹ and
/// Y = −(LD)_RK N, it is Z_RK = Z_RR Y and Z_KK = NᵀDN + Z_RKᵀ Y (Lin and others 2011).
///
/// The supernode is copied by rows, with zeros that pad its own and its other rows to multiples of `tile_lines`.
class BlockedInversion {
 public:
  BlockedInversion(const FactorArrays& factor, const Supernode& node, double* inverse)
      : front_(*factor.schedule, node),
        values_{factor.values.data()},
        inverse_{inverse},
        reciprocals_(factor.reciprocals.data() + node.first),
        width_(round_up(node.width, tile_lines)),
        height_(width_ + round_up(node.height - node.width, tile_lines)),
        block_{factor.scratch.data(), gathered_side},
        slopes_{&block_(gathered_side, 0), width_},
        result_{&slopes_(height_, 0), width_} {}

  void run() const {
    std::fill_n(slopes_.data, 2 * static_cast<std::size_t>(height_) * width_, 0);
    each_entry(values_, [&](double entry, Index row, Index k) { slopes_(row, k) = entry; });
    for (Index first = 0; first < width_; first += tile_length) divide(first, std::min(tile_length, width_ - first));
    for (Index left = width_; left < height_; left += gathered_side) {
      for (Index top = left; top < height_; top += gathered_side) add_known_block(top, left);
    }
    for (Index first = (width_ - 1) / tile_length * tile_length; first >= 0; first -= tile_length) {
      finish(first, std::min(tile_length, width_ - first));
    }
    each_entry(inverse_, [&](double& entry, Index row, Index k) { entry = result_(row, k); });
  }

 private:
  Index padding() const { return width_ - front_.width; }

  template <class Visit>
  HWY_INLINE void each_entry(Single array, const Visit& visit) const {
    const auto visit_rows = [&](Index k, Index begin, Index end, Index shift) {
      double* column = array.data + front_.base[front_.first + k];
      for (Index i = begin; i < end; ++i) visit(column[i], i + shift, k);
    };
    for (Index k = 0; k < front_.width; ++k) visit_rows(k, k, front_.width, 0);
    for (Index top = front_.width; top < front_.height; top += gathered_side) {
      const Index end = std::min(top + gathered_side, front_.height);
      for (Index k = 0; k < front_.width; ++k) visit_rows(k, top, end, padding());
    }
  }

  /// Turns a strip of LD into Y, and starts Z_KK.
  void divide(Index first, Index length) const {
    const Strided triangle = slopes_.from(first, first);
    double storage[2][tile_length * tile_length];
    const Strided negated{storage[0], tile_length};  // −N
    const Strided scaled{storage[1], tile_length};   // −DN
    for (Index i = 0; i < length; ++i) {
      const Pack reciprocal = hn::Set(Tag(), first + i < front_.width ? reciprocals_[first + i] : 0);
      for (Index j = 0; j < length; j += pack_size) {
        Pack sum = hn::IfThenElseZero(hn::Iota(Tag(), j) == hn::Set(Tag(), i), hn::Set(Tag(), -1));
        for (Index k = j; k < i; ++k) sum = minus_product(sum, hn::Set(Tag(), triangle(i, k)), load(&negated(k, j)));
        store(sum, &scaled(i, j));
        store(sum * reciprocal, &negated(i, j));
      }
    }
    multiply_dense(negated.transposed(), scaled, result_.from(first, first), length, length, length);
    const Strided below = slopes_.from(first + length, first);
    multiply_dense<false>(below, negated, below, height_ - first - length, length, length);
  }

  /// Adds a square block of the inverse that later supernodes hold, and its mirror image, times Y.
  void add_known_block(Index top, Index left) const {
    const Index rows = std::min(gathered_side, height_ - top);
    const Index columns = std::min(gathered_side, height_ - left);
    const Index first = top - padding();
    const Index known = std::min(rows, front_.height - first);
    for (Index j = 0; j < columns; ++j) {
      const Index c = left - padding() + j;
      double* line = &block_(j, 0);
      Index i = top == left ? j : 0;
      for (Index k = c < front_.height ? rows - tile_lines : 0; k < rows; k += pack_size)
        store(hn::Zero(Tag()), line + k);
      if (c < front_.height) {
        const auto source = front_.column(inverse_, c);
        for (; i + pack_size <= known; i += pack_size) gather_pack(source, first + i, line + i);
        for (; i < known; ++i) line[i] = source[first + i];
      }
      for (i = 0; top == left && i < j; ++i) line[i] = block_(i, j);
    }
    multiply_dense(block_, slopes_.from(top, 0), result_.from(left, 0), columns, rows, width_);
    if (top == left) return;
    multiply_dense(block_.transposed(), slopes_.from(left, 0), result_.from(top, 0), rows, columns, width_);
  }

  static HWY_INLINE void gather_pack(MappedColumn<Single> source, Index place, double* to) {
    if (source.is_run(place, pack_size)) return store(load(source.column.data + source.places[place]), to);
    LAPWING_UNROLL
    for (int k = 0; k < pack_size; ++k) to[k] = source[place + k];
  }

  /// Adds the terms from the supernode's later strips, whose square of Z is kept whole.
  void finish(Index first, Index length) const {
    const Index next = first + length;
    const Strided slopes = slopes_.from(0, first);
    const Strided strip = result_.from(0, first);
    const auto add_rows_of = [&](Index begin, Index end) {
      for (Index top = next; top < height_; top += gathered_side) {
        multiply_dense(result_.from(top, begin).transposed(), slopes.from(top, 0), strip.from(begin, 0), end - begin,
                       std::min(gathered_side, height_ - top), length);
      }
    };
    if (next < width_) {
      multiply_dense(result_.from(width_, next), slopes.from(next, 0), strip.from(width_, 0), height_ - width_,
                     width_ - next, length);
      add_rows_of(next, width_);
    }
    add_rows_of(first, next);
    for (Index i = first; i < width_; ++i) {
      for (Index k = first; k < std::min(i, next); ++k) result_(k, i) = result_(i, k);
    }
  }

  Front front_;
  Single values_;
  Single inverse_;
  const double* reciprocals_;
  Index width_;
  Index height_;
  Strided block_;
  Strided slopes_;  ///< LD, and then Y.
  Strided result_;
};

void invert_supernode(const FactorArrays& factor, const Supernode& node, double* inverse) {
  BlockedInversion(factor, node, inverse).run();
}

}  // namespace
}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::core {

void invert_blocked(const FactorArrays& factor, const Supernode& node, double* inverse) {
  LAPWING_DISPATCH(invert_supernode)(factor, node, inverse);
}

}  // namespace lapwing::core
#endif
