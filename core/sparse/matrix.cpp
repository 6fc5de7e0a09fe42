#include "core/sparse/matrix.hpp"

#include <numeric>

namespace lapwing::core {
namespace {

/// A stable counting sort of entries into rows. `each(visit)` must call visit(row, column, value) for every entry.
template <class Each>
SparseMatrix bucketed(Index rows, Index columns, const Each& each) {
  SparseMatrix matrix{.columns = columns, .start = std::vector<Index>(rows + 1)};
  each([&](Index row, Index, double) { ++matrix.start[row + 1]; });
  std::partial_sum(matrix.start.begin(), matrix.start.end(), matrix.start.begin());
  matrix.column.resize(matrix.start.back());
  matrix.value.resize(matrix.start.back());
  std::vector<Index> next = matrix.start;
  each([&](Index row, Index column, double value) {
    matrix.column[next[row]] = column;
    matrix.value[next[row]++] = value;
  });
  return matrix;
}

}  // namespace

SparseMatrix SparseMatrix::from_entries(Index rows, Index columns, std::span<const Entry> entries) {
  // Bucketing by column and then transposing leaves each row in order.
  const SparseMatrix sorted = bucketed(columns, rows,
                                       [&](const auto& visit) {  // NOLINT(*-suspicious-call-argument)
                                         for (const Entry& entry : entries) visit(entry.column, entry.row, entry.value);
                                       })
                                  .transposed();
  SparseMatrix matrix{.columns = columns};
  matrix.column.reserve(entries.size());
  matrix.value.reserve(entries.size());
  for (Index row = 0; row < rows; ++row) {
    for (Index e = sorted.start[row]; e < sorted.start[row + 1]; ++e) {
      if (e > sorted.start[row] && sorted.column[e] == sorted.column[e - 1]) {
        matrix.value.back() += sorted.value[e];
      } else {
        matrix.add(sorted.column[e], sorted.value[e]);
      }
    }
    matrix.end_row();
  }
  return matrix;
}

SparseMatrix SparseMatrix::identity(Index size) {
  SparseMatrix matrix{.columns = size};
  for (Index i = 0; i < size; ++i) {
    matrix.add(i, 1);
    matrix.end_row();
  }
  return matrix;
}

SparseMatrix SparseMatrix::transposed() const {
  return bucketed(columns, rows(), [&](const auto& visit) {
    for (Index row = 0; row < rows(); ++row) {
      for (Index e = start[row]; e < start[row + 1]; ++e) visit(column[e], row, value[e]);
    }
  });
}

}  // namespace lapwing::core
