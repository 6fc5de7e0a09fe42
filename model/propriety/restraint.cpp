#include "model/propriety/restraint.hpp"

#include <cmath>

namespace lapwing::model {

std::vector<Restraint> restraints_of(const Likelihood& likelihood, Theta theta) {
  std::vector<Restraint> restraints(likelihood.observed);
  for (Index site = 0; site < likelihood.observed; ++site) {
    const bool floor = likelihood.y[site] > (likelihood.response(site) == Response::identity ? -infinity : 0);
    const auto log_zero = [&](double eta) {
      return likelihood.log_probability(site, 0, 0, eta - likelihood.offset[site], theta);
    };
    // A zero that stays likely however high the mean, as only a family that is not log-concave allows, sets no ceiling.
    const bool persists = !floor && !likelihood.is_log_concave() && std::abs(log_zero(60) - log_zero(40)) < 1e-9;
    restraints[site] = {floor, likelihood.high(site) < likelihood.largest(site) && !persists};
  }
  return restraints;
}

}  // namespace lapwing::model
