#include "grid/latent/site_table.hpp"

#include <algorithm>
#include <cmath>

namespace lapwing::grid {

SiteTable::SiteTable(const core::Likelihood& likelihood, core::Index site, core::Theta theta, const laplace::Shape& own,
                     double precision, double pull, const laplace::CumulantSums& distant) {
  lay_nodes(own, own.skewness + distant.third);
  likelihood.profile(site, density_, theta, log_density_);
  const double cavity_share = 1 - precision * core::square(own.sd);
  for (int k = 0; k < nodes; ++k) {
    const double u = (density_[k] - own.mean) / own.sd;
    log_density_[k] -= u * (pull * own.sd + 0.5 * cavity_share * u);
  }
  finish(own, distant);
}

SiteTable::SiteTable(const SiteTable& site, const laplace::Shape& site_shape, const laplace::Shape& own,
                     const laplace::CumulantSums& distant) {
  // The five-point Gauss-Hermite rule, for the normal.
  constexpr std::array<std::pair<double, double>, 5> rule = {
      {{-2.85697, 0.011257}, {-1.355626, 0.222076}, {0, 0.533333}, {1.355626, 0.222076}, {2.85697, 0.011257}}};
  const double correlation = std::clamp(std::cbrt(own.skewness / site_shape.skewness), -1.0, 1.0);
  const double rest = std::sqrt(1 - correlation * correlation);
  lay_nodes(own, own.skewness + distant.third);
  for (int k = 0; k < nodes; ++k) {
    // About the normal's mean given the effect, the integrand is nearly a normal of sd |correlation|.
    const double u = (density_[k] - own.mean) / own.sd;
    double sum = 1e-300;
    for (const auto& [node, weight] : rule) {
      const double normal = rest * u + correlation * node;
      const double eta = site_shape.mean + site_shape.sd * (correlation * u - rest * node);
      const double place = std::clamp((eta - site.first_) / site.step_, 0.0, nodes - 1.001);
      const auto cell = static_cast<int>(place);
      const double t = place - cell;
      const double log_density =
          std::lerp(site.log_density_[cell], site.log_density_[cell + 1], t) + 0.5 * site.bend(cell) * t * (1 - t);
      sum += weight * std::exp(log_density + (node * node - normal * normal) / 2);
    }
    log_density_[k] = std::log(sum);
  }
  finish(own, distant);
}

void SiteTable::lay_nodes(const laplace::Shape& own, double skewness) {
  // The long tail may be only exponential, and the short one may be a cliff.
  const double lean = std::clamp(skewness, -1.2, 1.2);
  const double below = lean < 0 ? 5.5 - 3.5 * lean : 5.5 - 1.5 * lean;
  const double above = lean > 0 ? 5.5 + 3.5 * lean : 5.5 + 1.5 * lean;
  first_ = own.mean - below * own.sd;
  step_ = (below + above) / (nodes - 1) * own.sd;
  for (int k = 0; k < nodes; ++k) density_[k] = first_ + k * step_;
}

void SiteTable::finish(const laplace::Shape& own, const laplace::CumulantSums& distant) {
  for (int k = 0; k < nodes; ++k) {
    const double v =
        std::clamp((density_[k] - own.mean) / own.sd, -4.0, 4.0);  // the Hermite series must not take over far out
    log_density_[k] +=
        distant.third / 6 * v * (v * v - 3) + (distant.fourth - 3 * distant.squared_thirds) / 24 * v * v * (v * v - 6);
  }
  const double top = *std::max_element(log_density_.begin(), log_density_.end());
  for (int k = 0; k < nodes; ++k) {
    log_density_[k] = std::max(log_density_[k] - top, -200.0);
    density_[k] = std::exp(log_density_[k]);
  }
  // Within a cell the density is an exponential, times a small correction for its bend.
  for (int k = 1; k < nodes; ++k) {
    const double rise = log_density_[k] - log_density_[k - 1];
    const double average = std::abs(rise) > 1e-6 ? (density_[k] - density_[k - 1]) / rise : density_[k];
    mass_[k] = mass_[k - 1] + average * (1 + bend(k - 1) / (12 + rise * rise / 5));
  }
  const double scale = 1 / mass_.back();
  for (double& mass : mass_) mass *= scale;
  for (double& density : density_) density *= scale / step_;
}

double SiteTable::bend(int cell) const {
  const int k = std::clamp(cell, 1, nodes - 3);
  return std::clamp((log_density_[k] + log_density_[k + 1] - log_density_[k - 1] - log_density_[k + 2]) / 2, -2.0, 2.0);
}

Cumulative SiteTable::at(double eta) const {
  const double place = (eta - first_) / step_;
  if (!(place > 0)) return {0, 1, 0};
  if (place >= nodes - 1) return {1, 0, 0};
  const int k = static_cast<int>(place);
  const double t = place - k;
  const double rise = log_density_[k + 1] - log_density_[k];
  const double straight = density_[k] * std::exp(rise * t);
  const double part = std::abs(rise) > 1e-6 ? (straight - density_[k]) / (density_[k + 1] - density_[k]) : t;
  const double below = mass_[k] + part * (mass_[k + 1] - mass_[k]);
  return {below, 1 - below, straight * (1 + 0.5 * bend(k) * t * (1 - t))};
}

}  // namespace lapwing::grid
