#include "model/terms/interpolant.hpp"

#include <numbers>

namespace lapwing::model {
namespace {

/// Each point is as far as it can be from those before it, by the product of its distances.
class LejaSequence {
 public:
  LejaSequence() : candidates_(intervals + 1), distance_(intervals + 1, 1.0) {
    for (Index j = 0; j <= intervals; ++j) candidates_[j] = 2 * std::cos(std::numbers::pi * j / intervals);
  }

  double next() {
    const double point = candidates_[std::max_element(distance_.begin(), distance_.end()) - distance_.begin()];
    for (Index j = 0; j <= intervals; ++j) distance_[j] *= std::abs(candidates_[j] - point);
    return point;
  }

 private:
  static constexpr Index intervals = 256;
  Vector candidates_;
  Vector distance_;
};

}  // namespace

Interpolant::Interpolant(double low, double high, double tolerance, int batch, const Sampler& sample)
    : centre_(0.5 * (low + high)), unit_(0.99 * (high - low) / 4) {
  constexpr Index fewest = 8;
  constexpr Index most = 96;
  LejaSequence sequence;
  Vector nodes(batch);
  Vector points(batch);
  Vector values(batch);
  double last_miss = infinity;
  Index best = 0;
  while (samples() < most && error_ > tolerance) {
    for (int k = 0; k < batch; ++k) {
      nodes[k] = sequence.next();
      points[k] = centre_ + unit_ * nodes[k];
    }
    sample(points, values);
    for (int k = 0; k < batch; ++k) {
      const double miss = extend(nodes[k], values[k]);
      const double error = std::max(miss, last_miss);  // one near miss may be luck
      last_miss = miss;
      if (samples() >= fewest && error < std::max(error_, tolerance)) {
        error_ = error;
        best = samples();
      }
    }
  }
  // Later points, if there are any, only fitted rounding error.
  nodes_.resize(best);
  coefficients_.resize(best);
}

double Interpolant::extend(double node, double value) {
  double product = 1;
  for (const double earlier : nodes_) product *= node - earlier;
  const double miss = value - (*this)(centre_ + unit_ * node);
  nodes_.push_back(node);
  coefficients_.push_back(miss / product);
  return std::abs(miss);
}

Interpolant::Tangent Interpolant::tangent(double x) const {
  const double u = (x - centre_) / unit_;
  Tangent result;
  for (Index k = samples() - 1; k >= 0; --k) {
    result.slope = result.slope * (u - nodes_[k]) + result.value;
    result.value = result.value * (u - nodes_[k]) + coefficients_[k];
  }
  result.slope /= unit_;
  return result;
}

}  // namespace lapwing::model
