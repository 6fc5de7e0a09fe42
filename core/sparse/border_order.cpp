#include <algorithm>
#include <numeric>

#include "core/problem.hpp"
#include "core/sparse/bordered.hpp"
#include "core/sparse/ordering.hpp"

// A multiplier's pivot is negative once all that it constrains has gone. A pin's is positive if releasing it frees no
// direction without energy among the rows that have gone. Each row gets a *step*: the row of the field that it follows.

namespace lapwing::core {
namespace {

using Indices = std::vector<Index>;

void time_multipliers(const Bordered& system, Indices& step) {
  for (Index m = 0; m < system.constraints.rows(); ++m) {
    if (!system.goes_early(m)) continue;
    Index last = 0;
    for (const Index row : columns_in(system.constraints, m)) last = std::max(last, step[row]);
    step[system.first_multiplier + m] = last;
  }
}

/// Labels the rows of the field by the connected pieces of Q.
Indices prior_pieces(const Problem& problem, const Bordered& system) {
  Indices piece(system.size);
  std::iota(piece.begin(), piece.end(), 0);
  const auto find = [&](Index row) {
    while (piece[row] != row) row = piece[row] = piece[piece[row]];
    return row;
  };
  for (const Block& block : problem.blocks) {
    const auto rows = std::span(system.row_of).subspan(block.start);
    for (Index i = 0; i < block.size(); ++i) {
      for (const Index j : columns_in(block.pattern, i)) {
        if (j != i) piece[find(rows[i])] = find(rows[j]);
      }
    }
  }
  for (Index row = 0; row < system.size; ++row) piece[row] = find(row);
  return piece;
}

/// A pin may follow its piece of Q and every multiplier on that piece: a direction without energy would then be one
/// of the whole system.
void time_pins(const Problem& problem, const Bordered& system, Indices& step) {
  const Indices piece = prior_pieces(problem, system);
  Indices done(system.size, 0);
  const auto wait_for = [&](Index row, Index when) { done[piece[row]] = std::max(done[piece[row]], when); };
  for (Index row = 0; row < system.first_multiplier; ++row) wait_for(row, step[row]);
  for (Index m = 0; m < system.constraints.rows(); ++m) {
    for (const Index row : columns_in(system.constraints, m)) wait_for(row, step[system.first_multiplier + m]);
  }
  for (Index own = system.first_pin; const Index element : system.pinned)
    step[own++] = done[piece[system.row_of[element]]];
}

}  // namespace

std::vector<Index> elimination_order(const Problem& problem, const Bordered& system) {
  const Index field = system.first_multiplier;
  Indices order = fill_reducing_order(system.lower, field, problem.memo.get(), system.tuning);
  for (Index row = field; row < system.size; ++row) order.push_back(row);
  if (system.constraints.rows() <= system.tuning.few_constraints) return order;

  Indices step(system.size, field);
  for (Index k = 0; k < field; ++k) step[order[k]] = k;
  time_multipliers(system, step);
  time_pins(problem, system, step);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return step[a] < step[b]; });
  return order;
}

}  // namespace lapwing::core
