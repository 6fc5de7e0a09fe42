#pragma once

#include <functional>

#include "model/names.hpp"

namespace lapwing::model {

/// A polynomial that matches a smooth and costly function on an interval. It is in Newton's form on Leja points
/// (Reichel 1990), which converges as fast as Chebyshev's but can grow a point at a time, so that no sample is wasted.
class Interpolant {
 public:
  /// Fills in the function's value at each point.
  using Sampler = std::function<void(View points, Span values)>;

  /// Samples `batch` points at a time until it predicts new ones to within the tolerance. The outermost 0.5% at each
  /// end is never sampled, so the function need only have a limit there.
  Interpolant(double low, double high, double tolerance, int batch, const Sampler& sample);

  struct Tangent {
    double value = 0;
    double slope = 0;
  };
  Tangent tangent(double x) const;
  double operator()(double x) const { return tangent(x).value; }

  /// By how much it missed its last samples. It exceeds the tolerance only if the function is too rough or noisy.
  double error() const { return error_; }
  Index samples() const { return count(nodes_); }

 private:
  /// Passes through one more point, and returns by how much it had missed it.
  double extend(double node, double value);

  double centre_;
  double unit_;  // nodes lie in [−2, 2], where Newton's products neither grow nor shrink
  Vector nodes_;
  Vector coefficients_;
  double error_ = infinity;
};

}  // namespace lapwing::model
