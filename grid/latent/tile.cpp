#include "grid/latent/tile.hpp"

#include <algorithm>

namespace lapwing::grid {

Tile::Tile(const Evidence& evidence, std::span<const WeightedPoint> points, const FarField& far_field)
    : evidence_(evidence), points_(points), far_field_(far_field) {
  const Index size = core::count(points);
  for (Index g = 0; g < size || g % component_padding != 0; ++g) {
    const WeightedPoint& point = points[g < size ? g : 0];
    conditionals_.push_back(&evidence.at(point.id));
    weights_.push_back(g < size ? static_cast<float>(point.weight) : 0);
  }
  const core::Likelihood& likelihood = evidence.problem().likelihood;
  for (Index k = 0; k < likelihood.parameters(); ++k) {
    for (const Conditional* point : conditionals_)
      parameters_.push_back(static_cast<float>(likelihood.parameters_in(point->theta)[k]));
  }
  values_.resize(weights_.size() * most_outputs * fields);
}

void Tile::load(Index first, Index last) {
  first_ = first;
  const std::size_t padded = weights_.size();
  const Index last_observed = std::min(last, evidence_.problem().likelihood.observed);
  constexpr auto unit = static_cast<float>(Conditional::shape_unit);
  for (Index g = 0; g < core::count(weights_); ++g) {
    const Conditional& point = *conditionals_[g];
    float* to = &values_[g];
    for (Index output = first; output < last; ++output, to += fields * padded) {
      const Conditional::Output& from = point.outputs[output];
      to[mean * padded] = from.mean;
      to[sd * padded] = from.sd;
      to[skewness * padded] = unit * static_cast<float>(from.skewness);
      to[kurtosis * padded] = unit * static_cast<float>(from.kurtosis);
      if (output >= last_observed) continue;
      to[pull * padded] = point.sites[output].pull;
      to[share * padded] = point.cavity_shares[output];
      to[log_ratio * padded] = point.log_ratios[output];
    }
    if (g < core::count(points_) && far_field_.at(g, first) != nullptr) add_distant_skew(g, last);
  }
  if (evidence_.problem().likelihood.parameters() > 0) add_constants(last_observed);
}

void Tile::add_distant_skew(Index g, Index last) {
  for (Index output = first_; output < last && far_field_.at(g, output) != nullptr; ++output) {
    const laplace::Shape shape = laplace::skewed(evidence_.shape(*conditionals_[g], output), *far_field_.at(g, output));
    values_[place(sd, output) + g] = static_cast<float>(shape.sd);
    values_[place(skewness, output) + g] = static_cast<float>(shape.skewness);
    values_[place(kurtosis, output) + g] = static_cast<float>(shape.kurtosis);
  }
}

void Tile::add_constants(Index last) {
  const core::Likelihood& likelihood = evidence_.problem().likelihood;
  for (Index site = first_; site < last; ++site) {
    const double base = likelihood.log_constant(site, points_[0].theta);
    for (Index g = 1; g < core::count(points_); ++g) {
      values_[place(log_ratio, site) + g] += static_cast<float>(likelihood.log_constant(site, points_[g].theta) - base);
    }
  }
}

Components Tile::components(Index output) const {
  return {evidence_.origin(output), weights_, row(mean, output), row(sd, output), row(skewness, output),
          row(kurtosis, output)};
}

Cavities Tile::cavities(Index site) const { return {row(pull, site), row(share, site), row(log_ratio, site)}; }

}  // namespace lapwing::grid
