#pragma once

#include <memory>

#include "core/sparse/lanes.hpp"
#include "core/sparse/tuning.hpp"

namespace lapwing::core {

class Memo;

/// The ordering and elimination schedule of one symmetric pattern. It is immutable, and shared between factors.
class Analysis {
 public:
  /// The last `border` rows may be dense; they are eliminated as if last and in order, and the first `multipliers` of
  /// them have negative pivots. `memo` may hold the ordering of an earlier pattern like this one.
  explicit Analysis(const SparseMatrix& lower, Index border = 0, Index multipliers = 0, Memo* memo = nullptr);
  /// Eliminates the rows in a given order, or an equivalent one. The rows in `multipliers` have negative pivots.
  Analysis(const SparseMatrix& lower, std::span<const Index> order, std::span<const Index> multipliers, Memo* memo);

  Index size() const;
  /// The length, for each lane, of Factor::values() and Factor::inverse().
  Index slots() const;
  /// Where entry (i, j), in either order, lies in those arrays; -1 if it is not in the filled pattern.
  Index slot(Index i, Index j) const;
  /// The slot of each entry of `lower`.
  const std::vector<Index>& entry_slots() const;
  /// The rows in the order of their elimination, in which near rows are mostly near each other.
  const std::vector<Index>& order() const;
  /// The lane count that gets through many matrices soonest: `wide`, or 1 for a large one.
  int best_lanes(const SparseTuning& tuning = {}) const;
  /// Floating-point operations in one factorisation of one lane.
  double flops() const;

  struct Schedule;
  const Schedule& schedule() const { return *schedule_; }

 private:
  std::shared_ptr<const Schedule> schedule_;
};

/// LDLᵀ factors of 1 or `wide` matrices, and their selected inverses. It allocates nothing after its first use.
class Factor {
 public:
  Factor(Analysis analysis, int lanes, const SparseTuning& tuning = {});
  Factor(Factor&& other) noexcept;
  Factor& operator=(Factor&& other) noexcept;
  ~Factor();

  int lanes() const;
  /// The matrices, by slot, to be filled wholly (zeros for fill-in) before each factor(), which overwrites them.
  Span values();
  /// Returns the lanes in which a pivot had the wrong sign. Their results mean nothing; the others are unharmed.
  LaneSet factor();
  /// The same for matrices given entry by entry of the pattern.
  LaneSet factor(View entries);
  /// log |det|.
  double log_determinant(int lane) const;
  /// x ← M⁻¹x, in the caller's order of rows.
  void solve(Span x);
  /// Computes the entries of M⁻¹ on the filled pattern. The factors stay valid.
  void invert();
  View inverse() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace lapwing::core
