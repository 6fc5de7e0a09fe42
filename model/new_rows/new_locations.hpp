#pragma once

#include "model/new_rows/new_rows.hpp"
#include "model/points/kriging.hpp"

namespace lapwing::model {

/// A matern() term at locations that the fit has not seen. On a mesh it is a fixed sum over the nodes, plus a detail.
/// An exact field is carried there by kriging, innovation included.
class NewLocations {
 public:
  /// For some `rows` of a table. `copy_of_row` has each row's level on the term's other axes, and `start` is where
  /// block() will lie in x. Throws InputError at a row that lies outside the mesh, or absurdly far from the data.
  NewLocations(const Problem& problem, const Term& term, const Table& table, std::span<const Index> rows,
               const std::vector<Index>& copy_of_row, Index start);

  /// Of the innovations; it is empty on a given mesh, which has no details.
  const Block& block() const { return block_; }
  const std::optional<std::string>& warning() const { return warning_; }

  /// The values that it carries; none on a mesh.
  Index carried() const { return kriging_ ? size_ * count(copies_) : 0; }
  /// The one of those that is the field at the k-th of the rows.
  Index carried_to(Index k) const { return copy_of_[k] * size_ + location_of_[k]; }
  /// On a mesh, the field there as weights on x.
  std::vector<Entry> weights_at(Index k) const;

  /// Append a row for each carried value, as NewRows has them. The first of its own is the variable `first`.
  void add_in_turn(Theta theta, Index first, SparseMatrix& carry) const;
  void add_alone(Theta theta, std::span<const Index> values, SparseMatrix& carry, Vector& multiples) const;
  void add_innovations(SparseMatrix& innovations) const;

 private:
  /// Of a row from Kriging, for one copy.
  void add_kriged(const SparseMatrix& kriged, Index row, Index copy, Index first, SparseMatrix& carry) const;

  std::shared_ptr<const PointField> field_;
  Index size_ = 0;
  std::vector<Index> location_of_;
  std::vector<Index> copies_;   // those that the rows have
  std::vector<Index> copy_of_;  // a place among those
  Block block_;
  SparseMatrix to_copies_;  // from the elements that one element of a block becomes
  Index field_start_;
  std::optional<std::string> warning_;
  SparseMatrix on_nodes_;
  std::shared_ptr<const Kriging> kriging_;
};

/// Adds what some exact fields carry after whatever else is carried. NewRows::carried counts them already.
void carry_to_locations(std::vector<NewLocations> fields, const Problem& fitted, NewRows& added);

}  // namespace lapwing::model
