#pragma once

#include <array>

#include "core/marginal.hpp"

namespace lapwing::mcmc {

/// The distribution of any number of draws in a fixed, small space. Bins are about a sixteenth of an sd wide at the
/// centre and widen outwards without end, so that they hold heavy tails too.
class Histogram {
 public:
  /// The first batch places the bins. They move if later draws show that they were badly placed.
  void add(core::View draws);

  double mean() const { return origin_ + sum_ / total_; }
  double sd() const;
  /// Of the draws, with the moments of link(draw) given.
  Marginal marginal(core::MarginalLink link, double mean, double sd) const;

 private:
  static constexpr int bins = 128;

  void place(double low, double middle, double high);
  void replace_if_poor();
  /// The lower edge of a bin, within the range of the draws.
  double edge(int bin) const;
  /// The values at increasing probits.
  void find_quantiles(core::View probits, core::Span values) const;

  std::array<std::uint32_t, bins> counts_{};
  double centre_ = 0, scale_ = 1;
  double least_ = core::infinity, greatest_ = -core::infinity;
  double origin_ = 0, sum_ = 0, squares_ = 0;  // the sums are about the origin
  double total_ = 0, reviewed_at_ = 0;
};

}  // namespace lapwing::mcmc
