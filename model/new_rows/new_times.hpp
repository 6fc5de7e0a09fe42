#pragma once

#include "model/terms/blocks.hpp"

namespace lapwing::model {

/// A Markov process at new times, given its values at the fitted ones. With T its precision over both, they have mean
/// −T_nn⁻¹ T_no x_o and precision T_nn. That serves alike after, before and between the fitted times.
class NewTimes {
 public:
  /// `process` is over all the times, in order.
  NewTimes(Block process, std::vector<bool> is_new);

  /// A time's place among those of its own kind, new or fitted.
  Index place(Index time) const { return places_[time]; }
  Index size() const { return size_; }
  /// Of the innovations.
  Block block() const;
  /// New times by fitted ones.
  SparseMatrix weights(Theta theta) const;

 private:
  /// The lower triangle of T_nn, and T_no. Without θ their values are 0.
  std::pair<std::vector<Entry>, std::vector<Entry>> parts(Theta theta) const;

  Block process_;
  std::vector<bool> is_new_;
  std::vector<Index> places_;
  Index size_ = 0;
};

}  // namespace lapwing::model
