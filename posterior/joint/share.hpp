#pragma once

#include "core/problem.hpp"

namespace lapwing::posterior {

/// The levels of an effect at one point of the posterior.
core::Vector levels_of(const core::Effect& effect, core::Theta theta, core::View x);

/// The sample sd.
double sd_across(core::View values);

/// A spatial and an independent effect on the same areas, of which the data see only the sum.
struct Convolution {
  std::string name;  ///< "psi", or "X.psi" if the model has several.
  const core::Effect* spatial = nullptr;
  const core::Effect* independent = nullptr;

  /// ψ = SD(u) / (SD(u) + SD(v)), across areas (Eberly and Carlin 2000).
  double spatial_share(core::Theta theta, core::View x) const;
};

/// Those of bym(), of bym2(), and of icar() beside iid(). They point into the problem.
std::vector<Convolution> convolutions_in(const core::Problem& problem);

}  // namespace lapwing::posterior
