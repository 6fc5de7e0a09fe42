#include "grid/hyper/sketch.hpp"

#include <algorithm>
#include <cmath>

namespace lapwing::grid {
namespace {

constexpr double matched_score = 3;  // the warps match the profiles where these have fallen by half its square
constexpr double last_score = 4;
constexpr int most_strides = 10;

/// Follows the ridge of the posterior along one axis, in one direction.
class Walk {
 public:
  Walk(const Mode& mode, Index axis, int side) : mode_(&mode), axis_(axis), u_(mode.u), heading_(mode.u.size()) {
    for (Index j = 0; j < count(u_); ++j) heading_[j] = side * mode.covariance(axis, j) / mode.covariance(axis, axis);
    stride_ = std::min(1.5 * std::sqrt(mode.covariance(axis, axis)), 1.0);
  }

  bool finished() const { return score_ > last_score; }
  /// The coordinate at which the profile last passed matched_score.
  double crossing() const { return score_ < matched_score ? u_[axis_] + heading_[axis_] * stride_ : crossing_; }

  Vector next() const {
    Vector u = u_;
    for (Index j = 0; j < count(u); ++j) u[j] += stride_ * heading_[j];
    return u;
  }

  void arrive(const Point& point) {
    if (!point.usable()) {
      stride_ /= 3;
      return;
    }
    // A Newton step in the other coordinates, by their covariance given this one.
    const Dense& covariance = mode_->covariance;
    Vector step = times(covariance, point.gradient);
    const double along = step[axis_] / covariance(axis_, axis_);
    for (Index j = 0; j < count(step); ++j) step[j] -= along * covariance(axis_, j);
    const double part = 1 / std::max(std::sqrt(inner(step, step)) / stride_, 1.0);
    const double fall = mode_->log_density - point.log_density;
    const double gain = std::min(part * (1 - part / 2) * inner(step, point.gradient), fall / 2);
    const double score = std::sqrt(2 * std::max(fall - gain, 0.0));

    if (score_ < matched_score && score >= matched_score) {
      crossing_ = std::lerp(u_[axis_], point.u[axis_], (matched_score - score_) / (score - score_));
    }
    for (Index j = 0; j < count(step); ++j) {
      const double ridge = point.u[j] + part * step[j];
      heading_[j] = (ridge - u_[j]) / stride_;
      u_[j] = ridge;
    }
    stride_ *= 1.4 / std::clamp(score - score_, 0.7, 2.8);
    score_ = score;
  }

 private:
  const Mode* mode_;
  Index axis_;
  Vector u_, heading_;
  double stride_ = 0;
  double score_ = 0;  // √(2 × the fall of the profile)
  double crossing_ = 0;
};

}  // namespace

Sketch sketch_posterior(Explorer& explorer, const Mode& mode) {
  const Index d = explorer.dimension();
  std::vector<Walk> walks;
  for (Index k = 0; k < 2 * d; ++k) walks.emplace_back(mode, k / 2, k % 2 * 2 - 1);
  Sketch sketch{.copula = {.mean = Vector(d), .covariance = Dense(d, d)}, .low_ends = std::vector<Index>(d)};
  for (int stride = 0; stride < most_strides; ++stride) {
    std::vector<Request> requests;
    for (const Walk& walk : walks) {
      if (!walk.finished()) requests.push_back({.u = walk.next(), .gradient = true});
    }
    Index index = explorer.probe(requests);
    for (Index k = 0; k < 2 * d; ++k) {
      if (walks[k].finished()) continue;
      if (k % 2 == 0 && explorer[index].usable()) sketch.low_ends[k / 2] = index;
      walks[k].arrive(explorer[index++]);
    }
  }
  for (Index k = 0; k < d; ++k) {
    sketch.copula.warps.push_back(
        Warp::through(walks[2 * k].crossing(), mode.u[k], walks[2 * k + 1].crossing(), matched_score));
    for (Index j = 0; j < d; ++j) {
      sketch.copula.covariance(j, k) = mode.covariance(j, k) / std::sqrt(mode.covariance(j, j) * mode.covariance(k, k));
    }
  }
  return sketch;
}

}  // namespace lapwing::grid
