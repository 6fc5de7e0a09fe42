#pragma once

#include "mcmc/block/mixture.hpp"

namespace lapwing::mcmc {

/// Adds small components wherever a point has far more density than a proposal gives it, the worst first, as in
/// incremental mixture importance sampling (Raftery and Bao 2010). Each takes its shape from the nearest points that
/// are about as high, so it can follow a ridge that is too thin and curved for a fit by moments.
///
/// `log_densities` are normalised. Each patch has at least `least_weight`.
Mixture patched(Mixture proposal, std::span<const Vector> points, View log_densities, const LocationScale& overall,
                double least_weight, const Tuning& tuning);

/// A component for each end of each axis, which runs on along that axis alone from the farthest points that matter. In
/// the neck of a funnel the likelihood has levelled off, and only the prior ends it.
Mixture along_plateaus(std::span<const Vector> points, View log_densities, const LocationScale& overall,
                       const Tuning& tuning);

/// Raises the log densities of the points that lie in a far tail of some axis. A proposal that favours those gives
/// their quantiles more precision, through the proposals that are recycled.
Vector with_tails_raised(const WeightedSample& sample, View log_densities, const Tuning& tuning);

}  // namespace lapwing::mcmc
