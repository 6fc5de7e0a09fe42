#pragma once

#include "grid/hyper/dense.hpp"

namespace lapwing::grid {

/// Interpolates what the exact log evidence adds to a sketch's, from its values at some rows of a table of features.
/// It is 0 where the features are.
///
/// Holding the sites errs by a quadratic form in the changes of the predictors' moments, which are the `leading`
/// features. Any other sketch errs by some smooth function of them all. The kernel mixes the two as best fits the
/// values.
class Kriging {
 public:
  /// The features must outlive it. A row of little importance may be out by more.
  Kriging(const Dense& features, core::Index leading, std::span<const core::Index> rows, core::View importance,
          core::View values);

  double at(core::Index row) const;
  /// For each of its own rows, what the others would miss its value by.
  const core::Vector& left_out() const { return left_out_; }

 private:
  struct Products {
    double leading, all;
  };
  Products products(core::Index i, core::Index j) const;
  /// From the products of two rows with each other, and of each with itself.
  double kernel(Products cross, Products first, Products second) const;

  const Dense& features_;
  core::Index leading_;
  std::vector<core::Index> rows_;
  Products scales_{1, 1};
  std::vector<Products> norms_;
  double smooth_share_ = 0;
  core::Vector weights_, left_out_;
};

}  // namespace lapwing::grid
