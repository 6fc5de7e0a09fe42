#include "mcmc/block/site_interpolant.hpp"

#include <algorithm>

namespace lapwing::mcmc {
namespace {

/// Changes along several axes may add up to more than a site has. It keeps this part of its central precision.
constexpr double least_precision_ratio = 0.02;

void add_multiple(double weight, const CentredSites& change, CentredSites& sum) {
  for (Index i = 0; i < count(sum.slope); ++i) {
    sum.precision[i] += weight * change.precision[i];
    sum.slope[i] += weight * change.slope[i];
  }
}

}  // namespace

SiteInterpolant::SiteInterpolant(const core::Likelihood& likelihood, LocationScale axes, View predictor,
                                 const laplace::Sites& central)
    : likelihood_(&likelihood),
      axes_(std::move(axes)),
      exact_sites_(likelihood.is_gaussian() ? likelihood.exact : 0),
      centre_(predictor.begin(), predictor.begin() + likelihood.observed) {
  for (Index i = 0; i < exact_sites_; ++i) centre_[i] = likelihood.guess(i);
  central_ = about_centre(central);
}

CentredSites SiteInterpolant::about_centre(const laplace::Sites& sites) const {
  CentredSites centred;
  for (Index i = 0; i < count(centre_); ++i) {
    centred.precision.push_back(sites.precision[i]);
    centred.slope.push_back(sites.shift[i] - sites.precision[i] * centre_[i]);
  }
  return centred;
}

void SiteInterpolant::add_knot(const laplace::Sites& sites) {
  changes_.push_back(about_centre(sites));
  add_multiple(-1, central_, changes_.back());
}

void SiteInterpolant::add_change(Index axis, double t, CentredSites& centred) const {
  const Index first = (2 * axis + (t > 0 ? 1 : 0)) * count(knots);
  const double distance = std::min(std::abs(t), knots.back());
  Index outer = 0;
  while (knots[outer] < distance) ++outer;
  const double inner = outer == 0 ? 0 : knots[outer - 1];
  const double part = (distance - inner) / (knots[outer] - inner);
  add_multiple(part, changes_[first + outer], centred);
  if (outer > 0) add_multiple(1 - part, changes_[first + outer - 1], centred);
}

void SiteInterpolant::at(View u, Theta theta, CentredSites& centred) const {
  centred = central_;
  if (!changes_.empty()) {
    const Vector t = axes_.standardised(u);
    for (Index axis = 0; axis < count(t); ++axis) add_change(axis, t[axis], centred);
    for (Index i = 0; i < count(centre_); ++i) {
      centred.precision[i] = std::max(centred.precision[i], least_precision_ratio * central_.precision[i]);
    }
  }
  for (Index i = 0; i < exact_sites_; ++i) centred.precision[i] = 1 / likelihood_->variance(i, 0, theta);
  std::fill_n(centred.slope.begin(), exact_sites_, 0);
}

laplace::Sites SiteInterpolant::sites_at(View u, Theta theta) const {
  CentredSites centred;
  at(u, theta, centred);
  laplace::Sites sites{centred.precision, centred.slope};
  for (Index i = 0; i < count(centre_); ++i) sites.shift[i] += sites.precision[i] * centre_[i];
  sites.precision.resize(likelihood_->sites());
  sites.shift.resize(likelihood_->sites());
  return sites;
}

}  // namespace lapwing::mcmc
