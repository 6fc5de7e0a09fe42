#include "io/formula/sites.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <compare>
#include <numeric>

namespace lapwing::io {
namespace {

using core::SparseMatrix;

/// An integer that sorts as the number does, with every NaN last.
std::int64_t sort_key(double value) {
  if (std::isnan(value)) return std::numeric_limits<std::int64_t>::max();
  const auto size = std::bit_cast<std::int64_t>(std::abs(value));
  return std::signbit(value) ? -size - 1 : size;
}

std::strong_ordering compare_rows(const SparseMatrix& matrix, Index a, Index b) {
  Index i = matrix.start[a];
  Index j = matrix.start[b];
  for (; i < matrix.start[a + 1] && j < matrix.start[b + 1]; ++i, ++j) {
    if (matrix.column[i] != matrix.column[j]) return matrix.column[i] <=> matrix.column[j];
    if (matrix.value[i] != matrix.value[j]) return sort_key(matrix.value[i]) <=> sort_key(matrix.value[j]);
  }
  return (matrix.start[a + 1] - i) <=> (matrix.start[b + 1] - j);
}

}  // namespace

// A counting sort on the run and the first level leaves little for the sorts by comparison.
std::vector<Index> site_order(const Responses& responses, const SparseMatrix& loadings,
                              const SparseMatrix& covariates) {
  const Index rows = loadings.rows();
  const std::size_t levels = loadings.columns + 1;
  const auto bucket_of = [&](Index row) {
    const bool loads = loadings.start[row] < loadings.start[row + 1];
    return static_cast<std::size_t>(responses.run[row]) * levels +
           (loads ? loadings.column[loadings.start[row]] + 1 : 0);
  };
  std::vector<Index> ends(3 * levels + 1);
  for (Index row = 0; row < rows; ++row) ++ends[bucket_of(row) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<Index> order(rows);
  for (Index row = 0; row < rows; ++row) order[ends[bucket_of(row)]++] = row;

  const auto before = [&](Index a, Index b) {
    if (const auto by_level = compare_rows(loadings, a, b); std::is_neq(by_level)) return std::is_lt(by_level);
    for (const Vector* values : {&responses.low, &responses.high, &responses.trials, &responses.offset}) {
      const auto by_value = sort_key((*values)[a]) <=> sort_key((*values)[b]);
      if (std::is_neq(by_value)) return std::is_lt(by_value);
    }
    const auto by_covariates = compare_rows(covariates, a, b);
    return std::is_neq(by_covariates) ? std::is_lt(by_covariates) : a < b;
  };
  Index begin = 0;
  for (const Index end : ends) {
    if (end - begin > 1) std::sort(order.begin() + begin, order.begin() + end, before);
    begin = end;
  }
  return order;
}

void set_sites(const Responses& responses, const std::vector<Index>& order, core::Likelihood& likelihood) {
  for (Vector* values : {&likelihood.y, &likelihood.trials, &likelihood.offset}) values->reserve(order.size());
  for (const Index row : order) {
    const Run run = responses.run[row];
    likelihood.y.push_back(responses.low[row]);
    likelihood.trials.push_back(responses.trials[row]);
    likelihood.offset.push_back(responses.offset[row]);
    if (run == Run::exact) ++likelihood.exact;
    if (run == Run::interval) likelihood.y_high.push_back(responses.high[row]);
  }
  likelihood.observed = likelihood.exact + count(likelihood.y_high);
}

SparseMatrix rows_in_order(const SparseMatrix& matrix, const std::vector<Index>& order) {
  SparseMatrix result{.columns = matrix.columns};
  result.column.reserve(matrix.column.size());
  result.value.reserve(matrix.value.size());
  for (const Index row : order) {
    for (Index e = matrix.start[row]; e < matrix.start[row + 1]; ++e) result.add(matrix.column[e], matrix.value[e]);
    result.end_row();
  }
  return result;
}

}  // namespace lapwing::io
