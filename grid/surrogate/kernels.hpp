#pragma once

#include <array>

#include "core/types.hpp"

// The loops over many draws of the hyperparameters, in single precision. Their positions hold one axis for all draws,
// and then the next.
namespace lapwing::grid {

/// The number of draws is a multiple of this.
inline constexpr std::size_t draws_in_a_run = 32;

/// A sum of products of up to three Chebyshev polynomials.
struct Series {
  static constexpr core::Index error_draws = 8;
  core::Index degrees = 0;
  /// Places in a table that holds every degree of each axis in turn.
  std::span<const std::array<core::Index, 3>> products;
  /// For each product, draws of its coefficient's error, and then the coefficient.
  std::vector<std::array<float, error_draws + 1>> factors;
};

/// `errors` gets the root mean square of the sums of the errors.
void sum_series(const Series& series, std::span<const float> positions, std::span<float> sums, std::span<float> errors);

/// Lowers the squared distances from the draws to the nearest point, given one more point. If there are `labels`, those
/// of the draws that it is now nearest to become its own.
void approach(std::span<const float> positions, std::span<const float> point, std::span<float> distances,
              std::span<core::Index> labels, core::Index label);

/// The first draw at which the product is largest.
core::Index largest_product(std::span<const float> left, std::span<const float> right);

}  // namespace lapwing::grid
