#include "core/sparse/schedule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "lapwing/error.hpp"

namespace lapwing::core {
namespace {

using Schedule = Analysis::Schedule;
using Indices = std::vector<Index>;

Indices inverse_permutation(std::span<const Index> order) {
  Indices position(order.size());
  for (Index k = 0; k < count(order); ++k) position[order[k]] = k;
  return position;
}

/// The lower triangle with its rows and columns moved to `position`. The entries of a row are in no order.
SparseMatrix permuted_pattern(const SparseMatrix& lower, const Indices& position) {
  const Index size = lower.rows();
  SparseMatrix moved{.columns = size, .start = Indices(size + 1), .column = Indices(lower.entries())};
  const auto each_entry = [&](const auto& visit) {
    for (Index i = 0; i < size; ++i) {
      for (Index e = lower.start[i]; e < lower.start[i + 1]; ++e) {
        const Index other = position[lower.column[e]];
        visit(std::max(position[i], other), std::min(position[i], other));
      }
    }
  };
  each_entry([&](Index row, Index) { ++moved.start[row + 1]; });
  std::partial_sum(moved.start.begin(), moved.start.end(), moved.start.begin());
  Indices next = moved.start;
  each_entry([&](Index row, Index column) { moved.column[next[row]++] = column; });
  return moved;
}

/// A column's parent is its first row below the diagonal of L, or the matrix's size if there is none.
struct EliminationTree {
  Indices parent;
  Indices height;  ///< The entries of each column of L, with the diagonal.
};

/// Row i of L is the union of the paths from the entries of row i of the matrix up to i (Liu 1990).
EliminationTree elimination_tree(const SparseMatrix& lower) {
  const Index size = lower.rows();
  EliminationTree tree{Indices(size, size), Indices(size, 1)};
  Indices seen(size, -1);
  for (Index i = 0; i < size; ++i) {
    seen[i] = i;
    for (Index e = lower.start[i]; e < lower.start[i + 1]; ++e) {
      for (Index j = lower.column[e]; seen[j] != i; j = tree.parent[j]) {
        tree.parent[j] = std::min(tree.parent[j], i);
        ++tree.height[j];
        seen[j] = i;
      }
    }
  }
  return tree;
}

/// New positions in which each subtree is a run, and each column follows its tallest child, which it may then join.
Indices postorder_positions(const EliminationTree& tree) {
  const Index size = count(tree.parent);
  Indices descendants(size + 1, 1);
  Indices tallest_child(size + 1, -1);
  for (Index j = 0; j < size; ++j) {
    descendants[tree.parent[j]] += descendants[j];
    Index& tallest = tallest_child[tree.parent[j]];
    if (tallest < 0 || tree.height[j] >= tree.height[tallest]) tallest = j;
  }
  Indices position(size + 1, size);
  Indices free_below(size + 1);  // Where the next of a column's other children goes.
  for (Index j = size; j >= 0; --j) {
    if (j < size) {
      const Index parent = tree.parent[j];
      const bool is_last = tallest_child[parent] == j;
      position[j] = is_last ? position[parent] - 1 : free_below[parent];
      if (!is_last) free_below[parent] -= descendants[j];
    }
    if (tallest_child[j] >= 0) free_below[j] = position[j] - 1 - descendants[tallest_child[j]];
  }
  return position;
}

/// Whether a supernode is worth its stored zeros: fewer and wider ones need less indexing for each operation.
bool worth_joining(Index width, Index height, double zeros) {
  return zeros <= (width <= 4 ? 0.2 : width <= 16 ? 0.1 : 0.05) * width * height;
}

/// Joins each run of columns with the same rows to the run before, where that is its child and adds few zeros.
std::vector<Supernode> find_supernodes(const EliminationTree& tree) {
  const Index size = count(tree.parent);
  std::vector<Supernode> supernodes;
  double zeros = 0;
  for (Index first = 0, end = 1; first < size; first = end++) {
    while (end < size && end - first < Schedule::widest && tree.parent[end - 1] == end &&
           tree.height[end - 1] == tree.height[end] + 1) {
      ++end;
    }
    if (first > 0 && tree.parent[first - 1] == first) {
      Supernode& child = supernodes.back();
      const Index width = child.width + end - first;
      const Index height = child.width + tree.height[first];
      zeros += static_cast<double>(child.width) * (height - child.height);
      if (width <= Schedule::widest && worth_joining(width, height, zeros)) {
        child.width = width;
        child.height = height;
        continue;
      }
    }
    supernodes.push_back({.first = first, .width = end - first, .height = tree.height[first]});
    zeros = 0;
  }
  return supernodes;
}

void assign_slots(Schedule& schedule) {
  std::int64_t slots = 0;
  Index rows = 0;
  for (Index s = 0; s < count(schedule.supernodes); ++s) {
    Supernode& node = schedule.supernodes[s];
    for (Index k = 0; k < node.width; ++k) {
      schedule.supernode_of.push_back(s);
      schedule.base.push_back(static_cast<Index>(slots - k));
      slots += node.height - k;
    }
    if (slots > std::numeric_limits<Index>::max() / 2) {
      throw InputError(
          fmt::format("the model is too large: the factor of its precision needs more than {} GB; use "
                      "fewer areas, times or neighbours",
                      slots * sizeof(double) >> 30U));
    }
    node.start = rows;
    rows += node.height;
    schedule.tallest = std::max(schedule.tallest, node.height);
  }
  schedule.slots = static_cast<Index>(slots);
  schedule.rows.resize(rows);
}

/// Walks the same paths as elimination_tree(), a supernode at a time.
void list_rows(const SparseMatrix& lower, const Indices& parent, Schedule& schedule) {
  const auto& supernodes = schedule.supernodes;
  Indices next;
  Indices above;
  for (const Supernode& node : supernodes) {
    std::iota(&schedule.rows[node.start], &schedule.rows[node.start] + node.width, node.first);
    next.push_back(node.start + node.width);
    const Index column = parent[node.first + node.width - 1];
    above.push_back(column < lower.rows() ? schedule.supernode_of[column] : -1);
  }
  Indices seen(supernodes.size(), -1);
  for (Index i = 0; i < lower.rows(); ++i) {
    seen[schedule.supernode_of[i]] = i;
    for (Index e = lower.start[i]; e < lower.start[i + 1]; ++e) {
      for (Index s = schedule.supernode_of[lower.column[e]]; seen[s] != i; s = above[s]) {
        schedule.rows[next[s]++] = i;
        seen[s] = i;
      }
    }
  }
}

/// Rows that are columns of one later supernode share a map. A supernode's own columns use the identity, which is
/// first.
void lay_out_maps(Schedule& schedule) {
  schedule.maps.resize(schedule.rows.size());
  Index length = schedule.tallest;
  for (const Supernode& node : schedule.supernodes) {
    Index last = -1;
    Index map = 0;
    for (Index c = node.width; c < node.height; ++c) {
      const Index target = schedule.supernode_of[schedule.rows[node.start + c]];
      const bool is_new = std::exchange(last, target) != target;
      map = is_new ? length - c : map;
      length += is_new ? node.height - c : 0;
      schedule.maps[node.start + c] = map;
    }
  }
  schedule.places.resize(length);
  std::iota(schedule.places.begin(), schedule.places.begin() + schedule.tallest, 0);
}

/// Finds each supernode's rows among those of every later supernode that it updates. Each waits in a list at the next
/// of those, as in a left-looking factorisation.
void map_updates(Schedule& schedule) {
  const auto& supernodes = schedule.supernodes;
  const Indices& rows = schedule.rows;
  Indices first_waiting(supernodes.size(), -1);
  Indices next_waiting(supernodes.size());
  Indices reached(supernodes.size());
  const auto wait = [&](Index s, Index place) {
    reached[s] = place;
    if (place == supernodes[s].height) return;
    next_waiting[s] = std::exchange(first_waiting[schedule.supernode_of[rows[supernodes[s].start + place]]], s);
  };
  Indices place_of(schedule.size());
  for (Index t = 0; t < count(supernodes); ++t) {
    const Supernode& target = supernodes[t];
    for (Index place = 0; place < target.height; ++place) place_of[rows[target.start + place]] = place;
    while (first_waiting[t] >= 0) {
      const Index s = std::exchange(first_waiting[t], next_waiting[first_waiting[t]]);
      const Supernode& node = supernodes[s];
      const Index map = schedule.maps[node.start + reached[s]];
      Index inside = reached[s];
      for (Index i = reached[s]; i < node.height; ++i) {
        const Index place = place_of[rows[node.start + i]];
        schedule.places[map + i] = place;
        inside += place < target.width ? 1 : 0;
      }
      wait(s, inside);
    }
    wait(t, target.width);
  }
}

void list_multipliers(std::span<const Index> multipliers, Schedule& schedule) {
  schedule.signs.assign(schedule.size(), 1);
  if (multipliers.empty()) return;
  for (const Index row : multipliers) schedule.multipliers.push_back(schedule.position[row]);
  std::sort(schedule.multipliers.begin(), schedule.multipliers.end());
  Indices rank(schedule.size(), -1);
  for (Index m = 0; m < count(multipliers); ++m) {
    rank[schedule.multipliers[m]] = m;
    schedule.signs[schedule.multipliers[m]] = -1;
  }
  const auto each_entry = [&](const auto& visit) {
    for (const Supernode& node : schedule.supernodes) {
      for (Index place = 1; place < node.height; ++place) {
        const Index m = rank[schedule.rows[node.start + place]];
        if (m < 0) continue;
        for (Index j = node.first; j < node.first + std::min(place, node.width); ++j) visit(m, j, place);
      }
    }
  };
  SparseMatrix& rows = schedule.multiplier_rows;
  rows.start.resize(multipliers.size() + 1);
  each_entry([&](Index m, Index, Index) { ++rows.start[m + 1]; });
  std::partial_sum(rows.start.begin(), rows.start.end(), rows.start.begin());
  rows.column.resize(rows.start.back());
  schedule.multiplier_slots.resize(rows.start.back());
  Indices next = rows.start;
  each_entry([&](Index m, Index j, Index place) {
    rows.column[next[m]] = j;
    schedule.multiplier_slots[next[m]++] = schedule.base[j] + place;
  });
}

}  // namespace

Index Schedule::slot(Index i, Index j) const {
  const Supernode& node = supernodes[supernode_of[j]];
  const Index* column = &rows[node.start];
  Index place = 0;
  // Bisection without branches, which could not be predicted.
  for (Index length = node.height; length > 1; length -= length / 2) {
    place += column[place + length / 2] <= i ? length / 2 : 0;
  }
  return column[place] == i ? base[j] + place : -1;
}

Schedule make_schedule(const SparseMatrix& lower, std::span<const Index> order, std::span<const Index> multipliers) {
  const Index size = lower.rows();
  Schedule schedule{.position = inverse_permutation(order)};
  const EliminationTree unsorted = elimination_tree(permuted_pattern(lower, schedule.position));
  const Indices moved = postorder_positions(unsorted);
  EliminationTree tree{Indices(size), Indices(size)};
  for (Index j = 0; j < size; ++j) {
    tree.parent[moved[j]] = moved[unsorted.parent[j]];
    tree.height[moved[j]] = unsorted.height[j];
    schedule.position[order[j]] = moved[j];
    schedule.flops += square(unsorted.height[j]);
  }
  schedule.order = inverse_permutation(schedule.position);

  schedule.supernodes = find_supernodes(tree);
  assign_slots(schedule);
  list_rows(permuted_pattern(lower, schedule.position), tree.parent, schedule);
  lay_out_maps(schedule);
  map_updates(schedule);
  list_multipliers(multipliers, schedule);
  schedule.entry_slots.reserve(lower.entries());
  for (Index i = 0; i < size; ++i) {
    for (Index e = lower.start[i]; e < lower.start[i + 1]; ++e) {
      const auto [column, row] = std::minmax(schedule.position[i], schedule.position[lower.column[e]]);
      schedule.entry_slots.push_back(schedule.slot(row, column));
    }
  }
  return schedule;
}

}  // namespace lapwing::core
