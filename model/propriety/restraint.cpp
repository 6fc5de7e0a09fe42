#include "model/propriety/restraint.hpp"

#include <cmath>

namespace lapwing::model {

std::vector<Restraint> restraints_of(const Likelihood& likelihood, Theta theta) {
  const Distribution& family = *likelihood.family;
  const bool counts = family.response() != Response::identity;
  const bool bounded = family.response() == Response::logistic;
  const auto log_zero = [&](double eta) {
    return family.log_probability(0, 0, 1, eta, likelihood.dispersion_at(theta));
  };
  const bool zeros_persist = counts && std::abs(log_zero(60) - log_zero(40)) < 1e-9;

  std::vector<Restraint> restraints(likelihood.observed);
  for (Index site = 0; site < likelihood.observed; ++site) {
    const double low = likelihood.y[site];
    const double high = site < likelihood.exact ? low : likelihood.y_high[site - likelihood.exact];
    const bool floor = low > (counts ? 0 : -infinity);
    const bool ceiling = high < (bounded ? likelihood.trials[site] : infinity);
    restraints[site] = {floor, ceiling && (floor || !zeros_persist)};
  }
  return restraints;
}

}  // namespace lapwing::model
