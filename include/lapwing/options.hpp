#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lapwing/monitor.hpp"

namespace lapwing {

enum class Method {
  nested,          ///< Integrates over the hyperparameters. A model with discrete labels goes to MCMC instead.
  mode,            ///< Point estimates and standard errors, at the least cost.
  mcmc,            ///< Exact, up to Monte Carlo error.
  clayton_kaldor,  ///< Empirical Bayes by EM, for the Poisson car() model.
  yasui_lele,      ///< Estimating equations, for the Poisson car() model.
};

enum class Correction {
  ep,    ///< Expectation propagation, and the skew that it reveals.
  none,  ///< The plain Gaussian approximation at the mode. Its tails can be wrong; it is here for comparison.
};

enum class Sampler { block, gibbs_block, gibbs, single_site };

/// From the names that the command line uses, such as "clayton-kaldor". Each throws InputError, listing the names.
Method method_named(std::string_view name);
Correction correction_named(std::string_view name);
Sampler sampler_named(std::string_view name);
std::string_view name_of(Method method);
std::string_view name_of(Correction correction);
std::string_view name_of(Sampler sampler);

/// The columns of the result tables.
struct SummaryOptions {
  double level = 0.95;  ///< The mass of the HPD intervals.
  std::vector<double> quantiles = {0.025, 0.5, 0.975};
  /// The threshold of `p_exceed`, on the scale of the fitted values. Left at 1, rates are compared with the overall
  /// rate.
  double exceed = 1;
  std::optional<double> threshold;  ///< Takes the place of `exceed`, and holds for rates too if it is 1.
  std::optional<double> per;        ///< Gives rates for so many people, such as 100000, in the table "fitted".
};

/// A grid over the hyperparameters set by hand. Leave both empty and it tunes itself; set them to study its error.
struct GridOptions {
  std::vector<double> step;    ///< In standardised units: one for all axes, or one for each.
  std::optional<double> drop;  ///< The fall in log density at which the grid ends.
};

struct McmcOptions {
  Sampler sampler = Sampler::block;
  int chains = 4;
  int draws = 2000;           ///< Kept draws in each chain.
  std::optional<int> warmup;  ///< Discarded iterations in each chain; by default, what suits the sampler.
  int thin = 1;
  int blocks = 1;           ///< The parts in which `gibbs_block` updates the field.
  bool keep_field = false;  ///< Also keeps the draws of every fitted value.
  /// Starting values by parameter name: one for all chains, or one for each. Others start dispersed.
  std::vector<std::pair<std::string, std::vector<double>>> init;
};

struct FitOptions {
  Method method = Method::nested;
  Correction correction = Correction::ep;
  SummaryOptions summary;
  GridOptions grid;
  McmcOptions mcmc;
  int bootstrap = 200;     ///< Replicates behind the standard errors of the classical estimators.
  int threads = 0;         ///< 0 uses every core. Results do not depend on it.
  std::uint64_t seed = 1;  ///< For the methods that draw random numbers.
  Monitor monitor;
  /// The error allowed to the nested method in any quantile from 0.1% to 99.9%, in probit units (sds, for a normal
  /// posterior). It works until `diagnostics.error` is within this, or warns.
  double accuracy = 0.03;
  /// Has the nested method factor by CHOLMOD, on the BLAS that is installed. That changes results only by rounding.
  bool cholmod = false;
};

}  // namespace lapwing
