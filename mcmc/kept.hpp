#pragma once

#include "core/kept_states.hpp"
#include "core/problem.hpp"
#include "mcmc/kernel.hpp"

namespace lapwing::mcmc {

/// A state as a fit keeps it: its field is x, then the levels of any clusters, then their labels.
core::KeptStates::State packed(const State& state);

/// The reverse, but without the predictor.
State unpacked(core::KeptStates::State kept, const core::Problem& problem);

}  // namespace lapwing::mcmc
