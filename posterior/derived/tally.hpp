#pragma once

#include <atomic>

#include "core/types.hpp"
#include "lapwing/marginal.hpp"

namespace lapwing::posterior {

/// What is known of one group of a quantity.
struct Estimate {
  Marginal marginal;
  double p_exceed = core::not_a_number;
  double p_positive = core::not_a_number;
  /// If every draw was a whole number: the quantiles that were asked for, which are then whole too.
  core::Vector whole_quantiles;
};

/// The distribution of one value over draws, in memory that does not grow with them: a histogram whose bins widen
/// geometrically from the centre of a few pilot draws, and sums for each stream. Streams may add at once.
class Tally {
 public:
  Tally(core::Vector pilot, core::Index streams, double threshold);

  void add(core::Index stream, double value);
  /// Empty if a draw was not finite. With `on_log_scale`, a positive value is held on that scale.
  Estimate estimate(core::View probabilities, bool on_log_scale) const;

 private:
  static constexpr int bins_per_octave = 32;
  static constexpr int half = 8 * bins_per_octave;

  struct Sums {
    double first = 0;
    double second = 0;
    double least = core::infinity;
    double greatest = -core::infinity;
    std::int32_t above = 0;
    std::int32_t positive = 0;
    bool whole = true;
  };
  /// The scale of the bins: the value itself, or if it is skewed, a logarithm of its distance from the short end.
  double place_of(double value) const;
  double value_at(double place) const;
  /// The place of a bin's lower edge.
  double edge(int bin) const;
  double quantile(double below, const Sums& all) const;

  double median_ = 0;
  double short_end_ = 0;
  double knee_ = 0;  // within this of the short end the scale is linear; 0 if it is so everywhere
  double centre_ = 0;
  double scale_ = 1;
  double threshold_;
  std::vector<Sums> sums_;
  std::vector<std::atomic<std::int32_t>> counts_;
};

}  // namespace lapwing::posterior
