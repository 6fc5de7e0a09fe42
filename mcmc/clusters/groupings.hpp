#pragma once

#include "mcmc/start/adaptation.hpp"

// The posterior of localised() can have a mode for each number of groups in use: a step between areas may be put down
// to their levels or to a rough field, and no local move passes from one to the other. So pilots find the modes.

namespace lapwing::mcmc {

/// Turns a state of the model without clusters into one with them: its predictors are split into `used` groups by
/// k-means, and the field keeps only what they leave.
void split_into_groups(const core::Problem& problem, double level, Index used, Chain& chain);

/// The modes, by a pilot chain from each number of groups; the best comes first.
std::vector<Grouping> find_groupings(const core::Problem& problem, const Adaptation& adaptation,
                                     const FitOptions& options);

}  // namespace lapwing::mcmc
