#pragma once

#include "core/types.hpp"

// Diagnostics of one quantity. They give the figures of R's posterior package (Vehtari, Gelman, Simpson, Carpenter
// and Bürkner 2021) and coda package. Each is NaN if the draws are constant, not finite or too few.

namespace lapwing::mcmc {

/// The draws of one quantity: chains of equal length, one after another.
struct Series {
  core::View draws;
  core::Index chains = 1;

  core::Index length() const { return core::count(draws) / chains; }
  core::View chain(core::Index k) const { return draws.subspan(static_cast<std::size_t>(k) * length(), length()); }
};

struct Mixing {
  double rhat = core::not_a_number;      ///< Rank-normalised and split: the worse of location and scale.
  double ess_bulk = core::not_a_number;  ///< Of the normal scores of the ranks.
  double ess_tail = core::not_a_number;  ///< The less of those of the 5% and 95% quantiles.
};
Mixing mixing(Series series);

/// The effective sample size of the mean, from split chains, by Geyer's initial monotone sequence.
double effective_size(Series series);
/// At lag 1, averaged over the chains.
double autocorrelation(Series series);
/// The spectral density at frequency 0 of an autoregression whose order is chosen by AIC.
double spectrum_at_zero(core::View chain);
/// The z-score of the mean of the first tenth of a chain against that of its last half (Geweke 1992).
double geweke(core::View chain);
/// Of the mean, as if the draws were independent.
double naive_error(Series series);
/// Of the mean, from the chains' spectral densities.
double time_series_error(Series series);

}  // namespace lapwing::mcmc
