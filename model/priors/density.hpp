#pragma once

#include <functional>
#include <string>

#include "core/prior.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// A distribution as it is written, such as gamma(1, 0.01).
struct PriorCall {
  std::string function;
  Vector arguments;

  std::string text() const;
};

/// A distribution on the scale that it was given on. Each tail has its own functions, so neither loses digits.
struct Density {
  using Function = std::function<double(double)>;

  double low = 0;
  double high = infinity;
  Function log_density;
  Function below;       ///< P(V ≤ v). This and the next three are empty if the density is improper.
  Function above;       ///< P(V > v).
  Function with_below;  ///< The inverse of `below`.
  Function with_above;  ///< The inverse of `above`.
  Prior::Tails tails;
  int gamma_power = 0;  ///< If it is not 0, V to this power has the distribution `gamma`, which samplers can use.
  Prior::Conjugate gamma;
  int sd_power = 0;  ///< If it is not 0, the prior is defined only for an sd to this power, whatever it is given on.
};

/// The names of a distribution's parameters, in order. Throws InputError, listing the priors, if there is no such one.
const std::vector<std::string>& prior_parameters(const std::string& function);

/// Throws InputError if the arguments are too few, too many or out of range. `pc` is the exponential prior of an sd,
/// and `shrinkage` the prior of a variance.
Density density_of(const PriorCall& call);

/// The distribution given that it lies between `low` and `high`. Throws InputError if it has no mass there.
Density truncated(Density whole, double low, double high);

}  // namespace lapwing::model
