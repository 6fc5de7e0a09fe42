#pragma once

#include "core/likelihood.hpp"
#include "laplace/sites.hpp"
#include "mcmc/block/mixture.hpp"

namespace lapwing::mcmc {

/// Gaussian stand-ins for the likelihood of the observed sites: exp(slope d − ½ precision d²), where d is the
/// predictor less SiteInterpolant::centre(). Centring keeps a large response from costing digits.
struct CentredSites {
  Vector precision;
  Vector slope;
};

/// The sites as a cheap, fixed function of the hyperparameters' coordinates: those at the centre of a LocationScale,
/// plus a change for each of its axes, interpolated between knots. Any function would leave the sampler exact.
class SiteInterpolant {
 public:
  /// On each side of the centre, in standard deviations.
  static constexpr std::array knots = {1.25, 2.5, 4.0, 6.0};

  SiteInterpolant() = default;
  SiteInterpolant(const core::Likelihood& likelihood, LocationScale axes, View predictor,
                  const laplace::Sites& central);

  /// Adds the sites at the next knot: axis by axis, below the centre and then above, outwards. Add all or none.
  void add_knot(const laplace::Sites& sites);

  const Vector& centre() const { return centre_; }
  /// So many of the first sites have Gaussian responses, and are their own stand-ins.
  Index exact_sites() const { return exact_sites_; }
  void at(View u, Theta theta, CentredSites& centred) const;
  laplace::Sites sites_at(View u, Theta theta) const;

 private:
  CentredSites about_centre(const laplace::Sites& sites) const;
  void add_change(Index axis, double t, CentredSites& centred) const;

  const core::Likelihood* likelihood_ = nullptr;
  LocationScale axes_;
  Index exact_sites_ = 0;
  Vector centre_;
  CentredSites central_;
  std::vector<CentredSites> changes_;
};

}  // namespace lapwing::mcmc
