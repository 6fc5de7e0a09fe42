#pragma once

#include "mcmc/summary/draws.hpp"

namespace lapwing::mcmc {

/// Adds the table "chains", the worst of its figures, and a warning if the chains are unmixed or short. `seconds` is
/// the time that the draws took, with the tuning and warm-up.
void diagnose_chains(const Draws& draws, double seconds, int threads, const Tuning& tuning, core::Inference& inference);

}  // namespace lapwing::mcmc
