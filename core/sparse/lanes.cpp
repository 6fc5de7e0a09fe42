#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sparse/lanes.cpp"
#include <hwy/foreach_target.h>

#include "core/sparse/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::core::HWY_NAMESPACE {
namespace {

template <class Array>
void multiply_lanes(const SparseMatrix& a, Array x, Array y) {
  const Index* start = a.start.data();
  const Index* column = a.column.data();
  const double* value = a.value.data();
  for (Index row = 0, rows = a.rows(); row < rows; ++row) {
    auto sum = Array::all(0);
    for (Index e = start[row]; e < start[row + 1]; ++e) sum = plus_product(sum, Array::all(value[e]), x[column[e]]);
    y.set(row, sum);
  }
}

template <class Array>
void multiply_transposed_lanes(const SparseMatrix& a, Array x, Array y) {
  const Index* start = a.start.data();
  const Index* column = a.column.data();
  const double* value = a.value.data();
  for (Index j = 0, columns = a.columns; j < columns; ++j) y.set(j, Array::all(0));
  for (Index row = 0, rows = a.rows(); row < rows; ++row) {
    const auto weight = x[row];
    for (Index e = start[row], end = start[row + 1]; e < end; ++e) {
      y.set(column[e], plus_product(y[column[e]], Array::all(value[e]), weight));
    }
  }
}

void multiply_all(const SparseMatrix& a, const double* x, double* y, int lanes) {
  across_lanes(lanes, [&](auto view) HWY_ATTR { multiply_lanes(a, view(x), view(y)); });
}

void multiply_transposed_all(const SparseMatrix& a, const double* x, double* y, int lanes) {
  across_lanes(lanes, [&](auto view) HWY_ATTR { multiply_transposed_lanes(a, view(x), view(y)); });
}

}  // namespace
}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::core {

void multiply(const SparseMatrix& a, View x, Span y, int lanes) {
  LAPWING_DISPATCH(multiply_all)(a, x.data(), y.data(), lanes);
}

void multiply_transposed(const SparseMatrix& a, View x, Span y, int lanes) {
  LAPWING_DISPATCH(multiply_transposed_all)(a, x.data(), y.data(), lanes);
}

}  // namespace lapwing::core
#endif
