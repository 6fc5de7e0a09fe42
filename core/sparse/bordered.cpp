#include "core/sparse/bordered.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/problem.hpp"

namespace lapwing::core {
namespace {

using Indices = std::vector<Index>;

/// Calls visit(elements) for each level of each effect.
template <class Visit>
void each_effect_level(const Problem& problem, const Visit& visit) {
  Indices elements;
  for (const Effect& effect : problem.effects) {
    for (Index level = 0; level < effect.map.rows(); ++level) {
      elements.clear();
      for (const Index j : columns_in(effect.map, level)) elements.push_back(j);
      if (level < effect.weighted_map.rows()) {
        for (const Index j : columns_in(effect.weighted_map, level)) elements.push_back(j);
      }
      if (elements.size() > 1) visit(elements);
    }
  }
}

/// Calls visit(i, j) for each entry of Q below the diagonal.
template <class Visit>
void each_prior_link(const Problem& problem, const Visit& visit) {
  for (const Block& block : problem.blocks) {
    for (Index i = 0; i < block.size(); ++i) {
      for (const Index j : columns_in(block.pattern, i)) {
        if (j != i) visit(block.start + i, block.start + j);
      }
    }
  }
}

/// The elements before the coefficients. Constrained coefficients count as field, since multipliers must follow them.
Index field_size(const Problem& problem) {
  if (problem.blocks.empty() || problem.blocks.back().constraints.rows() > 0) return problem.latent_size();
  return problem.latent_size() - problem.blocks.back().size();
}

/// A block without a null space may still be close to one that its constraints remove, as Leroux is when ρ nears 1.
/// A pin costs little and is exact wherever it is put, so each of a few such constraints gets one.
Indices choose_pins(const Problem& problem, Index field, const SparseTuning& tuning) {
  Indices pinned;
  for (const Block& block : problem.blocks) {
    if (block.start >= field) continue;
    for (const Index pin : block.pins) pinned.push_back(block.start + pin);
    if (!block.pins.empty() || block.constraints.rows() > tuning.few_constraints) continue;
    for (Index row = 0; row < block.constraints.rows(); ++row) {
      pinned.push_back(block.start + columns_in(block.constraints, row).front());
    }
  }
  return pinned;
}

/// For each element, the one site that it could be a leaf of, or a negative number.
Indices sole_sites(const Problem& problem, Index field, const Indices& pinned) {
  constexpr Index unseen = -1;
  constexpr Index barred = -2;
  Indices site_of(problem.latent_size(), unseen);
  for (Index site = 0; site < problem.sites(); ++site) {
    for (const Index j : columns_in(problem.design, site)) site_of[j] = site_of[j] == unseen ? site : barred;
  }
  std::fill(site_of.begin() + field, site_of.end(), barred);
  each_prior_link(problem, [&](Index i, Index j) { site_of[i] = site_of[j] = barred; });
  for (const Index j : pinned) site_of[j] = barred;
  for (const Block& block : problem.blocks) {
    for (const Index j : block.constraints.column) site_of[block.start + j] = barred;
  }
  // A leaf's covariances are found only with the other elements of its site.
  each_effect_level(problem, [&](const Indices& elements) {
    for (const Index j : elements) {
      if (site_of[j] < 0) continue;
      const auto row = columns_in(problem.design, site_of[j]);
      const auto in_row = [&](Index other) { return std::binary_search(row.begin(), row.end(), other); };
      if (!std::all_of(elements.begin(), elements.end(), in_row)) site_of[j] = barred;
    }
  });
  return site_of;
}

std::vector<Leaf> choose_leaves(const Problem& problem, const Indices& site_of) {
  const SparseMatrix& design = problem.design;
  std::vector<Leaf> leaves;
  for (Index site = 0; site < design.rows(); ++site) {
    for (Index e = design.start[site + 1] - 1; e >= design.start[site]; --e) {
      if (site_of[design.column[e]] != site) continue;
      leaves.push_back({.element = design.column[e], .row = site, .loading = design.value[e]});
      break;
    }
  }
  return leaves;
}

void number_rows(const Problem& problem, Index field, Bordered& system) {
  system.row_of.assign(problem.latent_size(), 0);
  for (Index k = 0; k < count(system.leaves); ++k) system.row_of[system.leaves[k].element] = -1 - k;
  Index next = 0;
  for (Index j = 0; j < field; ++j) {
    if (system.row_of[j] == 0) system.row_of[j] = next++;
  }
  system.first_multiplier = next;
  for (const Block& block : problem.blocks) next += block.constraints.rows();
  system.first_pin = next;
  next += count(system.pinned);
  system.first_coefficient = next;
  for (Index j = field; j < problem.latent_size(); ++j) system.row_of[j] = next++;
  system.size = next;
}

/// Appends the rows of `matrix`, whose columns are the elements from `first` on.
void append_renumbered(const SparseMatrix& matrix, Index first, const Bordered& system, SparseMatrix& result) {
  result.columns = system.size;
  result.column.reserve(result.entries() + matrix.entries());
  result.value.reserve(result.entries() + matrix.entries());
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index e = matrix.start[i]; e < matrix.start[i + 1]; ++e) {
      const Index row = system.row_of[first + matrix.column[e]];
      if (row >= 0) result.add(row, matrix.value[e]);
    }
    result.end_row();
  }
}

/// Sets of rows within which every pair is in the pattern.
SparseMatrix list_cliques(const Problem& problem, const Bordered& system) {
  SparseMatrix cliques{.columns = system.size};
  for (Index site = 0; site < system.design.rows(); ++site) {
    const auto rows = columns_in(system.design, site);
    if (site > 0 && std::ranges::equal(rows, columns_in(system.design, site - 1))) continue;
    for (const Index row : rows) cliques.add(row, 1);
    cliques.end_row();
  }
  const auto add_elements = [&](std::span<const Index> elements) {
    for (const Index j : elements) {
      if (system.row_of[j] >= 0) cliques.add(system.row_of[j], 1);
    }
    cliques.end_row();
  };
  each_prior_link(problem, [&](Index i, Index j) { add_elements(std::array{i, j}); });
  each_effect_level(problem, add_elements);
  for (Index k = 0; k < count(system.pinned); ++k) {
    cliques.add(system.first_pin + k, 1);
    add_elements(std::array{system.pinned[k]});
  }
  for (Index m = 0; m < system.constraints.rows(); ++m) {
    if (!system.goes_early(m)) continue;
    for (const Index row : columns_in(system.constraints, m)) cliques.add(row, 1);
    cliques.end_row();
  }
  for (Index row = system.first_coefficient; row < system.size; ++row) cliques.add(row, 1);
  cliques.end_row();
  return cliques;
}

SparseMatrix make_pattern(const Problem& problem, const Bordered& system) {
  const SparseMatrix cliques = list_cliques(problem, system);
  const SparseMatrix memberships = cliques.transposed();
  SparseMatrix lower{.columns = system.size};
  Indices seen(system.size, -1);
  for (Index i = 0; i < system.size; ++i) {
    const auto link = [&](std::span<const Index> rows) {
      for (const Index j : rows) {
        if (j < i && std::exchange(seen[j], i) != i) lower.column.push_back(j);
      }
    };
    for (const Index clique : columns_in(memberships, i)) link(columns_in(cliques, clique));
    if (i >= system.first_multiplier && i < system.first_pin) {
      link(columns_in(system.constraints, i - system.first_multiplier));
    }
    std::sort(lower.column.begin() + lower.start.back(), lower.column.end());
    lower.column.push_back(i);
    lower.end_row();
  }
  return lower;
}

}  // namespace

Bordered make_bordered(const Problem& problem, const SparseTuning& tuning) {
  const Index field = field_size(problem);
  Bordered system{.tuning = tuning, .pinned = choose_pins(problem, field, tuning)};
  system.leaves = choose_leaves(problem, sole_sites(problem, field, system.pinned));
  number_rows(problem, field, system);
  for (const Block& block : problem.blocks)
    append_renumbered(block.constraints, block.start, system, system.constraints);
  append_renumbered(problem.design, 0, system, system.design);
  system.lower = make_pattern(problem, system);
  system.order = elimination_order(problem, system);
  return system;
}

}  // namespace lapwing::core
