#pragma once

#include "grid/hyper/mode.hpp"
#include "grid/hyper/quadrature.hpp"
#include "lapwing/options.hpp"

namespace lapwing::grid {

/// A place from which the lattice grows.
struct Seed {
  Vector u;
  Index stratum = 0;
};

/// About how many nodes the first lattice would have on one stratum, were the posterior Gaussian.
double expected_nodes(const Mode& mode, const Tuning& tuning);

/// Integrates on a lattice, extending and refining it until its estimated error is small, unless `options` set it.
Quadrature integrate_on_lattice(Explorer& explorer, const Mode& mode, std::span<const Seed> seeds,
                                const GridOptions& options);

}  // namespace lapwing::grid
