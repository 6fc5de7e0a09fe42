#include "mcmc/summary/conditional_prior.hpp"

#include <algorithm>

namespace lapwing::mcmc {
namespace {

/// Raises a block by 1, and lowers a coefficient to make up for it at every site. Empty if no coefficient can.
Vector shift_of(const core::Problem& problem, const core::Block& block) {
  const core::SparseMatrix& design = problem.design;
  const core::Block& coefficients = problem.blocks.back();
  for (Index e = design.start[0]; e < design.start[1]; ++e) {
    if (design.column[e] < coefficients.start || design.value[e] == 0) continue;
    Vector shift(problem.latent_size());
    std::fill_n(shift.begin() + block.start, block.size(), 1);
    shift[design.column[e]] = -design.row_times(0, shift) / design.value[e];
    Index site = 0;
    while (site < design.rows() && std::abs(design.row_times(site, shift)) < 1e-12) ++site;
    if (site == design.rows()) return shift;
  }
  return {};
}

/// For each element of x, the multiple of the shift that keeps the constraints as it moves by 1; NaN if none does.
/// The first block that has one constraint, and can be shifted, gives `shift`.
Vector shares_of(const core::Problem& problem, Vector& shift) {
  Vector shares(problem.latent_size());
  for (const core::Block& block : problem.blocks) {
    const core::SparseMatrix& constraints = block.constraints;
    double total = core::not_a_number;
    if (shift.empty() && constraints.rows() == 1 && problem.blocks.back().constraints.rows() == 0) {
      const double sum = constraints.row_times(0, Vector(block.size(), 1));
      if (std::abs(sum) > 1e-6) shift = shift_of(problem, block);
      if (!shift.empty()) total = sum;
    }
    for (Index e = 0; e < constraints.entries(); ++e) {
      shares[block.start + constraints.column[e]] = constraints.value[e] / total;
    }
  }
  return shares;
}

}  // namespace

ConditionalPrior::ConditionalPrior(const core::Problem& problem)
    : first_{0}, precision_(problem), gradient_(problem.latent_size()), precision_times_shift_(gradient_) {
  const core::SparseMatrix& design = problem.design;
  const Vector shares = shares_of(problem, shift_);
  std::vector<Index> sites_loaded(problem.latent_size());
  for (const Index element : design.column) ++sites_loaded[element];

  for (Index site = 0; site < design.rows(); ++site) {
    auto block = problem.blocks.begin();  // the first from which an element may still be taken
    for (Index e = design.start[site]; e < design.start[site + 1]; ++e) {
      const Index element = design.column[e];
      if (element >= problem.blocks.back().start) break;
      if (element < block->start || sites_loaded[element] > 1 || std::isnan(shares[element])) continue;
      directions_.push_back({element, design.value[e], shares[element]});
      while (block->start <= element) ++block;
    }
    first_.push_back(count(directions_));
  }
}

void ConditionalPrior::set(const State& state) {
  if (directions_.empty()) return;
  precision_.set(state.theta);
  for (Index i = 0; i < count(gradient_); ++i) gradient_[i] = precision_.gradient(i, state.x);
  shift_gradient_ = shift_curvature_ = 0;
  for (Index i = 0; i < count(shift_); ++i) {
    if (shift_[i] == 0) continue;
    precision_times_shift_[i] = precision_.matrix().row_times(i, shift_);
    shift_gradient_ += shift_[i] * gradient_[i];
    shift_curvature_ += shift_[i] * precision_times_shift_[i];
  }
}

// Directions in different blocks are independent under the prior, so their means and variances add.
ConditionalPrior::Normal ConditionalPrior::at(Index site, const State& state) const {
  Normal normal{state.predictor[site], 0};
  for (Index k = first_[site]; k < first_[site + 1]; ++k) {
    const auto& [element, load, share] = directions_[k];
    const double curvature =
        precision_.diagonal(element) + share * (share * shift_curvature_ - 2 * precision_times_shift_[element]);
    if (!(curvature > 0)) continue;
    normal.mean += load * (gradient_[element] - share * shift_gradient_) / curvature;
    normal.variance += load * load / curvature;
  }
  return normal;
}

}  // namespace lapwing::mcmc
