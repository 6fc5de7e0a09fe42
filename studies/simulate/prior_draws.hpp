#pragma once

#include "core/problem.hpp"
#include "core/random.hpp"
#include "core/sparse/system.hpp"

namespace lapwing::studies {

/// θ from its prior, with fixed hyperparameters at their values. The free ones must have proper priors.
core::Vector draw_hyperparameters(const core::Problem& problem, core::Random& random);

/// Makes the prior of x proper, and leaves its proper parts as they are. A term's flat mean or trend is constrained to
/// zero, with a note; a flat coefficient gets a stand-in, whose draws mean nothing.
void close_flat_directions(core::Problem& problem);

/// x from its prior given θ, which must be proper.
core::Vector draw_latent(const core::SystemPlan& plan, core::Theta theta, core::Random& random);

/// For each area, its group from 0: P(k) ∝ exp(−δ (k − middle)²).
std::vector<core::Index> draw_groups(const core::Clusters& clusters, core::Theta theta, core::Random& random);

}  // namespace lapwing::studies
