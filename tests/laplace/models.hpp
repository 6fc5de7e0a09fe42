#pragma once

#include <cmath>
#include <string>

#include "core/random.hpp"
#include "core/types.hpp"
#include "lapwing/model.hpp"

namespace lapwing::testing {

/// Counts on a square lattice, from a smooth surface, noise and a covariate `x`, with `expected` counts about `size`.
/// `trials` and the continuous `height` serve the other families.
inline Table lattice_counts(int side, double size, std::uint64_t seed) {
  core::Random random(seed);
  const int areas = side * side;
  core::Vector id(areas), x(areas), expected(areas), y(areas), trials(areas), height(areas);  // NOLINT(*-isolate-*)
  for (int i = 0; i < areas; ++i) {
    const int row = i / side;
    id[i] = i + 1;
    x[i] = random.normal();
    expected[i] = size * (0.5 + random.uniform());
    const double eta = 0.3 * x[i] + 0.5 * std::sin(0.9 * row) * std::cos(0.7 * (i % side)) + 0.2 * random.normal();
    y[i] = random.poisson(expected[i] * std::exp(eta));
    trials[i] = y[i] + 1 + random.poisson(2 * size);
    height[i] = 100 + eta + 0.3 * random.normal();
  }
  return Table({{"id", id}, {"x", x}, {"expected", expected}, {"y", y}, {"trials", trials}, {"height", height}});
}

/// A model of those data in any family.
inline Model lattice_model(int side, double size, Family family, const std::string& term, ModelOptions options = {}) {
  options.family = family;
  std::string formula = "y ~ x + offset(log(expected)) + ";
  if (family == Family::gaussian) formula = "height ~ x + ";
  if (family == Family::binomial) {
    formula = "y ~ x + ";
    options.trials = "trials";
  }
  return {formula + term, lattice_counts(side, size, 1), Graph::lattice(side, side), options};
}

}  // namespace lapwing::testing
