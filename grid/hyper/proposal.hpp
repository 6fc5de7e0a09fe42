#pragma once

#include <functional>

#include "grid/hyper/copula.hpp"

namespace lapwing::grid {

/// Quasi-random draws from a copula, widened, with which to integrate any density like it.
class Proposal {
 public:
  Proposal(Copula copula, core::Index draws);

  /// The draws, weighted towards a density of the coordinates that is given by its log.
  Sample weighted(const std::function<double(core::View)>& log_density) const;

 private:
  Copula copula_;
  Dense scores_;
  core::Vector log_densities_;
};

}  // namespace lapwing::grid
