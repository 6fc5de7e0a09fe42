#pragma once

#include "mcmc/start/adaptation.hpp"

// The posterior of localised() can have a mode for each number of groups in use: a step between areas may be put down
// to their levels or to a rough field, and no local move passes from one to the other. So chains must start well.

namespace lapwing::mcmc {

/// Turns a state of the model without clusters into one with them: its predictors are split into `used` groups by
/// k-means, and the field keeps only what they leave.
void split_into_groups(const core::Problem& problem, double level, Index used, Chain& chain);

/// The numbers of groups whose modes may hold the posterior's mass, by a pilot chain from each; the best comes first.
std::vector<Index> promising_groupings(const core::Problem& problem, const Adaptation& adaptation,
                                       const FitOptions& options);

}  // namespace lapwing::mcmc
