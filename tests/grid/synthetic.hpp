#pragma once

#include <cmath>
#include <functional>

#include "core/normal.hpp"
#include "grid/integrate.hpp"

// Evidence surfaces given by formulas, with priors simple enough to be checked by eye.

namespace lapwing::testing {

using core::count;
using core::Index;
using core::infinity;
using core::square;
using core::Theta;
using core::Vector;
using Function = std::function<double(Theta)>;

core::Hyperparameter flat_on_the_line(double start = 0);
core::Hyperparameter flat_sd();
core::Hyperparameter exponential_sd(double rate);
/// An sd whose precision has an exponential prior.
core::Hyperparameter exponential_precision(double rate);
core::Hyperparameter uniform(double low, double high);
/// Names them "h0", "h1" and so on.
core::Problem problem_of(std::vector<core::Hyperparameter> hyperparameters);

/// The log likelihood of n values of mean square `observed`, from a normal of that variance.
inline double variance_evidence(double n, double observed, double variance) {
  return -n / 2 * (std::log(variance / observed) + observed / variance - 1);
}

class FormulaSurface : public grid::Surface {
 public:
  explicit FormulaSurface(Function log_evidence) : log_evidence_(std::move(log_evidence)) {}

  std::vector<grid::Evaluation> evaluate(std::span<const grid::Probe> probes) override;
  int lanes() const override { return lane_count; }
  double cost() const override { return seconds; }

  int lane_count = 1;
  double seconds = 1e-4;
  bool converges = true;
  Function witness_mean, witness_sd;  ///< Optional.
  std::vector<grid::Probe> asked;

 private:
  Function log_evidence_;
};

/// The posterior of two hyperparameters on a fine grid of log or logit values: each θ, with its mass.
struct BruteForce {
  BruteForce(const core::Problem& problem, const Function& log_evidence, double low, double high, int size = 500);
  double expectation(const Function& of) const;
  /// The distribution function of one hyperparameter.
  std::function<double(double)> cdf(Index k) const;

  std::vector<Vector> thetas;
  Vector masses;
  double log_integral = 0;
};

/// The worst error of a marginal's quantiles from 0.1% to 99.9%, in probit units.
double worst_error(const Marginal& marginal, const std::function<double(double)>& cdf);
bool warns_of(const grid::Integral& integral, std::string_view words);

}  // namespace lapwing::testing
