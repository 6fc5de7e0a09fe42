#include "mcmc/block/site_map.hpp"

#include <algorithm>

namespace lapwing::mcmc {
namespace {

/// Changes along several axes may add up to more than a site has. It keeps this part of its central precision.
constexpr double least_precision_ratio = 0.02;

void add_multiple(double weight, const Parabolas& change, Parabolas& sum) {
  for (Index i = 0; i < count(sum.slope); ++i) {
    sum.precision[i] += weight * change.precision[i];
    sum.slope[i] += weight * change.slope[i];
  }
}

}  // namespace

SiteMap::SiteMap(const core::Likelihood& likelihood, Ellipse axes, View predictor, const laplace::Sites& central)
    : likelihood_(&likelihood),
      axes_(std::move(axes)),
      exact_sites_(likelihood.is_gaussian() ? likelihood.exact : 0),
      centre_(predictor.begin(), predictor.begin() + likelihood.observed) {
  for (Index i = 0; i < exact_sites_; ++i) centre_[i] = likelihood.guess(i);
  central_ = centred(central);
}

Parabolas SiteMap::centred(const laplace::Sites& sites) const {
  Parabolas parabolas;
  for (Index i = 0; i < count(centre_); ++i) {
    parabolas.precision.push_back(sites.precision[i]);
    parabolas.slope.push_back(sites.shift[i] - sites.precision[i] * centre_[i]);
  }
  return parabolas;
}

void SiteMap::add_knot(const laplace::Sites& sites) {
  changes_.push_back(centred(sites));
  add_multiple(-1, central_, changes_.back());
}

void SiteMap::add_change(Index axis, double t, Parabolas& parabolas) const {
  const Index first = (2 * axis + (t > 0 ? 1 : 0)) * count(knots);
  const double distance = std::min(std::abs(t), knots.back());
  Index outer = 0;
  while (knots[outer] < distance) ++outer;
  const double inner = outer == 0 ? 0 : knots[outer - 1];
  const double part = (distance - inner) / (knots[outer] - inner);
  add_multiple(part, changes_[first + outer], parabolas);
  if (outer > 0) add_multiple(1 - part, changes_[first + outer - 1], parabolas);
}

void SiteMap::at(View u, Theta theta, Parabolas& parabolas) const {
  parabolas = central_;
  if (!changes_.empty()) {
    const Vector t = axes_.standardised(u);
    for (Index axis = 0; axis < count(t); ++axis) add_change(axis, t[axis], parabolas);
    for (Index i = 0; i < count(centre_); ++i) {
      parabolas.precision[i] = std::max(parabolas.precision[i], least_precision_ratio * central_.precision[i]);
    }
  }
  for (Index i = 0; i < exact_sites_; ++i) parabolas.precision[i] = 1 / likelihood_->variance(i, 0, theta);
  std::fill_n(parabolas.slope.begin(), exact_sites_, 0);
}

laplace::Sites SiteMap::sites_at(View u, Theta theta) const {
  Parabolas parabolas;
  at(u, theta, parabolas);
  laplace::Sites sites{parabolas.precision, parabolas.slope};
  for (Index i = 0; i < count(centre_); ++i) sites.shift[i] += sites.precision[i] * centre_[i];
  sites.precision.resize(likelihood_->sites());
  sites.shift.resize(likelihood_->sites());
  return sites;
}

}  // namespace lapwing::mcmc
