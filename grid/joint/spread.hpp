#pragma once

#include "core/coordinates.hpp"
#include "core/random.hpp"
#include "grid/hyper/dense.hpp"
#include "grid/integrate.hpp"

namespace lapwing::grid {

/// A smooth stand-in for the hyperparameters' posterior: a Gaussian kernel about each point of the grid, drawn in
/// towards their mean so that the variance grows only a little (West 1993). A hyperparameter with steps keeps its
/// point's step, and follows its prior within it.
class Spread {
 public:
  /// The problem and the points must outlive it.
  Spread(const core::Problem& problem, std::span<const WeightedPoint> points);

  struct Proposal {
    Vector theta;
    /// The log of prior over proposal density, up to a constant; -∞ outside the prior's support.
    double log_ratio = 0;
  };
  /// A draw from the kernel of one point.
  Proposal propose(Index point, core::Random& random) const;

 private:
  void lay_kernels();
  /// Redraws each hyperparameter that has steps. Returns the log of the prior mass of those steps.
  double spread_within_steps(Index point, Vector& theta, core::Random& random) const;
  double log_density(core::View whitened, Index point) const;

  const core::Problem& problem_;
  std::span<const WeightedPoint> points_;
  core::Coordinates coordinates_;
  std::vector<Index> smooth_;              // axes
  std::vector<Index> stepped_;             // hyperparameters
  std::vector<std::vector<Index>> steps_;  // of each point
  Dense root_;                             // of the kernels' covariance
  std::vector<Vector> centres_;            // whitened by it
};

}  // namespace lapwing::grid
