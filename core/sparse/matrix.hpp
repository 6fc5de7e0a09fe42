#pragma once

#include "core/types.hpp"

namespace lapwing::core {

struct Entry {
  Index row = 0;
  Index column = 0;
  double value = 0;
};

/// Compressed rows, with increasing columns in each. A symmetric matrix keeps its lower triangle and whole diagonal,
/// so the diagonal entry is the last of its row.
struct SparseMatrix {
  Index columns = 0;
  std::vector<Index> start = {0};  ///< Row i is entries start[i] to start[i + 1].
  std::vector<Index> column;
  Vector value;

  /// Repeated entries are summed. Zeros stay in the pattern.
  static SparseMatrix from_entries(Index rows, Index columns, std::span<const Entry> entries);
  static SparseMatrix identity(Index size);

  Index rows() const { return count(start) - 1; }
  Index entries() const { return count(column); }
  /// Appends to the row being built; end_row() closes it.
  void add(Index at, double weight) {
    column.push_back(at);
    value.push_back(weight);
  }
  void end_row() { start.push_back(entries()); }

  double row_times(Index row, View x) const {
    double sum = 0;
    for (Index e = start[row]; e < start[row + 1]; ++e) sum += value[e] * x[column[e]];
    return sum;
  }
  SparseMatrix transposed() const;
};

inline std::span<const Index> columns_in(const SparseMatrix& matrix, Index row) {
  return std::span(matrix.column).subspan(matrix.start[row], matrix.start[row + 1] - matrix.start[row]);
}

}  // namespace lapwing::core
