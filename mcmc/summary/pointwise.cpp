#include "mcmc/summary/pointwise.hpp"

#include <algorithm>
#include <numeric>

namespace lapwing::mcmc {
namespace {

constexpr double bin_width = 0.75;  // in sds of the predictor

/// P(Y < y) + ½ P(Y = y), where y may be an interval.
double mid_probability(const core::Likelihood& likelihood, Index site, double predictor, core::Theta theta) {
  const auto from = [&](double low) {
    return std::exp(likelihood.log_probability(site, low, likelihood.high(site), predictor, theta));
  };
  return from(-infinity) - 0.5 * from(likelihood.y[site]);
}

}  // namespace

void SiteCriteria::add(View predictors, View log_likelihoods, std::span<const View> parameters, double centre,
                       double spread) {
  if (total_ == 0) origin_ = *std::max_element(log_likelihoods.begin(), log_likelihoods.end());
  total_ += count(predictors);
  parameters_.resize(bins_.size() * parameters[0].size());
  const double per_bin = spread > 0 ? 1 / (bin_width * spread) : 0;
  for (Index k = 0; k < count(predictors); ++k) {
    const double log_likelihood = log_likelihoods[k] - origin_;
    const double likelihood = std::exp(std::clamp(log_likelihood, -300.0, 300.0));
    const double weight = 1 / likelihood;
    sum_ += log_likelihood;
    squares_ += square(log_likelihood);
    likelihoods_ += likelihood;
    squared_weights_ += square(weight);
    const double place = std::clamp((predictors[k] - centre) * per_bin + 0.5 * count(bins_), 0.0, count(bins_) - 1.0);
    Bin& bin = bins_[static_cast<int>(place)];
    bin.weight += weight;
    bin.predictor += weight * predictors[k];
    for (std::size_t j = static_cast<int>(place) * parameters[k].size(); const double value : parameters[k]) {
      parameters_[j++] += weight * value;
    }
  }
}

double SiteCriteria::total_weight() const {
  return std::accumulate(bins_.begin(), bins_.end(), 0.0, [](double sum, const Bin& bin) { return sum + bin.weight; });
}

void SiteCriteria::report(const core::Likelihood& likelihood, Index site, core::Pointwise& pointwise) const {
  pointwise.mean_log_likelihood.push_back(origin_ + sum_ / total_);
  pointwise.variance_log_likelihood.push_back(std::max(squares_ - square(sum_) / total_, 0.0) / (total_ - 1));
  pointwise.log_mean_likelihood.push_back(origin_ + std::log(likelihoods_ / total_));
  pointwise.log_cpo.push_back(origin_ - std::log(total_weight() / total_));
  double below = 0;
  Vector theta(likelihood.first_parameter() + likelihood.parameters());
  for (auto sum = parameters_.begin(); const auto& [weight, predictor] : bins_) {
    for (Index j = likelihood.first_parameter(); j < count(theta); ++j) theta[j] = *sum++ / weight;
    if (weight > 0) below += weight * mid_probability(likelihood, site, predictor / weight, theta);
  }
  pointwise.pit.push_back(below / total_weight());
}

bool SiteCriteria::can_leave_out(const Tuning& tuning) const {
  return square(total_weight()) / squared_weights_ >=
         std::max(tuning.least_weight_count, tuning.least_weight_share * total_);
}

}  // namespace lapwing::mcmc
