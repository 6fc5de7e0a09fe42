#include "mcmc/prior_precision.hpp"

#include <algorithm>

namespace lapwing::mcmc {

double quadratic_form(const core::SparseMatrix& pattern, View values, View x) {
  double sum = 0;
  for (Index i = 0; i < pattern.rows(); ++i) {
    const Index diagonal = pattern.start[i + 1] - 1;
    double below = 0;
    for (Index e = pattern.start[i]; e < diagonal; ++e) below += values[e] * x[pattern.column[e]];
    sum += x[i] * (2 * below + values[diagonal] * x[i]);
  }
  return sum;
}

PriorPrecision::PriorPrecision(const core::Problem& problem) : problem_(&problem), theta_(problem.starting_theta()) {
  const auto for_each_entry = [](const core::Block& block, const auto& visit) {
    for (Index i = 0; i < block.size(); ++i) {
      for (Index e = block.pattern.start[i]; e < block.pattern.start[i + 1]; ++e) {
        visit(block.start + i, block.start + block.pattern.column[e]);
      }
    }
  };
  std::vector<core::Entry> entries;
  for (const core::Block& block : problem.blocks) {
    for_each_entry(block, [&](Index i, Index j) { entries.insert(entries.end(), {{i, j}, {j, i}}); });
  }
  matrix_ = core::SparseMatrix::from_entries(problem.latent_size(), problem.latent_size(), entries);
  for (Index i = 0; i < problem.latent_size(); ++i) diagonal_.push_back(place(i, i));
  for (const core::Block& block : problem.blocks) {
    auto& places = places_.emplace_back();
    for_each_entry(block, [&](Index i, Index j) { places.emplace_back(place(i, j), place(j, i)); });
    fill(count(places_) - 1, theta_);
  }
}

Index PriorPrecision::place(Index row, Index column) const {
  const auto end = matrix_.column.begin() + matrix_.start[row + 1];
  const auto found = std::lower_bound(matrix_.column.begin() + matrix_.start[row], end, column);
  return found != end && *found == column ? static_cast<Index>(found - matrix_.column.begin()) : -1;
}

void PriorPrecision::fill(Index block, Theta theta) {
  const auto& places = places_[block];
  if (places.empty()) return;
  values_.resize(places.size());
  problem_->blocks[block].precision(theta, values_);
  for (Index e = 0; e < count(places); ++e)
    matrix_.value[places[e].first] = matrix_.value[places[e].second] = values_[e];
}

void PriorPrecision::set(Theta theta) {
  for (Index block = 0; block < count(places_); ++block) {
    const std::vector<Index>& used = problem_->blocks[block].depends_on;
    if (std::any_of(used.begin(), used.end(), [&](Index k) { return theta[k] != theta_[k]; })) fill(block, theta);
  }
  theta_.assign(theta.begin(), theta.end());
}

double PriorPrecision::gradient(Index element, View x) const {
  const bool has_mean = element >= problem_->blocks.back().start;
  return (has_mean ? matrix_.row_times(element, problem_->prior_mean) : 0) - matrix_.row_times(element, x);
}

double PriorPrecision::curvature(const core::SparseMatrix& directions, Index row) const {
  double sum = 0;
  for (Index e = directions.start[row]; e < directions.start[row + 1]; ++e) {
    sum += square(directions.value[e]) * diagonal(directions.column[e]);
    for (Index f = directions.start[row]; f < e; ++f) {
      const Index at = place(directions.column[e], directions.column[f]);
      if (at >= 0) sum += 2 * directions.value[e] * directions.value[f] * matrix_.value[at];
    }
  }
  return sum;
}

}  // namespace lapwing::mcmc
