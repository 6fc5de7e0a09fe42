#pragma once

#include <functional>

#include "core/marginal.hpp"

namespace lapwing::core {

/// A distribution's mass on each side of a place, and its density there.
struct Masses {
  double below = 0;
  double above = 0;
  double density = 0;

  /// Adds a component in which the place is at probit `z`, and moves by `slope` for each unit of z.
  void add(double weight, double z, double slope);
};

/// Tabulates a distribution on the link's own scale. `centre` lies in its bulk, and `width` is roughly its sd.
Marginal marginal_from_masses(const std::function<Masses(double)>& masses_at, double centre, double width,
                              MarginalLink link = {});

/// The mixture of some marginals, with weights that sum to 1.
Marginal mixture_of(std::span<const Marginal* const> parts, View weights);

/// Puts each value through the inverse link.
void apply_to_all(Response response, Span values);

}  // namespace lapwing::core
