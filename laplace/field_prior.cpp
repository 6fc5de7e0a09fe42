#include "laplace/field_prior.hpp"

#include "core/sparse/lanes.hpp"

namespace lapwing::laplace {

FieldPrior::FieldPrior(const core::Problem& problem)
    : problem_(&problem), mean_predictor_(problem.sites()), values_(problem.blocks.size()) {
  core::multiply(problem.design, problem.prior_mean, mean_predictor_);
}

void FieldPrior::set(Theta theta) {
  theta_.assign(theta.begin(), theta.end());
  log_normaliser_ = 0;
  for (Index b = 0; b < core::count(values_); ++b) {
    const core::Block& block = problem_->blocks[b];
    values_[b].clear();
    if (block.size() > 0) log_normaliser_ += block.log_normaliser(theta);
  }
  const core::Block& coefficients = problem_->blocks.back();
  const Vector& values = precision_of(core::count(values_) - 1);
  const View mean = View(problem_->prior_mean).subspan(coefficients.start);
  shift_.assign(coefficients.size(), 0);
  for (Index i = 0; i < coefficients.size(); ++i) {
    for (Index e = coefficients.pattern.start[i]; e < coefficients.pattern.start[i + 1]; ++e) {
      const Index j = coefficients.pattern.column[e];
      shift_[i] += values[e] * mean[j];
      if (j != i) shift_[j] += values[e] * mean[i];
    }
  }
}

const Vector& FieldPrior::precision_of(Index b) {
  const core::Block& block = problem_->blocks[b];
  if (values_[b].empty() && block.size() > 0) {
    values_[b].resize(block.pattern.entries());
    block.precision(theta_, values_[b]);
  }
  return values_[b];
}

double FieldPrior::log_density(const Sites& sites, View predictor) const {
  double form = 0;
  for (Index i = 0; i < problem_->likelihood.observed; ++i) {
    form += (predictor[i] - mean_predictor_[i]) * (sites.shift[i] - sites.precision[i] * predictor[i]);
  }
  return log_normaliser_ - form / 2;
}

double FieldPrior::log_density(View x) {
  double half_form = 0;
  for (Index b = 0; b < core::count(values_); ++b) {
    const core::SparseMatrix& pattern = problem_->blocks[b].pattern;
    const View part = x.subspan(problem_->blocks[b].start);
    const Vector& values = precision_of(b);
    for (Index i = 0; i < pattern.rows(); ++i) {
      const Index diagonal = pattern.start[i + 1] - 1;
      double sum = 0.5 * values[diagonal] * part[i];
      for (Index e = pattern.start[i]; e < diagonal; ++e) sum += values[e] * part[pattern.column[e]];
      half_form += sum * part[i];
    }
  }
  const Index start = problem_->blocks.back().start;
  for (Index i = 0; i < core::count(shift_); ++i) {
    half_form += shift_[i] * (0.5 * problem_->prior_mean[start + i] - x[start + i]);
  }
  return log_normaliser_ - half_form;
}

}  // namespace lapwing::laplace
