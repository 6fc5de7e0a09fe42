#pragma once

#include "grid/latent/components.hpp"
#include "grid/latent/far_field.hpp"

namespace lapwing::grid {

/// The records of a few outputs, turned so that each output's values at all the grid's points lie side by side, with
/// their distant skew added. One tile serves one thread.
class Tile {
 public:
  static constexpr Index most_outputs = 32;

  Tile(const Evidence& evidence, std::span<const WeightedPoint> points, const FarField& far_field);

  /// Loads the outputs from `first` up to `last`.
  void load(Index first, Index last);
  Components components(Index output) const;
  /// Of an observed site. The log ratios include the change in the likelihood's constant from the first point.
  Cavities cavities(Index site) const;
  Floats parameters() const { return parameters_; }

 private:
  enum Field { mean, sd, skewness, kurtosis, pull, share, log_ratio, fields };
  std::size_t place(Field field, Index output) const { return ((output - first_) * fields + field) * weights_.size(); }
  Floats row(Field field, Index output) const { return Floats(values_).subspan(place(field, output), weights_.size()); }
  void add_distant_skew(Index g, Index last);
  void add_constants(Index last);

  const Evidence& evidence_;
  std::span<const WeightedPoint> points_;
  const FarField& far_field_;
  std::vector<const Conditional*> conditionals_;  // padded by repeating the first
  std::vector<float> weights_;
  std::vector<float> parameters_;
  std::vector<float> values_;
  Index first_ = 0;
};

}  // namespace lapwing::grid
