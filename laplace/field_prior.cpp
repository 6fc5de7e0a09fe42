#include "laplace/field_prior.hpp"

namespace lapwing::laplace {

void FieldPrior::set(Theta theta) {
  log_normaliser_ = 0;
  for (Index b = 0; b < core::count(values_); ++b) {
    const core::Block& block = problem_->blocks[b];
    values_[b].resize(block.pattern.entries());
    if (block.size() == 0) continue;
    block.precision(theta, values_[b]);
    log_normaliser_ += block.log_normaliser(theta);
  }
  const core::Block& coefficients = problem_->blocks.back();
  const View mean = View(problem_->prior_mean).subspan(coefficients.start);
  shift_.assign(coefficients.size(), 0);
  for (Index i = 0; i < coefficients.size(); ++i) {
    for (Index e = coefficients.pattern.start[i]; e < coefficients.pattern.start[i + 1]; ++e) {
      const Index j = coefficients.pattern.column[e];
      shift_[i] += values_.back()[e] * mean[j];
      if (j != i) shift_[j] += values_.back()[e] * mean[i];
    }
  }
}

double FieldPrior::log_density(View x) const {
  double half_form = 0;
  for (Index b = 0; b < core::count(values_); ++b) {
    const core::SparseMatrix& pattern = problem_->blocks[b].pattern;
    const View part = x.subspan(problem_->blocks[b].start);
    const Vector& values = values_[b];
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
