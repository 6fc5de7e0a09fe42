#include "core/compound.hpp"

#include <algorithm>
#include <cmath>

namespace lapwing::core {

Vector Compound::log_likelihoods(const Likelihood& likelihood, View predictor, Theta theta) const {
  Vector of_sites(likelihood.observed);
  likelihood.log_kernel(0, predictor.first(of_sites.size()), theta, of_sites);
  for (Index site = 0; site < likelihood.exact; ++site) of_sites[site] += likelihood.log_constant(site, theta);
  Vector sums(units.rows());
  for (Index unit = 0; unit < units.rows(); ++unit) sums[unit] = units.row_times(unit, of_sites);
  return sums;
}

void UnitSums::observe(View log_likelihoods) {
  units_.resize(log_likelihoods.size());
  ++draws_;
  for (Index k = 0; k < count(units_); ++k) {
    Unit& unit = units_[k];
    const double value = log_likelihoods[k];
    if (draws_ == 1) unit.centre = value;
    const double deviation = value - unit.mean;
    unit.mean += deviation / draws_;
    unit.squares += deviation * (value - unit.mean);
    const double weight = std::exp(std::clamp(unit.centre - value, -300.0, 300.0));
    unit.likelihoods += 1 / weight;
    unit.weights += weight;
    unit.squared_weights += square(weight);
  }
}

void UnitSums::merge(const UnitSums& other) {
  if (draws_ == 0) {
    *this = other;
    return;
  }
  const double share = other.draws_ / (draws_ + other.draws_);
  for (Index k = 0; k < count(other.units_); ++k) {
    Unit& unit = units_[k];
    const Unit& more = other.units_[k];
    unit.squares += more.squares + draws_ * share * square(more.mean - unit.mean);
    unit.mean += share * (more.mean - unit.mean);
    const double ratio = std::exp(std::clamp(unit.centre - more.centre, -300.0, 300.0));
    unit.likelihoods += more.likelihoods / ratio;
    unit.weights += more.weights * ratio;
    unit.squared_weights += more.squared_weights * square(ratio);
  }
  draws_ += other.draws_;
}

Pointwise UnitSums::scores() const {
  constexpr double least_effective_share = 0.02;
  Pointwise scores;
  for (const Unit& unit : units_) {
    scores.mean_log_likelihood.push_back(unit.mean);
    scores.variance_log_likelihood.push_back(unit.squares / (draws_ - 1));
    scores.log_mean_likelihood.push_back(unit.centre + std::log(unit.likelihoods / draws_));
    const bool is_steady = square(unit.weights) / unit.squared_weights >= least_effective_share * draws_;
    scores.log_cpo.push_back(is_steady ? unit.centre - std::log(unit.weights / draws_) : not_a_number);
  }
  return scores;
}

}  // namespace lapwing::core
