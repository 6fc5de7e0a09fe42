#pragma once

#include <cmath>

#include "lapwing/lapwing.hpp"

namespace lapwing::testing {

using Numbers = std::vector<double>;
using Texts = std::vector<std::string>;

/// Counts on a 3 by 4 lattice, in an order that is not the graph's. The last response is missing.
inline Table lattice_counts() {
  return Table({{"id", Numbers{7, 2, 12, 4, 5, 6, 1, 8, 9, 10, 11, 3}},
                {"y", Numbers{14, 3, 31, 9, 6, 0, 4, 22, 11, 12, 25, NAN}},
                {"e", Numbers{11, 6, 15, 10, 9, 2, 8, 14, 12, 10, 16, 7}},
                {"x", Numbers{0.3, -1, 1.2, 0.1, -0.4, -0.6, -1.1, 0.9, 0.2, 0, 0.5, -0.2}}});
}

inline Model lattice_model(ModelOptions options = {}) {
  return {"y ~ x + offset(log(e)) + leroux(id)", lattice_counts(), Graph::lattice(3, 4), std::move(options)};
}

/// Whether the names, the kinds and the text of all columns are the same, and their numbers to a relative tolerance.
inline bool same_tables(const Table& left, const Table& right, double tolerance = 0) {
  if (left.rows() != right.rows() || left.columns().size() != right.columns().size()) return false;
  for (std::size_t k = 0; k < left.columns().size(); ++k) {
    const Column& a = left.columns()[k];
    const Column& b = right.columns()[k];
    if (a.name() != b.name() || a.has_text() != b.has_text() || a.is_numeric() != b.is_numeric()) return false;
    for (std::size_t row = 0; row < a.size(); ++row) {
      const bool close = !a.has_text() && std::abs(a.numbers()[row] / b.numbers()[row] - 1) <= tolerance;
      if (!close && a.text(row) != b.text(row)) return false;
    }
  }
  return true;
}

}  // namespace lapwing::testing
