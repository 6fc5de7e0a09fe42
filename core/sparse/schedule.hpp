#pragma once

#include "core/sparse/factor.hpp"

namespace lapwing::core {

/// Adjacent columns of the factor that share their rows. Its `height` rows begin with its own `width` columns, and a
/// row's index among them is its *place*.
struct Supernode {
  Index first = 0;
  Index width = 0;
  Index height = 0;
  Index start = 0;  ///< Of its run of Schedule::rows and Schedule::maps.
};

/// Rows and columns here are numbered in the order of elimination. Each column is stored from its diagonal down.
struct Analysis::Schedule {
  /// Wider runs of columns are split, so that a block of the factor stays in cache.
  static constexpr Index widest = 96;

  std::vector<Index> order;     ///< The caller's row at each position.
  std::vector<Index> position;  ///< Its inverse.
  std::vector<Supernode> supernodes;
  std::vector<Index> supernode_of;
  std::vector<Index> rows;
  /// Column j holds the row at place p of its supernode in slot base[j] + p.
  std::vector<Index> base;
  /// The entry between a supernode's rows at places c ≤ i is in slot base[rows[start + c]] + places[maps[start + c] +
  /// i].
  std::vector<Index> maps;
  std::vector<Index> places;

  Vector signs;                    ///< That each pivot must have.
  std::vector<Index> multipliers;  ///< The rows with negative pivots, in increasing order.
  SparseMatrix multiplier_rows;    ///< The pattern of those rows of L, without the diagonal.
  std::vector<Index> multiplier_slots;

  std::vector<Index> entry_slots;
  Index slots = 0;
  Index tallest = 0;
  double flops = 0;

  Index size() const { return count(order); }
  /// Of the entry in row i ≥ j of column j, or -1.
  Index slot(Index i, Index j) const;
};

/// The symbolic factorisation. It may rearrange `order`, but only in ways that leave the factor's entries the same.
Analysis::Schedule make_schedule(const SparseMatrix& lower, std::span<const Index> order,
                                 std::span<const Index> multipliers);

}  // namespace lapwing::core
