#pragma once

#include <memory>

#include "core/family.hpp"

namespace lapwing::core {

/// The responses of a problem, one to a site, each with its family. Sites come in three runs: exact responses, then
/// those known only to lie in an interval, then those that say nothing (missing, or with nothing expected).
///
/// Its methods take the predictor without its offset, and add the offset themselves.
class Likelihood {
 public:
  Index exact = 0;     ///< Sites before this have exact responses.
  Index observed = 0;  ///< Sites from `exact` up to this have intervals.
  Vector y;            ///< The response, or the lower end of its interval; NaN if missing.
  Vector y_high;       ///< The upper end, for site `exact` + k.
  Vector offset;       ///< Finite at observed sites. Elsewhere NaN if unknown, and -∞ if nothing is expected.
  /// What else is known of each row, such as its trials: one kind for all sites, then the next. NaN if unknown, at a
  /// site that is not observed.
  Vector known;
  std::vector<Index> family_of_site;  ///< In the order of add_family(). Empty if all sites have the first.

  /// The families' hyperparameters lie together in θ, in the order in which the families are added.
  void add_family(std::shared_ptr<const Distribution> distribution, Index first_parameter, Index parameters);
  /// The likelihood of some observed sites, given in increasing order.
  Likelihood of_sites(std::span<const Index> sites) const;

  Index sites() const { return count(y); }
  Index first_parameter() const { return first_parameter_; }
  Index parameters() const { return parameters_; }
  View parameters_in(Theta theta) const { return theta.subspan(first_parameter_, parameters_); }
  bool depends_on(Index k) const { return k >= first_parameter_ && k < first_parameter_ + parameters_; }

  /// The first family, which is that of the rows unless their outcomes differ.
  const Distribution& family() const { return *families_[0].distribution; }
  const Distribution& family(Index site) const { return *member(site).distribution; }
  Index families() const { return count(families_); }
  /// The observed sites, less those that are factors of the prior.
  std::vector<Index> response_sites() const;

  /// Whether every site's family is Poisson, is Gaussian, or is log-concave.
  bool is_poisson() const;
  bool is_gaussian() const;
  bool is_log_concave() const;
  /// Whether the log likelihood is quadratic in the predictors, so that the Gaussian approximation is exact.
  bool is_quadratic() const { return observed == 0 || (exact == observed && is_gaussian()); }
  /// The change in a predictor over which the log likelihood departs from any one quadratic.
  double bend_length(Theta theta) const;

  /// The log likelihood, less log_constant(), of the observed sites `first`, `first` + 1, …, one predictor each.
  void log_kernel(Index first, View predictor, Theta theta, Span value) const;
  /// The same with its first derivative, and minus its second.
  void derivatives(Index first, View predictor, Theta theta, Span value, Span slope, Span curvature) const;
  /// The log kernel of one observed site at many predictors.
  void profile(Index site, View predictors, Theta theta, Span value) const;
  double log_constant(Index site, Theta theta) const;
  /// Summed over the observed sites.
  double log_constant(Theta theta) const;
  /// A finite predictor near the one that fits an observed site best.
  double guess(Index site) const;
  /// The upper end of an observed site's response.
  double high(Index site) const { return site < exact ? y[site] : y_high[site - exact]; }
  /// Whether enough is known of a site to predict its response.
  bool is_predictable(Index site) const;

  // As in Distribution, for one site.
  Response response(Index site) const { return family(site).response(); }
  Support support(Index site) const { return family(site).support(); }
  double exposure(Index site) const { return family(site).exposure(given(site)); }
  double weight(Index site) const { return family(site).weight(given(site)); }
  Restraint restraint(Index site, Theta theta) const;
  double largest(Index site) const { return family(site).largest(given(site)); }
  double log_probability(Index site, double low, double high, double predictor, Theta theta) const;
  double saturated(Index site, Theta theta) const;
  double draw(Index site, double predictor, Theta theta, Random& random) const;
  // These two take η with its offset.
  double mean(Index site, double eta, Theta theta) const { return family(site).mean(eta, given(site, theta)); }
  double variance(Index site, double eta, Theta theta) const { return family(site).variance(eta, given(site, theta)); }

 private:
  struct Member {
    std::shared_ptr<const Distribution> distribution;
    Index first_parameter, parameters;
  };
  const Member& member(Index site) const { return families_[family_of_site.empty() ? 0 : family_of_site[site]]; }
  Given given(Index site, Theta theta = {}) const;
  template <class Visit>
  Index each_exact_batch(Index first, View predictor, const Visit& visit) const;

  std::vector<Member> families_;
  Index first_parameter_ = 0;
  Index parameters_ = 0;
};

}  // namespace lapwing::core
