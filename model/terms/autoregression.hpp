#pragma once

#include "model/terms/copies.hpp"

namespace lapwing::model {

struct AutoregressionRequest {
  Index order = 1;
  /// Its parameters are "prefix.STEMrho", or for order 2 the partial autocorrelations "prefix.STEMpacf1" and "…pacf2".
  std::string stem;
  /// If so every level has variance 1. If not, its first levels are independent and, like the innovations, have that.
  bool stationary = true;
  std::string name = "rho";
  double low = -1;  ///< Of the range of ρ.
};

/// An autoregression over the times, on a ring if they are on one. Only a first-order one on a line may have uneven
/// steps: its coefficient is that over the shortest, and cannot be negative if another is not a whole number of those.
Across autoregression(TermContext& context, const Layout& times, const AutoregressionRequest& request);

}  // namespace lapwing::model
