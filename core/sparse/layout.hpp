#pragma once

#include "core/sparse/system.hpp"

namespace lapwing::core {

/// An element that is independent of the others a priori and enters one site only, such as the iid part of BYM. It is
/// integrated out in closed form, which leaves its site a smaller weight.
struct Leaf {
  Index element = 0;
  Index row = 0;  ///< Of the design.
  double loading = 0;
  Index first_covariance = 0;  ///< Counting those of all the leaves before it.
};

/// An extra flat variable t with energy κ(x_j − t)². Integrating t out multiplies the determinant by κ and changes
/// nothing else, but until t is eliminated it holds x_j, and so keeps an intrinsic field positive definite.
struct Pin {
  Index prior_place = 0;  ///< Of Q_jj, which serves as κ.
  Index element_slot = 0;
  Index cross_slot = 0;
  Index own_slot = 0;
};

/// The factor's rows are the elements of x that are not leaves, a multiplier for each constraint, and the pins.
/// A *position* is a row's place in the order of elimination, in which the coefficients come last.
struct SystemPlan::Layout {
  const Problem* problem = nullptr;
  Analysis analysis;
  bool by_cholmod = false;
  /// What is at each position: an element of x, the length of x plus the number of a pin, or −1 for a multiplier.
  std::vector<Index> sources;
  std::vector<Index> positions;  ///< Of each element of x; −1 − k for leaf k.
  std::vector<Leaf> leaves;      ///< By row.
  Index leaf_covariances = 0;
  std::vector<Pin> pins;

  // A system keeps the entries of Q and C in the order of their slots, and then the precision of each leaf.
  std::vector<Index> prior_slots;
  std::vector<Index> prior_places;  ///< Of each entry of each block in turn.
  std::vector<Index> constraint_places;
  Vector constraint_values;
  double constraint_log_determinant = 0;  ///< Of CCᵀ.

  /// The design without the leaves, and with positions for columns. Coefficients end each row, in order.
  SparseMatrix design;
  /// The site of each of its rows, which are sorted so as to pass through the factor from start to end.
  std::vector<Index> sites;
  Index first_coefficient = 0;  ///< A position.
  /// For each entry of `design` that is not a coefficient's, the slots of its pairs with itself and the rest of its
  /// row.
  std::vector<Index> pair_slots;
  std::vector<Index> pair_starts;  ///< Of each row. One with the columns of the row before shares its slots.
  /// The coefficients at positions a ≤ b share slot corner[a − first_coefficient] + b.
  std::vector<Index> corner;

  // After the factor's slots, System::covariances() holds each leaf's variance, and then its covariance with each entry
  // of its row of `design`.
  Index leaf_variance_slots() const { return analysis.slots(); }
  Index leaf_covariance_slots() const { return analysis.slots() + count(leaves); }
  Index covariance_slots() const { return leaf_covariance_slots() + leaf_covariances; }
};

}  // namespace lapwing::core
