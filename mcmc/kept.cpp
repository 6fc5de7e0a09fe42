#include "mcmc/kept.hpp"

#include <cmath>

namespace lapwing::mcmc {

core::KeptStates::State packed(const State& state) {
  core::KeptStates::State kept{state.theta, state.x};
  kept.field.insert(kept.field.end(), state.levels.begin(), state.levels.end());
  kept.field.insert(kept.field.end(), state.labels.begin(), state.labels.end());
  return kept;
}

State unpacked(core::KeptStates::State kept, const core::Problem& problem) {
  State state{.theta = std::move(kept.theta), .x = std::move(kept.field)};
  if (!problem.clusters) return state;
  const auto labels = state.x.end() - count(problem.clusters->areas);
  const auto levels = labels - problem.clusters->groups;
  state.levels.assign(levels, labels);
  for (auto label = labels; label != state.x.end(); ++label)
    state.labels.push_back(static_cast<Index>(std::lround(*label)));
  state.x.erase(levels, state.x.end());
  return state;
}

}  // namespace lapwing::mcmc
