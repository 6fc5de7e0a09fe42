#pragma once

#include <array>

#include "core/likelihood.hpp"
#include "grid/latent/components.hpp"

namespace lapwing::grid {

/// The marginal of one predictor given θ, as its cavity times its exact likelihood, tabulated. It serves where that is
/// too skewed for four moments to describe, as with a count of zero under a wide prior.
class SiteTable {
 public:
  /// `own` is the shape of the tilted distribution; `precision` and `pull` are the curvature and the slope at its mean
  /// of the stand-in that the likelihood replaces; `distant` is the skew that other sites add.
  SiteTable(const core::Likelihood& likelihood, core::Index site, core::Theta theta, const laplace::Shape& own,
            double precision, double pull, const laplace::CumulantSums& distant);

  /// Of an effect that enters this site alone, and so is a multiple of its predictor plus a normal. The site's table
  /// must have no distant skew; `distant` is the effect's.
  SiteTable(const SiteTable& site, const laplace::Shape& site_shape, const laplace::Shape& own,
            const laplace::CumulantSums& distant);

  Cumulative at(double eta) const;

 private:
  static constexpr int nodes = 48;
  /// Lays the nodes, and leaves their places in `density_`.
  void lay_nodes(const laplace::Shape& own, double skewness);
  /// Completes the table from its log density.
  void finish(const laplace::Shape& own, const laplace::CumulantSums& distant);
  double bend(int cell) const;

  double first_ = 0;
  double step_ = 0;
  std::array<double, nodes> log_density_{};
  std::array<double, nodes> density_{};
  std::array<double, nodes> mass_{};  // below each node
};

}  // namespace lapwing::grid
