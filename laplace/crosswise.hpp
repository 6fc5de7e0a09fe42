#pragma once

#include "laplace/readout.hpp"
#include "laplace/tuning.hpp"

namespace lapwing::laplace {

/// Adds to every output the second-order effect of skew in directions other than its own. With few events the
/// coefficients are jointly far from Gaussian: the spread of a slope depends on the intercept, say, which fattens the
/// slope's tails although its own skewness is zero.
///
/// Let K be the third cumulants of the whitened coefficients and u an output's correlations with them. The output gains
/// ½|K(u,·,·)|² in variance and 3|K(u,u,·)|² in kurtosis, of which skewed() allows for the part K(u,u,u)².
///
/// `sums` is by lane, then by output. Returns the largest |K(u,·,·)| in each lane.
Vector add_crosswise_skew(const Readout& readout, core::System& system, std::span<const Approximation> batch,
                          std::span<std::vector<CumulantSums>> sums, const Tuning& tuning);

}  // namespace lapwing::laplace
