#include "grid/sketch/kriging.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lapwing::grid {

using core::count;
using core::Index;
using core::square;

Kriging::Kriging(const Dense& features, Index leading, std::span<const Index> rows, core::View importance,
                 core::View values)
    : features_(features), leading_(leading), rows_(rows.begin(), rows.end()) {
  const Index size = count(rows);
  Products largest{1e-12, 1e-12};
  for (const Index row : rows) {
    const Products own = products(row, row);
    largest = {std::max(largest.leading, square(importance[row]) * own.leading),
               std::max(largest.all, square(importance[row]) * own.all)};
  }
  scales_ = largest;
  std::vector<Products> cross;
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j <= i; ++j) cross.push_back(products(rows[i], rows[j]));
    norms_.push_back(cross.back());
  }

  double best_share = 0;
  double least = core::infinity;
  for (const double share : {1e-3, 0.03, 1.0, 30.0}) {
    smooth_share_ = share;
    Dense covariance(size, size);
    for (Index i = 0, k = 0; i < size; ++i) {
      for (Index j = 0; j <= i; ++j) covariance(i, j) = covariance(j, i) = kernel(cross[k++], norms_[i], norms_[j]);
      covariance(i, i) += 1e-4 * (1 + share) / square(importance[rows[i]]);
    }
    const Spectrum spectrum(covariance);
    const Dense inverse = spectrum.power(-1);
    core::Vector weights = times(inverse, values);
    // The deviance, with the amplitude at its best.
    double deviance = size * std::log(inner(weights, values) + 1e-300);
    for (const double value : spectrum.values) deviance += std::log(value);
    if (!weights_.empty() && !(deviance < least)) continue;
    least = deviance;
    best_share = share;
    left_out_.resize(size);
    for (Index i = 0; i < size; ++i) left_out_[i] = weights[i] / inverse(i, i);  // Dubrule 1983
    weights_ = std::move(weights);
  }
  smooth_share_ = best_share;
}

Kriging::Products Kriging::products(Index i, Index j) const {
  const auto sum = [&](Index first, Index last) {
    return std::transform_reduce(features_.row(i).begin() + first, features_.row(i).begin() + last,
                                 features_.row(j).begin() + first, 0.0);
  };
  const double leading = sum(0, leading_);
  return {leading / scales_.leading, (leading + sum(leading_, features_.columns())) / scales_.all};
}

double Kriging::kernel(Products cross, Products first, Products second) const {
  // A Matérn function of the distance, less its value at the origin.
  const auto matern = [](double squared) {
    const double distance = std::sqrt(std::max(squared, 0.0));
    return (1 + distance + square(distance) / 3) * std::exp(-distance);
  };
  const auto both = [](Products each) { return each.leading + each.all; };
  const double smooth =
      matern(both(first) + both(second) - 2 * both(cross)) - matern(both(first)) - matern(both(second)) + 1;
  return cross.leading * (0.3 + cross.leading * (1 + 0.1 * cross.leading)) + smooth_share_ * smooth;
}

double Kriging::at(Index row) const {
  const Products own = products(row, row);
  double sum = 0;
  for (Index i = 0; i < count(rows_); ++i) sum += weights_[i] * kernel(products(row, rows_[i]), own, norms_[i]);
  return sum;
}

}  // namespace lapwing::grid
