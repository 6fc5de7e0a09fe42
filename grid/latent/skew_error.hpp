#pragma once

#include "grid/latent/components.hpp"
#include "lapwing/marginal.hpp"

namespace lapwing::grid {

/// What the expansions in the skew of the latent field leave, in probit units at the 0.1% tails.
struct SkewError {
  core::Vector coefficients;  ///< In each one's marginal, from its own skew.
  double others = 0;          ///< Likewise, for the worst fitted value, effect or point of a curve.
  double joint = 0;           ///< From skew that spans several coefficients.
  double distant = 0;         ///< From skew that was estimated or left out.

  double total() const;
};

/// The error of a skew curve (skew_curve.hpp) for a normal cut off by a likelihood. `width` is its sd in units over
/// which the likelihood bends, or 0 for a sum over many sites.
double skew_curve_error(double skewness, double kurtosis, double width);

/// The same for a mixture that has this marginal on the scale of its components, from those that make its tails.
/// Components that are `exact` add nothing. `bend` is the unit of widths, or infinite.
double skew_curve_error(const Components& components, const Marginal& marginal, double bend,
                        const std::vector<bool>& exact);

}  // namespace lapwing::grid
