#include "posterior/joint/share.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lapwing::posterior {

core::Vector levels_of(const core::Effect& effect, core::Theta theta, core::View x) {
  core::Vector levels(effect.map.rows());
  const double weight = effect.weight ? effect.weight(theta) : 0;
  for (core::Index k = 0; k < core::count(levels); ++k) {
    levels[k] = effect.map.row_times(k, x) + (effect.weight ? weight * effect.weighted_map.row_times(k, x) : 0);
  }
  return levels;
}

double sd_across(core::View values) {
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / core::count(values);
  double squares = 0;
  for (const double value : values) squares += core::square(value - mean);
  return std::sqrt(squares / (core::count(values) - 1));
}

double Convolution::spatial_share(core::Theta theta, core::View x) const {
  const double spatial_sd = sd_across(levels_of(*spatial, theta, x));
  return spatial_sd / (spatial_sd + sd_across(levels_of(*independent, theta, x)));
}

std::vector<Convolution> convolutions_in(const core::Problem& problem) {
  std::vector<Convolution> found;
  using Structure = core::Term::Structure;
  for (const core::Term& term : problem.terms) {
    const core::Effect* own = &problem.effects[term.first_effect];
    if (term.structure == Structure::convolution) found.push_back({term.name + ".psi", own + 1, own + 2});
    if (term.structure != Structure::intrinsic_car) continue;
    for (const core::Term& other : problem.terms) {
      const core::Effect& partner = problem.effects[other.first_effect];
      if (other.structure != Structure::independent || partner.levels != own->levels) continue;
      found.push_back({term.name + ".psi", own, &partner});
      break;
    }
  }
  const auto& coefficients = problem.coefficient_names;
  if (found.size() == 1 && std::count(coefficients.begin(), coefficients.end(), "psi") == 0) found[0].name = "psi";
  return found;
}

}  // namespace lapwing::posterior
