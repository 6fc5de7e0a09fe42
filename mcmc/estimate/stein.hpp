#pragma once

#include "mcmc/kernel.hpp"

namespace lapwing::mcmc {

/// Scores one draw of each linear quantity against its thresholds, so that a score's posterior mean is the mass below
/// the threshold, and adds the scores to `sums` and their squares to `squares`. Those three hold rows of `stride`.
///
/// Let w be the draw, standardised by its Gaussian and freed of a skewness of 3 · `skew` · sd, and c the threshold
/// likewise. The solution h(w) = Φ(min(w, c)) Φ(−max(w, c)) / φ(w) of Stein's equation h' − wh = 1(w ≤ c) − Φ(c) gives,
/// on integrating by parts, P(w ≤ c) = E[Φ(c) − h(w) ρ], where ρ − w is the slope in w of the exact log density. That
/// holds whatever the Gaussian and the skew. The better they are, the smaller is ρ, and with it the variance.
///
/// A quantity without a variance, or whose `skew` is NaN, scores 1 or 0.
void add_stein_scores(View values, const GaussianParts& gaussian, View skew, View thresholds, std::size_t stride,
                      Span sums, Span squares);

}  // namespace lapwing::mcmc
