#include "io/formula/restraint.hpp"

#include <cmath>

namespace lapwing::io {

std::vector<Restraint> restraints_of(const core::Likelihood& likelihood, core::Theta theta) {
  const core::Distribution& family = *likelihood.family;
  const bool counts = family.response() != core::Response::identity;
  const bool bounded = family.response() == core::Response::logistic;
  const auto log_zero = [&](double eta) {
    return family.log_probability(0, 0, 1, eta, likelihood.dispersion_at(theta));
  };
  const bool zeros_persist = counts && std::abs(log_zero(60) - log_zero(40)) < 1e-9;

  std::vector<Restraint> restraints(likelihood.observed);
  for (core::Index site = 0; site < likelihood.observed; ++site) {
    const double low = likelihood.y[site];
    const double high = site < likelihood.exact ? low : likelihood.y_high[site - likelihood.exact];
    const bool floor = low > (counts ? 0 : -core::infinity);
    const bool ceiling = high < (bounded ? likelihood.trials[site] : core::infinity);
    restraints[site] = {floor, ceiling && (floor || !zeros_persist)};
  }
  return restraints;
}

}  // namespace lapwing::io
