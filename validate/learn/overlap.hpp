#pragma once

#include <functional>
#include <memory>

#include "core/prior.hpp"
#include "lapwing/marginal.hpp"
#include "validate/names.hpp"

namespace lapwing::validate {

/// A continuous distribution, prior or posterior. One made from nothing is false.
struct Univariate {
  Univariate() = default;
  explicit Univariate(const Marginal& marginal);
  /// The prior must be proper.
  explicit Univariate(const std::shared_ptr<const Prior>& prior);

  explicit operator bool() const { return static_cast<bool>(cdf); }

  std::function<double(double)> cdf;
  std::function<double(double)> quantile;
  std::function<double(double)> density;
};

/// Quantiles at `size` even steps of the probit, from −reach to reach.
Vector spanning_quantiles(const Univariate& distribution, int size, double reach);

/// ∫ min(p, q), from 0 to 1. It is the same on every scale of the parameter.
double overlap(const Univariate& first, const Univariate& second);

}  // namespace lapwing::validate
