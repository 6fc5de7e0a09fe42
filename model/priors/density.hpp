#pragma once

#include <functional>
#include <memory>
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

/// With its arguments in order. Throws InputError, listing the priors, if there is no such one.
PriorCall prior_call(const Expression& written);
PriorCall parse_prior(const std::string& text);

/// Throws InputError if the arguments are too few, too many or out of range. `pc` is the exponential prior of an sd,
/// and `shrinkage` the prior of a variance.
Density density_of(const PriorCall& call);

/// The distribution given that it lies between `low` and `high`. Throws InputError if it has no mass there.
Density truncated(Density whole, double low, double high);

/// `pc_cor1(u, alpha)` needs a greater alpha than this.
double least_alpha_towards_one(double u);
/// The rate of `pc_size` under which P(size < u) = alpha.
double pc_size_rate(double u, double alpha);

/// What a prior is put on.
struct PriorTarget {
  std::string name;  ///< As it was given: "bym.iid.precision".
  /// The named quantity is the hyperparameter to this power: 1, or for an sd 2 (its variance) or -2 (its precision).
  int power = 1;
  bool is_sd = false;
  double low = 0;  ///< The hyperparameter's own range.
  double high = infinity;
};

/// The prior of a hyperparameter. A distribution without bounds is truncated to the range, so `flat` on a bounded one
/// is uniform. `pc` and `shrinkage` mean the same on any of an sd's three names. Throws InputError for bad arguments,
/// and for a bounded distribution that leaves the range.
std::shared_ptr<const Prior> make_prior(const PriorCall& call, const PriorTarget& target);
/// The same for a call that means another density on this target, as `pc` does on a range.
std::shared_ptr<const Prior> make_prior(const PriorCall& call, const Density& density, const PriorTarget& target);

}  // namespace lapwing::model
