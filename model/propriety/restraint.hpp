#pragma once

#include "core/likelihood.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// Which ways an observation holds its predictor: those in which its likelihood falls to zero. A count of 0 sets no
/// floor, for instance, and in a zero-inflated family no ceiling either.
struct Restraint {
  bool floor = true;
  bool ceiling = true;

  bool both() const { return floor && ceiling; }
};

/// One for each observed site.
std::vector<Restraint> restraints_of(const Likelihood& likelihood, Theta theta);

}  // namespace lapwing::model
