#pragma once

#include "core/types.hpp"

namespace lapwing::validate {

/// Fills `masses` with weight · likelihood · N(node; mean, variance) at the nodes of a quadrature rule, up to a common
/// factor, and returns the largest. It may be the same array as `log_likelihood`.
double node_masses(core::View nodes, core::View weights, core::View log_likelihood, double mean, double variance,
                   core::Span masses);

}  // namespace lapwing::validate
