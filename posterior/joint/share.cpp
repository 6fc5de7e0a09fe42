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
  for (const core::Effect& spatial : problem.effects) {
    if (spatial.name != "icar" && !spatial.name.ends_with(".spatial")) continue;
    const std::string term = spatial.name.substr(0, spatial.name.rfind(".spatial"));
    for (const core::Effect& other : problem.effects) {
      const bool is_partner = other.name == (spatial.name == "icar" ? "iid" : term + ".iid");
      if (is_partner && other.levels == spatial.levels) found.push_back({term + ".psi", &spatial, &other});
    }
  }
  const auto& coefficients = problem.coefficient_names;
  if (found.size() == 1 && std::count(coefficients.begin(), coefficients.end(), "psi") == 0) found[0].name = "psi";
  return found;
}

}  // namespace lapwing::posterior
