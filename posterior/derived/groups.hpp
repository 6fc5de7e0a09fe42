#pragma once

#include "formula/levels.hpp"
#include "posterior/derived/conditions.hpp"

namespace lapwing::posterior {

/// The rows of each group.
using Members = std::vector<std::vector<core::Index>>;

/// The levels of a column, with times and ages in their own order. `positions` is empty unless they have one. Throws
/// InputError at a missing cell.
formula::Levels ordered_levels(const Table& data, const std::string& column);

/// The combinations of some columns that occur, in order.
class Groups {
 public:
  /// The data must outlive it.
  Groups(const Table& data, std::vector<std::string> by);

  core::Index size() const { return core::count(first_rows_); }
  /// A row for each group, and a column for each of `by`.
  Table labels() const;
  /// Those of `by` whose levels have an order, as years do.
  std::vector<std::string> ordered_columns() const;
  /// For messages: " where `id` is 3 and `sex` is male".
  std::string where(core::Index group, const Conditions& conditions) const;
  /// The rows that meet the conditions, and have the group's values of the other columns. Throws InputError if a group
  /// has none.
  Members members(const Conditions& conditions) const;

 private:
  std::vector<core::Index> key_of(core::Index row, const Conditions& conditions) const;

  const Table& data_;
  std::vector<std::string> by_;
  std::vector<formula::Levels> levels_;
  std::vector<std::size_t> first_rows_;
};

}  // namespace lapwing::posterior
