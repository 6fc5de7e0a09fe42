#include "mcmc/gibbs/subspace.hpp"

#include <algorithm>
#include <map>

namespace lapwing::mcmc {
namespace {

/// A constraint, by element of x, scaled to hold 1 at its dependent element.
using SparseRow = std::map<Index, double>;

void eliminate(Index element, const SparseRow& pivot_row, SparseRow& row) {
  const auto found = row.find(element);
  if (found == row.end()) return;
  const double multiple = found->second;
  for (const auto& [column, value] : pivot_row) {
    double& entry = row[column];
    entry -= multiple * value;
    if (std::abs(entry) <= 1e-13 * std::abs(multiple * value)) row.erase(column);
  }
}

}  // namespace

Subspace subspace_of(const core::Problem& problem) {
  std::vector<SparseRow> rows;
  for (const core::Block& block : problem.blocks) {
    const core::SparseMatrix& constraints = block.constraints;
    for (Index i = 0; i < constraints.rows(); ++i) {
      SparseRow& row = rows.emplace_back();
      for (Index e = constraints.start[i]; e < constraints.start[i + 1]; ++e) {
        row[block.start + constraints.column[e]] = constraints.value[e];
      }
    }
  }
  Subspace subspace;
  const auto smaller = [](const auto& a, const auto& b) { return std::abs(a.second) < std::abs(b.second); };
  for (SparseRow& row : rows) {
    const auto [element, pivot] = *std::max_element(row.begin(), row.end(), smaller);
    for (auto& entry : row) entry.second /= pivot;
    for (SparseRow& other : rows) {
      if (&other != &row) eliminate(element, row, other);
    }
    subspace.dependent.push_back(element);
  }

  std::vector<Index> direction_of(problem.latent_size());
  for (const Index element : subspace.dependent) direction_of[element] = -1;
  std::vector<core::Entry> entries;
  for (Index element = 0; element < problem.latent_size(); ++element) {
    if (direction_of[element] < 0) continue;
    direction_of[element] = count(entries);
    entries.push_back({direction_of[element], element, 1});
  }
  const Index dimension = count(entries);
  for (Index k = 0; k < count(rows); ++k) {
    for (const auto& [element, value] : rows[k]) {
      if (direction_of[element] >= 0) entries.push_back({direction_of[element], subspace.dependent[k], -value});
    }
  }
  subspace.directions = core::SparseMatrix::from_entries(dimension, problem.latent_size(), entries);
  return subspace;
}

}  // namespace lapwing::mcmc
