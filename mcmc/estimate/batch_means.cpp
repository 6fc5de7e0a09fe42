#include "mcmc/estimate/batch_means.hpp"

#include <algorithm>
#include <utility>

namespace lapwing::mcmc {

BatchMeans::BatchMeans(core::Index series, core::Index chains)
    : open_(chains, {core::Vector(series), core::Vector(series)}), totals_(series) {}

void BatchMeans::close(double length) {
  for (Batch& batch : open_) {
    for (std::size_t k = 0; k < totals_.size(); ++k) {
      const double sum = std::exchange(batch.sums[k], 0);
      totals_[k].sum += sum;
      totals_[k].squares += std::exchange(batch.squares[k], 0);
      totals_[k].squared_sums += sum * sum;
      totals_[k].weighted_sums += length * sum;
    }
    draws_ += length;
    squared_lengths_ += length * length;
  }
}

// With independent batches, Σ (S − m · mean)² / (N² − Σ m²) is unbiased for the variance of the mean of N scores.
BatchMeans::Moments BatchMeans::moments(core::Index series) const {
  constexpr double rounding = 1e-12;
  const Totals& totals = totals_[series];
  const double mean = std::clamp(totals.sum / draws_, 0.0, 1.0);
  const double variance = totals.squares / draws_ - mean * mean;
  if (variance <= rounding * mean) return {mean, 0, 1};
  const double scatter = totals.squared_sums - mean * (2 * totals.weighted_sums - mean * squared_lengths_);
  return {mean, variance, scatter / (draws_ * draws_ - squared_lengths_) * draws_ / variance};
}

}  // namespace lapwing::mcmc
