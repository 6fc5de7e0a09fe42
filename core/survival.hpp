#pragma once

#include <functional>

#include "core/types.hpp"

namespace lapwing::core {

class Random;

/// The baseline of a proportional hazards model: a row whose predictor is η has the cumulative hazard e^η H₀(t).
class Survival {
 public:
  using Cumulative = std::function<double(double time)>;
  /// For each row of the data; NaN where it is not known.
  struct FollowUp {
    Vector entry, exit, expected_hazard;
  };
  struct Outcome {
    double time = not_a_number;
    double event = not_a_number;
  };

  explicit Survival(FollowUp follow_up);
  virtual ~Survival() = default;

  /// H₀ at one value of x and θ. This must outlive it.
  virtual Cumulative baseline(View x, Theta theta) const = 0;
  /// A new time for a row, censored at `last_time`. Its expected hazard is taken to be constant.
  Outcome draw(Index row, double eta, const Cumulative& cumulative, Random& random) const;

  Vector entry, exit, expected_hazard;
  double first_time = 0;        ///< The earliest entry.
  double last_time = infinity;  ///< The latest exit, if there is any.
  bool extrapolates = false;    ///< Whether the baseline is defined beyond those.
};

}  // namespace lapwing::core
