#pragma once

#include "core/types.hpp"

namespace lapwing::validate {

/// Turns log likelihoods at the nodes of a quadrature rule into weight · likelihood · N(node; mean, variance), up to a
/// common factor. Returns the largest.
double node_masses(core::View nodes, core::View weights, double mean, double variance, core::Span values);

}  // namespace lapwing::validate
